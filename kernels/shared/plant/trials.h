// Times 32 moves in a plant's list, a lane each. As in lists/trials.h, all lanes walk it together.
#pragma once
#include "shared/lists/proposals.h"
#include "shared/lists/steering.h"
#include "shared/plant/floor.h"
#include "shared/plant/timetable.h"

constexpr float kUnworkablePrice = 1e18f;

constexpr int plant_trials_bytes(int jobs, int floor_rows) {
    return 4 * kLanes * (2 * jobs + floor_rows + 5) + 384;
}

// Prices what the lanes do, under objectives that never gain by waiting. See also holding/judge.h.
struct Judge {
    using Table = PlantTimetable;
    using Floats = Lanes<float>;
    static constexpr bool kHasHolds = false;
    const Table& table;
    const Steering steering;
    float* const sums;  // a row for the jobs that stay, and one for those that are put in

    DEVICE Judge(const Table& table, Steering steering, Scratch& scratch)
        : table(table), steering(steering), sums(scratch.take<float>(2 * kLanes)) {}

    DEVICE void set_out() const { Floats(0).store(sums), Floats(0).store(sums, kLanes); }
    template <class Time>
    DEVICE Time held(int /* position */, bool /* is_in_window */, int /* lane */,
                     Time ready) const {
        return ready;
    }
    DEVICE void ran(int /* position */, Ints /* begin */, u32 /* away */) const {}
    DEVICE void put_in(int /* position */, int /* chosen */, int /* begin */,
                       int /* lane */) const {}

    template <class Float, class Time>
    DEVICE void ended(const Entry& entry, Time end, int lane) const {
        add(steering.change<Float>(table.routes.ranking, entry.job, end, entry.end), lane);
    }
    DEVICE Floats price(Ints changeovers, Ints latest, Ints changes) const {
        return steering.with_totals(Floats::load(sums) + Floats::load(sums, kLanes), changeovers,
                                    latest - int(table.totals->of[kMakespan]), changes);
    }

private:
    DEVICE void add(Floats more, int) const { (Floats::load(sums) + more).store(sums); }
    DEVICE void add(float more, int lane) const { sums[kLanes + lane] += more; }
};

template <class AnyJudge>
struct PlantTrials : Proposals {
    using Floats = Lanes<float>;
    const typename AnyJudge::Table& table;
    const AnyJudge judge;
    // A row for each job: when its next step is ready, and when its last ended.
    int *const ready, *const ended, *const floor_cells;
    // One row each, of what a lane puts in.
    int *const own_changeovers, *const own_changes, *const own_latest;

    template <class AnySteering>
    DEVICE PlantTrials(const typename AnyJudge::Table& table, AnySteering steering,
                       Scratch& scratch)
        : Proposals(table, scratch),
          table(table),
          judge(table, steering, scratch),
          ready(scratch.take(table.routes.jobs * kLanes)),
          ended(scratch.take(table.routes.jobs * kLanes)),
          floor_cells(scratch.take(
              floor_rows(table.routes.machines, table.plant.places, table.plant.most_tied)
              * kLanes)),
          own_changeovers(scratch.take(kLanes)),
          own_changes(scratch.take(kLanes)),
          own_latest(scratch.take(kLanes)) {}

    // What each move adds to the price.
    ROUTINE Floats changes(int first, int end) const {
        const Routes routes = table.routes;  // copies that no store can alias
        const Plant plant = table.plant;
        const Entry* const entries = table.entries;
        const int* const list = table.list;
        Ints latest = set_out(first, end), changeovers, changes;
        auto finish = [&](const Entry& entry, Ints ends) {
            judge.template ended<Floats>(entry, ends, 0);
        };
        for (int i = first, count;; i += count) {
            if (i <= end && put[i]) put_in(i, first);
            if (i == routes.length) break;
            const Entry& entry = entries[i];
            const Step& step = plant.steps[list[i]];
            const u32 away = i < end ? taken[i] : 0;
            count = 1 + step.trail;
            for (int n = 0; n < count && plant.stability.price; ++n)
                changes = changes
                    + PlantFloor<Ints>{routes, plant, {floor_cells, away}, 0}.change(list[i + n]);
            if (i >= end && entry.previous >= end && step.is_simple()) {
                // As most do, it follows the same operation in every lane.
                PlantFloor<Ints> floor{routes, plant, {floor_cells}, entry.end};
                const Ints arrival = arrival_of<Ints>(entry, first, 0, 0, latest);
                judge.ran(
                    i, floor.run(entry.option, step, judge.held(i, false, 0, arrival), entry.setup),
                    0);
                floor.rows.set(floor.family(entry.option.machine), Ints(entry.family));
                hand_on(entry, floor, 0);
                if (!entry.rest) finish(entry, floor.end), latest = higher(latest, floor.end);
                continue;
            }
            const Entry& last = entries[i + count - 1];
            PlantFloor<Ints> floor{routes, plant, {floor_cells, away}, entry.end};
            const Ints arrival =
                if_bit(away, Ints(entry.ready), arrival_of<Ints>(entry, first, 0, away, latest));
            auto held = [&](int n, Ints ready) { return judge.held(i + n, i < end, 0, ready); };
            if (step.is_simple() && !kLanesAreThreads) {  // a GPU gains more by shorter code
                judge.ran(i, floor.append(entry.option, step, entry.family, held(0, arrival)),
                          away);
            } else {
                floor.append_tied(count, arrival, [&](int n, Ints) { return list[i + n]; }, held);
                for (int n = 0; n < count; ++n) judge.ran(i + n, floor.begin_of_tied(n), away);
            }
            int before = 0;
            for (int n = 0; n < count; ++n) before += entries[i + n].setup;
            changeovers = changeovers + if_bit(away, Ints(0), floor.changeovers - before);
            latest = higher(latest, if_bit(away, Ints(0), floor.end));
            hand_on(last, floor, 0);
            if (!last.rest) finish(last, if_bit(away, Ints(last.end), floor.end));
        }
        latest = higher(latest, Ints::load(own_latest));
        changes = changes + Ints::load(own_changes);
        const int were = plant.stability.price
            ? table.timing.changes() - table.timing.visits[first - 1].changes
            : 0;
        const Floats price =
            judge.price(changeovers + Ints::load(own_changeovers), latest, changes - were);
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
            floor.rows.set(floor.free(k), Ints(table.timing.free_after(last, k)));
            floor.rows.set(floor.last_old(k), Ints(table.timing.visits[last].last_old));
            floor.rows.set(floor.family(k),
                           Ints(last < 0 ? plant.first_families[k] : table[last].family));
            latest = higher(latest, table[last].end);
        }
        for (int i = first; i < end && plant.predecessors; ++i)
            if (!table[i].rest) Ints(-1).store(ended, table[i].job * kLanes);
        Ints(0).store(own_changeovers), Ints(0).store(own_changes), Ints(0).store(own_latest);
        judge.set_out();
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
    DEVICE void hand_on(const Entry& entry, const PlantFloor<Time>& floor, int lane) const {
        if (entry.rest)
            LaneRows<Time>{ready + lane, floor.rows.away}.set(entry.job, floor.ready);
        else if (table.plant.predecessors)
            LaneRows<Time>{ended + lane, floor.rows.away}.set(entry.job, floor.end);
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
                auto option_of = [&](int i, int ready) {
                    if (own[i].option == kBestOption)
                        own[i].option =
                            floor.best_option(table[own[i].from].option.operation, ready);
                    return own[i].option;
                };
                floor.append_tied(count, arrival, option_of, [&](int i, int ready) {
                    return judge.held(own[i].from, true, lane, ready);
                });
                const Entry& last = table[own[count - 1].from];
                for (int i = 0; i < count; ++i) {
                    floor.changeovers -= table[own[i].from].setup;
                    own_changes[lane] += floor.change(own[i].option);
                    judge.put_in(own[i].from, own[i].option, floor.begin_of_tied(i), lane);
                }
                hand_on(last, floor, lane);
                latest = higher(latest, floor.end);
                if (!last.rest) judge.template ended<float>(last, floor.end, lane);
            }
            done[lane] = n, own_latest[lane] = latest, own_changeovers[lane] += floor.changeovers;
        });
    }
};
