// The general pricer: any order, in any shop, under any objective. It follows each order from
// first to last, a lane each. Every faster way to a cost is tested against it.
#pragma once
#include "shared/anneal.h"
#include "shared/general/dispatch.h"

struct OrderPricer {
    Problem problem;
    Terms terms;
    int lane_words;  // of scratch: see `pricer_words` in Python

    // The order is job_at(0) to job_at(size - 1).
    template <Shop shop, class JobAt>
    DEVICE i64 cost(int size, JobAt job_at, char* scratch, int lane) const {
        u32* const room = reinterpret_cast<u32*>(scratch) + lane * lane_words;
        if (shop == kOrdinary && terms.firsts) {
            const Outcome found = dispatch(problem, terms, size, job_at, room);
            return terms.cost(found.sum, found.makespan);
        }
        for (int k = 0; k < problem.machines(); ++k) room[k] = 0;
        i64 sum = 0;
        u32 end = 0;
        for (int i = 0, previous = terms.no_family(); i < size; ++i) {
            const int job = job_at(i);
            end = terms.append<shop>(problem, room, room, previous, job);
            sum += terms.charge(job, end), previous = terms.families[job];
        }
        return terms.cost(sum, end);
    }
};

// An order with no tables, which is priced afresh each time. One warp owns it.
template <Shop shop>
struct BareChain {
    const OrderPricer& pricer;
    int* const order;
    char* const scratch;

    DEVICE i64 cost() const {
        sync_lanes();
        return min_of(1, [&](int) { return price(pricer.problem.jobs, 0, 0, 0); });
    }
    DEVICE void move(int from, int to) const {
        once([&] {
            const int job = order[from], step = from < to ? 1 : -1;
            for (int i = from; i != to; i += step) order[i] = order[i + step];
            order[to] = job;
        });
    }
    DEVICE void save(int* jobs) const {
        for_lanes(pricer.problem.jobs, [&](int i) { jobs[i] = order[i]; });
    }

    // Moves the job at `last` to the first of its best places among those before it.
    DEVICE void insert(int last, int reach) const {
        i64* const costs = reinterpret_cast<i64*>(scratch) + kLanes / 2 * pricer.lane_words;
        i64 best = ~0ull >> 1;
        int best_place = last;
        for (int first = higher(last - reach, 0); first <= last; first += kLanes) {
            const int count = lower(kLanes, last + 1 - first);
            for_lanes(count,
                      [&](int lane) { costs[lane] = price(last + 1, first + lane, 1, lane); });
            const int lane = first_least(count, [&](int i) { return costs[i]; });
            if (costs[lane] < best) best = costs[lane], best_place = first + lane;
        }
        move(last, best_place);
    }

private:
    // Of the first `size` jobs. If it `moves`, the last of them goes to `place`.
    ROUTINE i64 price(int size, int place, int moves, int lane) const {
        auto job_at = [&](int i) {
            return order[moves && i == place ? size - 1 : i - (moves && i > place)];
        };
        return pricer.cost<shop>(size, job_at, scratch, lane);
    }
};

// One warp prices 32 members.
struct GeneralCosts {
    OrderPricer pricer;
    const int* orders;  // (members, jobs)
    i64* costs;         // (members)
    int members;

    template <Shop shop>
    ROUTINE void run(int item, char* scratch) const {
        const int jobs = pricer.problem.jobs, first = item * kLanes;
        for_lanes(lower(kLanes, members - first), [&](int lane) {
            const int* const order = orders + i64(first + lane) * jobs;
            costs[first + lane] =
                pricer.cost<shop>(jobs, [=](int i) { return order[i]; }, scratch, lane);
        });
    }
};

// As Insert.
struct GeneralInsert {
    OrderPricer pricer;
    int* orders;
    int reach;
    int first;
    int last;

    template <Shop shop>
    ROUTINE void run(int member, char* scratch) const {
        const BareChain<shop> chain{pricer, orders + i64(member) * pricer.problem.jobs, scratch};
        for (int i = first; i < last; ++i) chain.insert(i, reach);
    }
};

struct GeneralMetropolis {
    OrderPricer pricer;
    Metropolis metropolis;

    template <Shop shop>
    ROUTINE void run(int member, char* scratch) const {
        int* const order = metropolis.current + i64(member) * pricer.problem.jobs;
        const BareChain<shop> chain{pricer, order, scratch};
        if (metropolis.is_annealed(member)) metropolis.run_chain(chain, member);
    }
};
