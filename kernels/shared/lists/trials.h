// Times 32 moves at once, a lane each. All lanes walk the list together from the window's start, so
// an entry is read once for all. A lane passes over what its move takes out, and stops alone to put
// it in. Every table of states has 32 cells to a row, so a GPU's loads coalesce.
#pragma once
#include "shared/beam/nodes.h"
#include "shared/lists/moves.h"

// What a search steers by: the objectives' weights, and what shows the way across their plateaus.
struct Steering {
    const float* weights;  // as in GeneralAnneal, but the last is of every job's end
    float late_slope;      // a late job costs a half at once, and the rest at this much a tick

    template <class Float, class Int, class Convert>
    DEVICE Float change(const Ranking& ranking, int job, Int end, int old, Convert floats) const {
        const Float later = floats(end - old);
        if (!ranking.weights) return later * weights[kObjectives];
        const int due = ranking.due[job], was_late = higher(old, due) - due;
        const Int late = higher(end, Int(due)) - due;
        Float sum = later * weights[kFlowtime] + floats(late - was_late) * weights[kTardiness];
        if (ranking.counts(kLateJobs))
            sum =
                sum + (late_share(floats(late)) - late_share(float(was_late))) * weights[kLateJobs];
        return sum * float(int(ranking.weights[job])) + later * weights[kObjectives];
    }

private:
    template <class Float>
    DEVICE Float late_share(Float late) const {
        return lower(late, Float(0.5f)) + lower(late * late_slope, Float(0.5f));
    }
};

constexpr int trials_bytes(int length, int jobs, int machines) {
    return 8 * length + 256 + 4 * kLanes * (3 * kMostEdits + jobs + 2 * machines + 4);
}

struct Trials {
    using Floats = Lanes<float>;
    const Timetable& table;
    const Steering steering;
    Edit* const edits;             // (kMostEdits, 32)
    u32 *const taken, *const put;  // (length + 1): a bit for each lane that does so there
    int *const ready, *const free, *const families;     // a row for each job, or each machine
    int *const counts, *const done, *const own_setups;  // one row each, like the next
    float* const own_costs;                             // of what a lane puts in

    DEVICE Trials(const Timetable& table, Steering steering, Scratch& scratch)
        : table(table),
          steering(steering),
          edits(scratch.take<Edit>(kMostEdits * kLanes)),
          taken(scratch.take<u32>(table.routes.length + 1)),
          put(scratch.take<u32>(table.routes.length + 1)),
          ready(scratch.take(table.routes.jobs * kLanes)),
          free(scratch.take(table.routes.machines * kLanes)),
          families(scratch.take(table.routes.machines * kLanes)),
          counts(scratch.take(kLanes)),
          done(scratch.take(kLanes)),
          own_setups(scratch.take(kLanes)),
          own_costs(scratch.take<float>(kLanes)) {}

    ROUTINE void draw_moves(u32 key, MoveMix mix, int first, int end, int reach) const {
        for_lanes(end + 1 - first, [&](int i) { taken[first + i] = put[first + i] = 0; });
        sync_lanes();
        for_bits(~0u, [&](int lane) {
            ListMove move{table, mix, first, end, edits + lane};
            move.draw_from(draw(key, lane), reach);
            for (int n = 0; n < move.count; ++n) {
                const Edit edit = edits[n * kLanes + lane];
                mark_lane(taken + edit.from, lane), mark_lane(put + edit.at, lane);
            }
            counts[lane] = move.count, done[lane] = own_setups[lane] = 0, own_costs[lane] = 0;
        });
        once([&] { table.find_lasts(first); });
    }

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
        auto finish = [&](const Entry& entry, Ints ends) {
            costs = costs
                + steering.change<Floats>(routes.ranking, entry.job, ends, entry.end,
                                          [](Ints x) { return Floats::from(x); });
        };
        for (int i = first; put_in(i, first), i < end; ++i) {
            const Entry& entry = entries[i];
            const u32 away = taken[i];
            const int job = entry.job * kLanes, k = entry.option.machine * kLanes;
            const Ints since = Ints::load(free, k), family = Ints::load(families, k);
            const Ints arrival = entry.before < first ? Ints(entry.ready) : Ints::load(ready, job);
            const Ints setup =
                look_up(routes.setups + entry.option.setups, routes.family_count, family);
            const Ints ends = Constraints::run<Ints>(arrival, since, setup, entry.option.time);
            if_bit(away, since, ends).store(free, k);
            if_bit(away, family, Ints(entry.family)).store(families, k);
            if_bit(away, Ints::load(ready, job), ends).store(ready, job);
            setups = setups + if_bit(away, Ints(0), setup - entry.setup);
            if (!entry.rest) finish(entry, if_bit(away, Ints(entry.end), ends));
        }
        for (int i = end; i < routes.length; ++i) {  // here the lanes differ only in their times
            const Entry& entry = entries[i];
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
        }
        Ints makespans;
        for (int k = 0; k < routes.machines; ++k)
            makespans = higher(makespans, Ints::load(free, k * kLanes));
        return costs + Floats::load(own_costs)
            + Floats::from(setups + Ints::load(own_setups)) * steering.weights[kSetups]
            + Floats::from(makespans - int(table.totals->of[kMakespan]))
            * steering.weights[kMakespan];
    }

    // Makes one lane's move. One lane.
    ROUTINE void make(int lane) const {
        const Edit* const own = edits + lane;
        const int count = counts[lane];
        int low = own[0].at, high = own[(count - 1) * kLanes].at, size = 0;
        for (int n = 0; n < count; ++n)
            low = lower(low, own[n * kLanes].from), high = higher(high, own[n * kLanes].from + 1);
        for (int i = low, n = 0; i <= high; ++i) {
            for (; n < count && own[n * kLanes].at == i; ++n)
                table.spare[size++] = own[n * kLanes].option;
            if (i < high && !(taken[i] >> lane & 1)) table.spare[size++] = table.list[i];
        }
        for (int i = 0; i < size; ++i) table.list[low + i] = table.spare[i];
        table.time_from(low);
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
            for (const int count = counts[lane]; n < count && edits[n * kLanes + lane].at == at;
                 ++n) {
                Edit& edit = edits[n * kLanes + lane];
                const Entry& entry = table[edit.from];
                int& job = ready[entry.job * kLanes + lane];
                const int arrival = entry.before < first ? entry.ready : job;
                if (edit.option == kBestOption)
                    edit.option = routes.best_option(routes.operations[entry.option.operation],
                                                     arrival, since, family, kLanes);
                const Option option = routes.options[edit.option];
                const int k = option.machine * kLanes,
                          setup = routes.setups[option.setups + family[k]];
                const int end = Constraints::run(arrival, since[k], setup, option.time);
                job = since[k] = end, family[k] = entry.family, setups += setup - entry.setup;
                if (!entry.rest)
                    own_costs[lane] += steering.change<float>(
                        routes.ranking, entry.job, end, entry.end, [](int x) { return float(x); });
            }
            done[lane] = n, own_setups[lane] = setups;
        });
    }
};
