// A plant's list with its times. One warp owns it.
#pragma once
#include "shared/plant/timing.h"

struct PlantTimetable : Timetable {
    const Plant& plant;
    const Timing timing;
    static constexpr bool kCountsChanges = true;

    DEVICE PlantTimetable(const Routes& routes, const Plant& plant, int* list, bool parts_ties,
                          Scratch& scratch, const int* holds = nullptr)
        : Timetable(routes, list, scratch),
          plant(plant),
          timing(plant, *this, parts_ties, scratch, holds) {}

    // Returns whether the plant can run it.
    ROUTINE bool time_from(int first) const {
        if (timing.parts_ties) first = 0;
        if (first) find_lasts(first);
        once([&] {
            if (!first) timing.clear();
            spare[0] = timing.time_from(first);
        });
        if (!spare[0]) return false;
        Totals own{};
        in_turn(0, routes.jobs, [&](Turn turn) {
            if (turn.is_own) routes.ranking.add(own, turn.at, timing.end_of(turn.at));
        });
        own = own.of_all_lanes(), own.of[kSetups] = timing.changeovers();
        once([&] { *totals = own; });
        return true;
    }

    DEVICE i64 cost() const { return Timetable::cost() + plant.stability.cost(timing.changes()); }

    // Each operation comes to follow those tied before it at once, or all of its job's.
    ROUTINE void gather(bool whole_jobs) const {
        for_lanes(routes.length, [&](int i) { positions[routes.options[list[i]].operation] = i; });
        for_lanes(routes.length, [&](int i) {
            const int operation = routes.options[list[i]].operation;
            const int lead = whole_jobs ? routes.operations[operation].step : lead_at(i);
            spare[i] = positions[operation - lead];
        });
        sort_by_keys(list, routes.length, spare);
    }

    // As tied steps start, but none before any that it waits for, and with places in buffers
    // taken in the same order. It must then be timed again.
    ROUTINE void sort() const {
        once([&] {
            for (int first = 0, end, taker = -1; first < routes.length; first = end) {
                int key = entries[first].start();
                auto follow = [&](int at) {
                    key = at >= 0 && at < first ? higher(key, spare[at]) : key;
                };
                end = first + 1 + plant.steps[list[first]].trail;
                follow(entries[first].before);
                plant.for_predecessors(entries[first].job, [&](int job) {
                    follow(positions[routes.firsts[job + 1] - 1]);
                });
                bool takes_place = false;
                for (int i = first; i < end; ++i) {
                    const Step& step = plant.steps[list[i]];
                    takes_place |= step.buffer.first < step.buffer.end || step.booked.is_limited();
                    follow(entries[i].previous);
                }
                if (takes_place) follow(taker), taker = first;
                for (int i = first; i < end; ++i) spare[i] = key;
            }
        });
        sort_by_keys(list, routes.length, spare);
    }

    DEVICE bool is_change(int position) const {
        return timing.visits[position].changes > timing.visits[position - 1].changes;
    }
    // The option that can be no change, and the position of the one that it must follow. Or -1.
    DEVICE int old_option(int position) const {
        const Operation& own = routes.operation_of(list[position]);
        if (plant.steps[list[position]].follows >= kFirst) return list[position];
        int found = -1;
        for (int i = own.end_option - 1; i >= own.first_option; --i)
            found = plant.steps[i].follows >= kFirst ? i : found;
        return found;
    }
    DEVICE int old_previous(int option) const {
        return plant.steps[option].follows < 0 ? -1 : positions[plant.steps[option].follows];
    }

    DEVICE int lead_at(int position) const { return plant.steps[list[position]].lead; }
    DEVICE int trail_at(int position) const { return plant.steps[list[position]].trail; }
};

struct PlantCosts {
    Routes routes;
    Plant plant;
    const int* orders;  // (members, length)
    i64* costs;

    template <Shop>
    DEVICE void run(int member, char* scratch) const {
        score(member, {scratch});
    }

    ROUTINE void score(int member, Scratch scratch) const {
        int* const list = const_cast<int*>(orders) + i64(member) * routes.length;
        const PlantTimetable table(routes, plant, list, true, scratch);
        const i64 cost = table.time_from(0) ? table.cost() : kUnworkable;
        once([&] { costs[member] = cost; });
    }
};
