// Prices the 32 moves of a list with holds, as `PlantTrials` times them.
#pragma once
#include "shared/holding/moves.h"
#include "shared/plant/trials.h"

// Each weight's array goes on after that of every job's end, with one for each `Irregular`.
struct HoldSteering {
    Steering leader;  // in its own steps
    Steering others;
    float leader_weight;
    float deadline_weight;
};

constexpr int holding_judge_bytes(int length, int machines) {
    return 4 * kLanes * (length + 2 * machines + 10) + 8 * length + 512;
}

struct HoldingJudge {
    using Table = HoldingTimetable;
    using Floats = Lanes<float>;
    static constexpr bool kHasHolds = true;
    const Table& table;
    const HoldSteering steering;
    const HeldWindow window;
    int* const machine_cells;  // a row for each machine's last end, and then for its family
    float* const sums;         // two rows for each `Sum`: of what stays, and of what is put in

    DEVICE HoldingJudge(const Table& table, HoldSteering steering, Scratch& scratch)
        : table(table),
          steering(steering),
          window(table.routes.length, scratch),
          machine_cells(scratch.take(2 * table.routes.machines * kLanes)),
          sums(scratch.take<float>(2 * kSums * kLanes)) {}

    DEVICE void set_out() const {
        for (int row = 0; row < 2 * kSums; ++row) Floats(0).store(sums, row * kLanes);
        const LaneRows<Ints> rows{machine_cells};
        for (int k = 0, machines = table.routes.machines; k < machines; ++k) {
            const int last = table.lasts[k];
            rows.set(k, Ints(table.last_end_after(last, k)));
            rows.set(machines + k,
                     Ints(last < 0 ? table.plant.first_families[k] : table[last].family));
        }
    }

    template <class Time>
    DEVICE Time held(int position, bool is_in_window, int lane, Time ready) const {
        return higher(ready,
                      is_in_window ? LaneRows<Time>{window.holds + lane}[position]
                                   : Time(table.readings[position].hold));
    }

    DEVICE void ran(int position, Ints begin, u32 away) const {
        const Meter& meter = table.holding.meter;
        if (!meter.draws) return;
        const Reading& was = table.readings[position];
        const int chosen = table.list[position];
        Run<Ints> run = run_of(position, chosen, begin, LaneRows<Ints>{machine_cells, away});
        if (away)
            run = {if_bit(away, Ints(was.run.since), run.since),
                   if_bit(away, Ints(was.run.set_up), run.set_up),
                   if_bit(away, Ints(was.run.begin), run.begin)};
        const Ints a = run.since - was.run.since, b = run.set_up - was.run.set_up,
                   c = run.begin - was.run.begin;
        const Ints apart = higher(higher(a, higher(b, c)), Ints(0) - lower(a, lower(b, c)));
        if (!any_less(Ints(0), apart)) return;
        const Charge<Floats> charge = meter.charge<Floats>(
            table[position].option, meter.powers[chosen], run, was.spell, AsFloats{});
        const Floats moved = Floats::from(apart);
        add(kEnergySum, if_less(0.f, moved, charge.energy - was.own.energy, 0.f), 0);
        if (meter.prices) add(kCostSum, if_less(0.f, moved, charge.cost - was.own.cost, 0.f), 0);
    }

    // The same for what one lane puts in.
    DEVICE void put_in(int position, int chosen, int begin, int lane) const {
        const Meter& meter = table.holding.meter;
        if (!meter.draws) return;
        const Option& option = table.routes.options[chosen];
        const Run<int> run = run_of(position, chosen, begin, LaneRows<int>{machine_cells + lane});
        const int near = table.spell_after(table.lasts[option.machine], option.machine);
        const Charge<i64> charge =
            meter.charge<i64>(option, meter.powers[chosen], run, meter.spell_of(run.since, near),
                              [](int x) { return i64(x); });
        add(kEnergySum, float(charge.energy) - table.readings[position].own.energy, lane);
        add(kCostSum, float(charge.cost) - table.readings[position].own.cost, lane);
    }

    template <class Float, class Time>
    DEVICE void ended(const Entry& entry, Time end, int lane) const {
        const Ranking& ranking = table.routes.ranking;
        add(kLeaderSum, steering.leader.change<Float>(ranking, entry.job, end, entry.end), lane);
        add(kOthersSum, steering.others.change<Float>(ranking, entry.job, end, entry.end), lane);
        if (!table.holding.wanted_ends) return;
        const int due = table.holding.wanted_ends[entry.job];
        const Float earlier = AsFloats{}(Time(lower(entry.end, due)) - lower(end, Time(due)));
        add(kEarlinessSum, earlier * float(int(ranking.weights[entry.job])), lane);
    }

    DEVICE Floats price(Ints changeovers, Ints latest, Ints changes) const {
        const int was = table.totals->of[kMakespan], deadline = table.holding.deadline;
        auto by = [&](const Steering& own, Sum of_jobs) {
            return own.with_totals(sum(of_jobs), changeovers, latest - was, changes)
                + sum(kEarlinessSum) * own.weights[kEarliness + 1]
                + sum(kEnergySum) * own.weights[kEnergy + 1]
                + sum(kCostSum) * own.weights[kEnergyCost + 1];
        };
        const float excess = table.excess();
        const Floats gain = by(steering.leader, kLeaderSum) + lower(excess, 0.f);
        const Floats least = -higher(excess, 0.f), of_leader = if_less(gain, least, least, gain);
        const Ints overrun = higher(latest, Ints(deadline)) - higher(was, deadline);
        return by(steering.others, kOthersSum) + of_leader * steering.leader_weight
            + Floats::from(overrun) * steering.deadline_weight;
    }

private:
    enum Sum { kLeaderSum, kOthersSum, kEarlinessSum, kEnergySum, kCostSum, kSums };

    DEVICE void add(Sum sum, Floats more, int) const {
        (Floats::load(sums, 2 * sum * kLanes) + more).store(sums, 2 * sum * kLanes);
    }
    DEVICE void add(Sum sum, float more, int lane) const {
        sums[(2 * sum + 1) * kLanes + lane] += more;
    }
    DEVICE Floats sum(Sum which) const {
        return Floats::load(sums, 2 * which * kLanes)
            + Floats::load(sums, (2 * which + 1) * kLanes);
    }

    template <class Time>
    DEVICE Run<Time> run_of(int position, int chosen, Time begin, LaneRows<Time> rows) const {
        const Routes& routes = table.routes;
        const Option& option = routes.options[chosen];
        Time setup = table.plant.steps[chosen].setup;
        if (const int family = routes.machines + option.machine; table.holding.has_changeovers) {
            setup =
                setup + look_up(routes.setups + option.setups, routes.family_count, rows[family]);
            rows.set(family, Time(table[position].family));
        }
        const Run<Time> run = Run<Time>::after(rows[option.machine], setup, begin);
        rows.set(option.machine, begin + option.time);
        return run;
    }
};
