// Times 32 moves in a plant's list, a lane each. As in lists/trials.h, all lanes walk it together.
#pragma once
#include "shared/lists/proposals.h"
#include "shared/lists/steering.h"
#include "shared/plant/floor.h"
#include "shared/plant/timetable.h"

constexpr float kUnworkablePrice = 1e18f;

constexpr int plant_trials_bytes(int jobs, int floor_rows) {
    return 4 * kLanes * (2 * jobs + floor_rows + 3) + 384;
}

struct PlantTrials : Proposals {
    using Floats = Lanes<float>;
    const PlantTimetable& table;
    const Steering steering;
    // A row for each job: when its next step is ready, and when its last ended.
    int *const ready, *const ended, *const floor_cells;
    // One row each, of what a lane puts in.
    int *const own_changeovers, *const own_latest;
    float* const own_costs;

    DEVICE PlantTrials(const PlantTimetable& table, Steering steering, Scratch& scratch)
        : Proposals(table, scratch),
          table(table),
          steering(steering),
          ready(scratch.take(table.routes.jobs * kLanes)),
          ended(scratch.take(table.routes.jobs * kLanes)),
          floor_cells(scratch.take(
              floor_rows(table.routes.machines, table.plant.places, table.plant.most_tied)
              * kLanes)),
          own_changeovers(scratch.take(kLanes)),
          own_latest(scratch.take(kLanes)),
          own_costs(scratch.take<float>(kLanes)) {}

    // What each move adds to the price.
    ROUTINE Floats changes(int first, int end) const {
        const Routes routes = table.routes;  // copies that no store can alias
        const Plant plant = table.plant;
        const Entry* const entries = table.entries;
        const int* const list = table.list;
        Ints latest = set_out(first, end), changeovers;
        Floats costs;
        auto walk = [&](int i, u32 away) {
            const Entry& entry = entries[i];
            const int count = 1 + plant.steps[list[i]].trail;
            const Entry& last = entries[i + count - 1];
            PlantFloor<Ints> floor{routes, plant, {floor_cells, away}, entry.end};
            Ints arrival = arrival_of<Ints>(entry, first, 0, away, latest);
            if (away) arrival = if_bit(away, Ints(entry.ready), arrival);
            if (count == 1)
                floor.append(entry.option, plant.steps[list[i]], entry.family, arrival);
            else
                floor.append_tied(count, arrival, [&](int n, Ints) { return list[i + n]; });
            const int before = table.timing.visits[i + count - 1].changeovers
                - table.timing.visits[i - 1].changeovers;
            const Ints ends = away ? if_bit(away, Ints(last.end), floor.end) : floor.end;
            changeovers = changeovers + floor.rows.unless_away(floor.changeovers - before, Ints(0));
            latest = higher(latest, floor.rows.unless_away(ends, Ints(0)));
            hand_on<Ints>(last, list[i + count - 1], ends, 0, away);
            if (!last.rest)
                costs = costs
                    + steering.change<Floats>(routes.ranking, last.job, ends, last.end,
                                              [](Ints x) { return Floats::from(x); });
            return i + count;
        };
        for (int i = first; i < routes.length || i == end;) {
            if (i <= end && put[i]) put_in(i, first);
            if (i == routes.length) break;
            i = walk(i, i < end ? taken[i] : 0);
        }
        latest = higher(latest, Ints::load(own_latest));
        const Floats price = costs + Floats::load(own_costs)
            + Floats::from(changeovers + Ints::load(own_changeovers)) * steering.weights[kSetups]
            + Floats::from(latest - int(table.totals->of[kMakespan])) * steering.weights[kMakespan];
        return if_less(Floats::from(latest - plant.hours.never), 0.f, price, kUnworkablePrice);
    }

private:
    // Gives every lane the plant as it stands before the window. Returns the latest end so far.
    DEVICE int set_out(int first, int end) const {
        const Plant& plant = table.plant;
        const PlantFloor<Ints> floor{table.routes, plant, {floor_cells}, 0};
        int latest = 0;
        if (plant.places) once([&] { table.timing.seek(first); });
        for (int n = 0; n < plant.places; ++n)
            floor.rows.set(floor.place(n), Ints(table.timing.places[n]));
        for (int k = 0; k < table.routes.machines; ++k) {
            const int last = table.lasts[k];
            floor.rows.set(floor.free(k), Ints(table.timing.visits[last].free));
            floor.rows.set(floor.family(k),
                           Ints(last < 0 ? plant.first_families[k] : table[last].family));
            latest = higher(latest, table[last].end);
        }
        for (int i = first; i < end && plant.predecessors; ++i)
            if (!table[i].rest) Ints(-1).store(ended, table[i].job * kLanes);
        Ints(0).store(own_changeovers), Ints(0).store(own_latest), Floats(0).store(own_costs);
        return latest;
    }

    // When it is ready. If it comes before a job that it must follow, `latest` becomes `never`.
    template <class Time>
    DEVICE Time arrival_of(const Entry& entry, int first, int lane, u32 away, Time& latest) const {
        if (entry.step)
            return entry.before < first ? Time(entry.ready)
                                        : LaneRows<Time>{ready + lane}[entry.job];
        Time arrival = table.routes.ranking.release[entry.job];
        table.plant.for_predecessors(entry.job, [&](int job) {
            const int last = table.positions[table.routes.firsts[job + 1] - 1];
            const LaneRows<Time> rows{ended + lane, away};
            const Time end = last < first ? Time(table[last].end) : rows[job];
            latest =
                if_less(rows.unless_away(end, Time(0)), 0, Time(table.plant.hours.never), latest);
            arrival = higher(arrival, end);
        });
        return arrival;
    }

    template <class Time>
    DEVICE void hand_on(const Entry& entry, int option, Time end, int lane, u32 away) const {
        if (entry.rest)
            LaneRows<Time>{ready + lane, away}.set(entry.job, end + table.plant.steps[option].wait);
        else if (table.plant.predecessors)
            LaneRows<Time>{ended + lane, away}.set(entry.job, end);
    }

    ROUTINE void put_in(int at, int first) const {
        const Routes& routes = table.routes;
        for_bits(put[at], [&](int lane) {
            PlantFloor<int> floor{routes, table.plant, {floor_cells + lane}, 0};
            int latest = own_latest[lane], n = done[lane];
            for (int count; n < counts[lane] && edits_of(lane)[n].at == at; n += count) {
                Edit* const own = edits_of(lane) + n;
                count = 1 + table.trail_at(own->from);
                const int arrival = arrival_of<int>(table[own->from], first, lane, 0, latest);
                floor.append_tied(count, arrival, [&](int i, int ready) {
                    if (own[i].option == kBestOption)
                        own[i].option =
                            floor.best_option(table[own[i].from].option.operation, ready);
                    return own[i].option;
                });
                const Entry& last = table[own[count - 1].from];
                for (int i = 0; i < count; ++i) floor.changeovers -= table[own[i].from].setup;
                hand_on(last, own[count - 1].option, floor.end, lane, 0);
                latest = higher(latest, floor.end);
                if (!last.rest)
                    own_costs[lane] +=
                        steering.change<float>(routes.ranking, last.job, floor.end, last.end,
                                               [](int x) { return float(x); });
            }
            done[lane] = n, own_latest[lane] = latest, own_changeovers[lane] += floor.changeovers;
        });
    }
};
