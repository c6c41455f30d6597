// A plant's list whose operations may be held back. A member is the list, and then each operation's
// hold: a moment before which it must not start.
#pragma once
#include "shared/holding/meter.h"
#include "shared/plant/timetable.h"

enum Irregular { kEarliness = kObjectives, kEnergy, kEnergyCost, kAllObjectives };

constexpr i64 kOverrun = kUnworkable / 2;  // a cost, to which the ticks past the deadline are added

// What such a search adds to a `Plant`: see `Problem` in Python.
struct Holding {
    Meter meter;
    i64 rebate;
    const int* wanted_ends;  // (jobs), or null
    int deadline;
    int leader;  // the first objective
    int has_changeovers;
};

// What it adds to an `Entry`.
struct alignas(64) Reading {
    Run<int> run;
    int hold;  // or 0, if that holds nothing back
    int spell;
    Charge<float> own;
    Charge<i64> so_far;
};

constexpr int readings_bytes(int length) { return 64 * length + 256; }

struct HoldingTimetable : PlantTimetable {
    const Holding& holding;
    Reading* const readings;  // reading -1 stands for none
    i64* const values;        // by objective
    const i64 cap;            // on the leader, below which nothing is gained

    DEVICE HoldingTimetable(const Routes& routes, const Plant& plant, const Holding& holding,
                            int* member, bool parts_ties, i64 cap, Scratch& scratch)
        : PlantTimetable(routes, plant, member, parts_ties, scratch, member + routes.length),
          holding(holding),
          readings(scratch.take<Reading>(routes.length + 1) + 1),
          values(scratch.take<i64>(kAllObjectives)),
          cap(cap) {}

    DEVICE int& hold_at(int position) const {
        return list[routes.length + entries[position].option.operation];
    }

    ROUTINE bool time_from(int first) const {
        if (!PlantTimetable::time_from(first)) return false;
        i64 earliness = 0;
        in_turn(0, holding.wanted_ends ? routes.jobs : 0, [&](Turn turn) {
            const int early = higher(holding.wanted_ends[turn.at] - timing.end_of(turn.at), 0);
            if (turn.is_own) earliness += i64(early) * routes.ranking.weights[turn.at];
        });
        earliness = sum_across(earliness);
        once([&] {
            read_from(timing.parts_ties ? 0 : first);
            const Charge<i64> all = readings[routes.length - 1].so_far;
            for (int i = 0; i < kObjectives; ++i) values[i] = totals->of[i];
            values[kEarliness] = earliness, values[kEnergy] = all.energy;
            values[kEnergyCost] = all.cost + holding.rebate;
        });
        return true;
    }

    // By how much the leader is above its cap, with the price of any changes.
    DEVICE i64 excess() const {
        return values[holding.leader] + (timing.changes() * plant.stability.price >> 16) - cap;
    }

    DEVICE i64 cost() const {
        if (values[kMakespan] > holding.deadline)
            return kOverrun + values[kMakespan] - holding.deadline;
        i64 cost =
            PlantTimetable::cost() + (higher<i64>(-excess(), 0) << plant.stability.value_place);
        for (int i = kEarliness; i < kAllObjectives; ++i)
            if (routes.ranking.counts(i)) cost += routes.ranking.placed(i, values[i]);
        return cost;
    }

    DEVICE int last_end_after(int position, int machine) const {
        if (position >= 0) return readings[position].run.begin + entries[position].option.time;
        return holding.meter.draws ? holding.meter.draws[machine].last_end : -1;
    }
    DEVICE int spell_after(int position, int machine) const {
        return position < 0 ? holding.meter.draws[machine].first_spell : readings[position].spell;
    }

private:
    DEVICE void read_from(int first) const {
        const Meter meter = holding.meter;
        readings[-1].so_far = {0, 0};
        for (int at = first; at < routes.length; ++at) {
            const Entry& entry = entries[at];
            const int machine = entry.option.machine;
            Reading& own = readings[at];
            own.run =
                Run<int>::after(last_end_after(entry.previous, machine),
                                entry.setup + plant.steps[list[at]].setup, timing.visits[at].begin);
            own.hold = hold_at(at) > entry.ready && holds_back(at) ? hold_at(at) : 0;
            Charge<i64> charge{0, 0};
            if (meter.draws) {
                own.spell = meter.spell_of(own.run.since, spell_after(entry.previous, machine));
                charge = meter.charge<i64>(entry.option, meter.powers[list[at]], own.run, own.spell,
                                           [](int x) { return i64(x); });
            }
            const Charge<i64> before = readings[at - 1].so_far;
            own.own = {float(charge.energy), float(charge.cost)};
            own.so_far = {before.energy + charge.energy, before.cost + charge.cost};
        }
    }

    DEVICE bool holds_back(int at) const {
        const Entry& entry = entries[at];
        const Run<int> run = readings[at].run;
        const int calendar = plant.steps[list[at]].calendar;
        return timing.free_after(entry.previous, entry.option.machine) < run.set_up
            && plant.hours.worked(calendar, entry.ready, 0, 0) < run.begin
            && plant.hours.worked(calendar, hold_at(at), 0, 0) == run.begin;
    }
};

struct HoldingCosts {
    Routes routes;
    Plant plant;
    Holding holding;
    const int* orders;  // (members, 2 × length)
    i64* costs;

    template <Shop>
    DEVICE void run(int member, char* scratch) const {
        score(member, {scratch});
    }

    ROUTINE void score(int member, Scratch scratch) const {
        int* const row = const_cast<int*>(orders) + i64(member) * 2 * routes.length;
        const HoldingTimetable table(routes, plant, holding, row, true, 0, scratch);
        const i64 cost = table.time_from(0) ? table.cost() : kUnworkable;
        once([&] { costs[member] = cost; });
    }
};
