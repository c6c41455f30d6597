// The evaluator: any order, in any shop, under any objective. It follows each order from
// first to last, a lane each. Every faster way to a cost is tested against it.
#pragma once
#include "shared/anneal.h"
#include "shared/general/dispatch.h"

// For each lane, its words and then a cost.
constexpr int evaluator_bytes(int lane_words) { return kLanes * (4 * lane_words + 8); }

struct Evaluator {
    Problem problem;
    Constraints constraints;
    int lane_words;  // of scratch: `dispatch_words`, or one for each machine

    // The order is job_at(0) to job_at(size - 1).
    template <Shop shop, class JobAt>
    DEVICE Totals totals(int size, JobAt job_at, char* scratch, int lane) const {
        const LaneWords free = LaneWords::of(scratch, lane, lane_words);
        if (shop == kOrdinary && constraints.firsts)
            return dispatch(problem, constraints, size, job_at, free);
        for (int k = 0; k < problem.machines(); ++k) free[k] = 0;
        Totals totals{};
        for (int i = 0, previous = constraints.no_family(); i < size; ++i) {
            const int job = job_at(i), family = constraints.families[job];
            const u32 end = constraints.append<shop>(problem, free, free, previous, job);
            constraints.ranking.add(totals, job, end);
            for (int k = 0; constraints.ranking.counts(kSetups) && k < problem.machines(); ++k)
                totals.of[kSetups] += constraints.setup(previous, family, k);
            previous = family;
        }
        return totals;
    }

    template <Shop shop, class JobAt>
    DEVICE i64 cost(int size, JobAt job_at, char* scratch, int lane) const {
        return constraints.ranking.cost(totals<shop>(size, job_at, scratch, lane));
    }
};

// An order with no tables, which is evaluated afresh each time. One warp owns it.
template <Shop shop>
struct BareChain {
    const Evaluator& evaluator;
    int* const order;
    char* const scratch;

    DEVICE i64 cost() const {
        sync_lanes();
        return min_of(1, [&](int) { return evaluate(evaluator.problem.jobs, 0, 0, 0); });
    }
    DEVICE void move(int from, int to) const {
        once([&] {
            const int job = order[from], step = from < to ? 1 : -1;
            for (int i = from; i != to; i += step) order[i] = order[i + step];
            order[to] = job;
        });
    }
    DEVICE void save(int* jobs) const {
        for_lanes(evaluator.problem.jobs, [&](int i) { jobs[i] = order[i]; });
    }

    // Moves the job at `last` to the first of its best places among those before it.
    DEVICE void insert(int last, int reach) const {
        i64* const costs = reinterpret_cast<i64*>(scratch) + kLanes / 2 * evaluator.lane_words;
        i64 best = ~0ull >> 1;
        int best_place = last;
        for (int first = higher(last - reach, 0); first <= last; first += kLanes) {
            const int count = lower(kLanes, last + 1 - first);
            for_lanes(count,
                      [&](int lane) { costs[lane] = evaluate(last + 1, first + lane, 1, lane); });
            const int lane = first_least(count, [&](int i) { return costs[i]; });
            if (costs[lane] < best) best = costs[lane], best_place = first + lane;
        }
        move(last, best_place);
    }

private:
    // Of the first `size` jobs. If it `moves`, the last of them goes to `place`.
    ROUTINE i64 evaluate(int size, int place, int moves, int lane) const {
        auto job_at = [&](int i) {
            return order[moves && i == place ? size - 1 : i - (moves && i > place)];
        };
        return evaluator.cost<shop>(size, job_at, scratch, lane);
    }
};

// One warp evaluates 32 members.
struct GeneralCosts {
    Evaluator evaluator;
    const int* orders;  // (members, jobs)
    i64* costs;         // (members)
    int members;

    template <Shop shop>
    ROUTINE void run(int item, char* scratch) const {
        const int jobs = evaluator.problem.jobs, first = item * kLanes;
        for_lanes(lower(kLanes, members - first), [&](int lane) {
            const int* const order = orders + i64(first + lane) * jobs;
            costs[first + lane] =
                evaluator.cost<shop>(jobs, [=](int i) { return order[i]; }, scratch, lane);
        });
    }
};

// As Insert.
struct GeneralInsert {
    Evaluator evaluator;
    int* orders;
    int reach;
    int first;
    int last;

    template <Shop shop>
    ROUTINE void run(int member, char* scratch) const {
        const BareChain<shop> chain{evaluator, orders + i64(member) * evaluator.problem.jobs,
                                    scratch};
        for (int i = first; i < last; ++i) chain.insert(i, reach);
    }
};

struct GeneralMetropolis {
    Evaluator evaluator;
    Metropolis metropolis;

    template <Shop shop>
    ROUTINE void run(int member, char* scratch) const {
        int* const order = metropolis.current + i64(member) * evaluator.problem.jobs;
        const BareChain<shop> chain{evaluator, order, scratch};
        if (metropolis.is_annealed(member)) metropolis.run_chain(chain, member);
    }
};
