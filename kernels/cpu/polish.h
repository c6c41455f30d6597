// Where jobs can overtake, this anneals the machines' queues themselves, and so reaches schedules
// that no order gives. A walker visits the stages back and forth, and at each lets two machines
// trade a few jobs, or all their later ones. One thread runs one walker.
#pragma once
#include "shared/anneal.h"
#include "shared/general/constraints.h"

struct Queue {
    int* words;  // its length, and then its jobs

    int size() const { return words[0]; }
    int operator[](int i) const { return words[1 + i]; }
    const Queue& clear() const { return words[0] = 0, *this; }
    const Queue& add(Queue from, int first, int end) const {
        for (int i = first; i < end; ++i) words[++words[0]] = from[i];
        return *this;
    }
};

constexpr int polish_bytes(int jobs, int stages) { return 4 * (2 * stages + 4) * (jobs + 1); }

class Shopfloor {
public:
    Shopfloor(const Problem& problem, const Constraints& constraints, int* queues, int* room)
        : constraints(constraints),
          jobs(problem.jobs),
          stages(problem.machines()),
          queues(queues),
          room(room) {
        for (int job = 0; job < jobs; ++job)
            ready(0)[job] = constraints.release[job], tails(stages)[job] = 0;
        for (int stage = 0; stage < stages; ++stage) time_forward(stage);
        for (int stage = stages - 1; stage >= 0; --stage) time_backward(stage);
    }

    // Makes `tries` trades, each kept by the Metropolis rule. Returns the cost after them.
    i64 visit(int stage, u32 key, int tries, const i64* allowances) {
        const int first = constraints.firsts[stage], count = constraints.firsts[stage + 1] - first;
        i64 now = cost(stage);
        for (int attempt = 0; attempt < tries; ++attempt) {
            const u32 own_key = draw(key, attempt);
            const int a = first + draw_below(own_key, 0, count),
                      b = first + draw_below(own_key, 1, count);
            if (!propose(stage, a, b, own_key)) continue;
            // The other stages' times hold while this one changes, so only two machines count.
            auto pair_end = [&] { return higher(latest_end(stage, a), latest_end(stage, b)); };
            const i64 before = has_tails() ? pair_end() : now;
            trade(a, b);
            const i64 after = has_tails() ? pair_end() : cost(stage);
            if (after <= before + allowances[draw(own_key, 7) % kNoiseSize])
                now = after;
            else
                trade(a, b);
        }
        if (has_tails()) time_backward(stage);
        return cost(stage);
    }

private:
    const Constraints& constraints;
    const int jobs, stages;
    int *const queues, *const room;

    bool has_tails() const { return constraints.ranking.is_makespan(); }
    Queue queue(int machine) const { return {queues + machine * (jobs + 1)}; }
    Queue proposal(int which) const { return {room + which * (jobs + 1)}; }
    int* ready(int stage) const { return room + (2 + stage) * (jobs + 1); }
    int* tails(int stage) const { return ready(stages + 1 + stage); }  // from its start there
    int time(int job, int machine) const {
        return constraints.machine_times[job * constraints.firsts[stages] + machine];
    }

    // Fills the proposals with new queues for machines a and b. Returns whether they can be run.
    bool propose(int stage, int a, int b, u32 key) const {
        const Queue one = queue(a), other = queue(b);
        if (one.size() == 0) return false;
        const int i = draw_below(key, 2, one.size());
        if (a == b) {
            const int end = i + 2 + draw_below(key, 3, 2),
                      cut = happens(key, 4, kOdds / 2) ? i + 1 : end - 1;
            if (end > one.size()) return false;
            proposal(0)
                .clear()
                .add(one, 0, i)
                .add(one, cut, end)
                .add(one, i, cut)
                .add(one, end, one.size());
            return true;
        }
        auto urgency = [&](int job) {
            return ready(stage)[job] - has_tails() * tails(stage + 1)[job];
        };
        int k = 0;
        while (k < other.size() && urgency(other[k]) < urgency(one[i])) ++k;
        k = lower(higher(k - 1 + draw_below(key, 3, 3), 0), other.size());
        const int i_end = lower(i + draw_below(key, 4, 3), one.size());
        const int k_end = lower(k + draw_below(key, 5, 3), other.size());
        const int crosses = happens(key, 6, kOdds / 2);
        proposal(0).clear().add(one, 0, i).add(other, k, k_end);
        proposal(1).clear().add(other, 0, k).add(one, i, i_end);
        proposal(crosses).add(one, i_end, one.size());
        proposal(1 - crosses).add(other, k_end, other.size());
        return can_run(proposal(0), a) && can_run(proposal(1), b);
    }

    bool can_run(Queue own, int machine) const {
        for (int i = 0; !constraints.tie_ranks && i < own.size(); ++i)
            if (time(own[i], machine) < 0) return false;
        return true;
    }

    // Exchanges the queues with their proposals, so a second call takes it back.
    void trade(int a, int b) const {
        auto exchange_words = [](Queue x, Queue y) {
            for (int i = 0, last = higher(x.size(), y.size()); i <= last; ++i)
                exchange(x.words[i], y.words[i]);
        };
        exchange_words(queue(a), proposal(0));
        if (a != b) exchange_words(queue(b), proposal(1));
    }

    int setup(Queue own, int i, int machine) const {
        if (!constraints.has_setups || i == 0 || i == own.size()) return 0;
        return constraints.setup(constraints.families[own[i - 1]], constraints.families[own[i]],
                                 machine);
    }

    // Calls ended(job, time) for each job of a machine.
    template <class Ended>
    void run_queue(int stage, int machine, Ended ended) const {
        const Queue own = queue(machine);
        for (int i = 0, clock = 0; i < own.size(); ++i) {
            clock = constraints.run(ready(stage)[own[i]], clock, setup(own, i, machine),
                                    time(own[i], machine));
            ended(own[i], clock);
        }
    }

    int latest_end(int stage, int machine) const {
        int latest = 0;
        run_queue(stage, machine,
                  [&](int job, int end) { latest = higher(latest, end + tails(stage + 1)[job]); });
        return latest;
    }

    void time_forward(int stage) const {
        int* const ends = ready(stage + 1);
        for (int job = 0; job < jobs; ++job) ends[job] = ready(stage)[job];
        for (int machine = constraints.firsts[stage]; machine < constraints.firsts[stage + 1];
             ++machine)
            run_queue(stage, machine, [&](int job, int end) { ends[job] = end; });
    }

    void time_backward(int stage) const {
        for (int job = 0; job < jobs; ++job) tails(stage)[job] = tails(stage + 1)[job];
        for (int machine = constraints.firsts[stage]; machine < constraints.firsts[stage + 1];
             ++machine) {
            const Queue own = queue(machine);
            for (int i = own.size() - 1, rest = 0; i >= 0; --i) {
                rest = higher(rest + setup(own, i + 1, machine), tails(stage + 1)[own[i]]);
                tails(stage)[own[i]] = rest += time(own[i], machine);
            }
        }
    }

    // After a change at `stage`. A sum has no tails, so all later stages are timed again.
    i64 cost(int stage) const {
        const int end = has_tails() ? stage + 1 : stages;
        for (int later = stage; later < end; ++later) time_forward(later);
        const Ranking& ranking = constraints.ranking;
        const int *const ends = ready(end), *const rests = tails(end);
        Totals totals{{max_of(jobs, [=](int job) { return ends[job] + rests[job]; })}};
        UNROLL
        for (int i = kMakespan + 1; i < kObjectives; ++i)
            for (int job = 0; ranking.counts(i) && job < jobs; ++job)
                totals.of[i] += ranking.job_cost(i, job, ends[job]);
        for (int k = 0; ranking.counts(kSetups) && k < constraints.firsts[stages]; ++k)
            for (int i = 1; i < queue(k).size(); ++i) totals.of[kSetups] += setup(queue(k), i, k);
        return ranking.cost(totals);
    }
};

struct Polish {
    Problem problem;
    Constraints constraints;
    int* current;           // (walkers, single machines, 1 + jobs): see Queue
    int* best;              // the same: the best that each has met
    i64* costs;             // (walkers): of those
    const i64* allowances;  // as in Metropolis
    u32 key;
    int first_visit;
    int last_visit;
    int tries;

    template <Shop shop>
    ROUTINE void run(int walker, char* scratch) const {
        if constexpr (shop == kOrdinary) {
            const int stages = problem.machines(),
                      words = constraints.firsts[stages] * (problem.jobs + 1);
            int* const own = current + i64(walker) * words;
            Shopfloor floor(problem, constraints, own, reinterpret_cast<int*>(scratch));
            for (int visit = first_visit; visit < last_visit; ++visit) {
                const int turn = visit % (2 * stages), stage = lower(turn, 2 * stages - 1 - turn);
                const i64 cost =
                    floor.visit(stage, draw(draw(key, walker), visit), tries, allowances);
                if (cost >= costs[walker]) continue;
                costs[walker] = cost;
                for (int i = 0; i < words; ++i) best[i64(walker) * words + i] = own[i];
            }
        }
    }
};
