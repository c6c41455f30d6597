// Times 32 moves at once, a lane each. All lanes walk the list together from the window's start, so
// an entry is read once for all. A lane passes over what its move takes out, and stops alone to put
// it in. Every table of states has 32 cells to a row, so a GPU's loads coalesce.
#pragma once
#include "shared/beam/nodes.h"
#include "shared/lists/proposals.h"
#include "shared/lists/steering.h"

constexpr int trials_bytes(int jobs, int machines) {
    return 4 * kLanes * (jobs + 2 * machines + 2);
}

struct Trials : Proposals {
    using Floats = Lanes<float>;
    const Steering steering;
    int *const ready, *const free, *const families;  // a row for each job, or each machine
    int* const own_setups;                           // one row, like the next
    float* const own_costs;                          // of what a lane puts in

    DEVICE Trials(const Timetable& table, Steering steering, Scratch& scratch)
        : Proposals(table, scratch),
          steering(steering),
          ready(scratch.take(table.routes.jobs * kLanes)),
          free(scratch.take(table.routes.machines * kLanes)),
          families(scratch.take(table.routes.machines * kLanes)),
          own_setups(scratch.take(kLanes)),
          own_costs(scratch.take<float>(kLanes)) {}

    // What each move adds to the price.
    ROUTINE Floats changes(int first, int end) const {
        const Routes routes = table.routes;  // copies that no store can alias
        const Entry* const entries = table.entries;
        int *const ready = this->ready, *const free = this->free, *const families = this->families;
        for (int k = 0; k < routes.machines; ++k) {
            const Entry& last = entries[table.lasts[k]];
            Ints(last.end).store(free, k * kLanes), Ints(last.family).store(families, k * kLanes);
        }
        Floats costs;
        Ints setups;
        costs.store(own_costs), setups.store(own_setups);
        auto finish = [&](const Entry& entry, Ints ends) {
            costs = costs + steering.change<Floats>(routes.ranking, entry.job, ends, entry.end);
        };
        put_in(first, first);
        walk_together(entries, first, end, [&](int i, const Entry& entry) {
            const u32 away = taken[i];
            const int job = entry.job * kLanes, k = entry.option.machine * kLanes;
            const Ints since = Ints::load(free, k), family = Ints::load(families, k);
            const Ints arrival = entry.before < first ? Ints(entry.ready) : Ints::load(ready, job);
            const Ints setup =
                look_up(routes.setups + entry.option.setups, routes.family_count, family);
            const Ints ends = Constraints::run<Ints>(arrival, since, setup, entry.option.time);
            if_bit(away, since, ends).store(free, k);
            if_bit(away, family, Ints(entry.family)).store(families, k);
            if (entry.rest) store_unless(away, ends, ready + job);
            setups = setups + if_bit(away, Ints(0), setup - entry.setup);
            if (!entry.rest) finish(entry, if_bit(away, Ints(entry.end), ends));
            put_in(i + 1, first);
        });
        // From here on, the lanes differ only in their times.
        walk_together(entries, end, routes.length, [&](int, const Entry& entry) {
            const int job = entry.job * kLanes, k = entry.option.machine * kLanes;
            Ints setup = entry.setup;
            if (entry.previous < end) {
                setup = look_up(routes.setups + entry.option.setups, routes.family_count,
                                Ints::load(families, k));
                setups = setups + setup - entry.setup;
            }
            const Ints arrival = entry.before < first ? Ints(entry.ready) : Ints::load(ready, job);
            const Ints ends =
                Constraints::run<Ints>(arrival, Ints::load(free, k), setup, entry.option.time);
            ends.store(free, k);
            entry.rest ? ends.store(ready, job) : finish(entry, ends);
        });
        Ints makespans;
        for (int k = 0; k < routes.machines; ++k)
            makespans = higher(makespans, Ints::load(free, k * kLanes));
        return costs + Floats::load(own_costs)
            + Floats::from(setups + Ints::load(own_setups)) * steering.weights[kSetups]
            + Floats::from(makespans - int(table.totals->of[kMakespan]))
            * steering.weights[kMakespan];
    }

private:
    DEVICE void put_in(int at, int first) const {
        if (put[at]) put_in_each(at, first);
    }

    ROUTINE void put_in_each(int at, int first) const {
        const Routes& routes = table.routes;
        for_bits(put[at], [&](int lane) {
            int *const since = free + lane, *const family = families + lane;
            int n = done[lane], setups = own_setups[lane];
            for (const int count = counts[lane]; n < count && edits_of(lane)[n].at == at; ++n) {
                Edit& edit = edits_of(lane)[n];
                const Entry& entry = table[edit.from];
                int& job = ready[entry.job * kLanes + lane];
                const int arrival = entry.before < first ? entry.ready : job;
                if (edit.option == kBestOption) {
                    const Operation& own = routes.operations[entry.option.operation];
                    u64 best = ~0ull;
                    for (int i = own.first_option; i < own.end_option; ++i)
                        best = lower(best, routes.rank(i, arrival, since, family, kLanes));
                    edit.option = u32(best);
                }
                const Option option = routes.options[edit.option];
                const int k = option.machine * kLanes,
                          setup = routes.setups[option.setups + family[k]];
                const int end = Constraints::run(arrival, since[k], setup, option.time);
                job = since[k] = end, family[k] = entry.family, setups += setup - entry.setup;
                if (!entry.rest)
                    own_costs[lane] +=
                        steering.change<float>(routes.ranking, entry.job, end, entry.end);
            }
            done[lane] = n, own_setups[lane] = setups;
        });
    }
};
