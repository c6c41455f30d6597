// Annealing of one sum or the makespan, where no job overtakes. A step draws one move, prices it at
// 32 positions, adds Gumbel noise, and makes the cheapest or stays put. A price may be an estimate,
// so the move is taken back if its true cost would not have won. One warp runs one member's chain.
#pragma once
#include "shared/anneal.h"
#include "shared/general/line.h"

struct GeneralAnneal {
    Problem problem;
    Constraints constraints;
    int* current;  // these four as in Anneal
    int* orders;
    i64* costs;
    u64* moves;
    const float* noise;    // (kNoiseSize + 32), in units of price
    const float* weights;  // of each total's change in a price, and then that of `last_ends`
    u32 key;
    int first_step;
    int last_step;
    int reach;  // see Move
    int run_levels;
    int swap_rate;
    int lookahead;  // see Line
    int dwell;      // these two as in Anneal
    int overhang;

    template <Shop shop>
    ROUTINE void run(int member, char* scratch) const {
        in_form<kNarrowCells>(constraints.narrow_setups, [&](auto narrow) {
            if constexpr (shop != kOrdinary || !decltype(narrow)::holds)
                run_line<Line<shop, u32, true>>(member, scratch);
            else
                in_form<kSetupTimes>(constraints.has_setups, [&](auto setups) {
                    run_line<Line<shop, u16, decltype(setups)::holds>>(member, scratch);
                });
        });
    }

    template <class AnyLine>
    ROUTINE void run_line(int member, char* scratch) const {
        using Floats = Lanes<float>;
        const int jobs = problem.jobs;
        const float sum_weight = weights[kFlowtime] + weights[kTardiness],
                    makespan_weight = weights[kMakespan];
        const u32 stream = draw(key, member);
        AnyLine line(problem, constraints, current + i64(member) * jobs, scratch);
        i64 best = costs[member], priced = 0;
        u32 makespan = line.makespan();
        for (int step = first_step; step < last_step && jobs > 1; ++step) {
            const u32 step_key = draw(stream, 2 * step + 1);
            const Move move = Move::drawn(step_key, jobs, reach, run_levels, swap_rate);
            const int last = jobs - move.span(), latest = higher(last + 1 - kLanes, 0);
            const int aim = draw_below(stream, step / dwell * 2, latest + 1 + 2 * overhang);
            const int first = lower(higher(aim - overhang, 0), latest);
            const Change change =
                line.estimate(first, move, lookahead, makespan_weight > 0, makespan);
            priced += lower(last + 1, kLanes);

            const float* const own_noise = noise + draw(step_key, 7) % kNoiseSize;
            const float staying = noise[draw(step_key, 8) % kNoiseSize];
            const Floats lanes = Floats::index();
            Floats prices = change.sum * sum_weight + change.makespan * makespan_weight;
            prices = if_less(float(last), lanes, staying, prices + Floats::load(own_noise));
            const float least = prices.least();
            if (least >= staying) continue;
            const int lane = if_less(least, prices, kLanes, lanes).least();

            const i64 old_sum = line.sum;
            line.make(first + lane, move);
            const u32 made = line.makespan();
            const float price = float(line.sum - old_sum) * sum_weight
                + float(int(made - makespan)) * makespan_weight;
            if (price + own_noise[lane] >= staying) {
                line.make(first + lane, move.undone());
                continue;
            }
            makespan = made;
            if (const i64 cost = constraints.ranking.cost(line.sum, makespan); cost <= best)
                best = cost, line.save(orders + i64(member) * jobs);
        }
        line.save(current + i64(member) * jobs);
        once([&] { costs[member] = best, moves[member] += priced; });
    }
};
