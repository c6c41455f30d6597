// Simulated annealing at one temperature. One warp runs one member's chain from `first_step` to
// `last_step`; a long run is several launches, and ends the same however it is cut.
#pragma once
#include "shared/rng.h"
#include "shared/tour.h"

constexpr int kNoiseSize = 4096;

// Lane-sweep annealing. A step prices 32 jobs at every place within reach, or one exchange at 32
// places. It adds Gumbel noise to each price, and makes the cheapest move or stays put: that picks
// a move with its Boltzmann probability.
struct Anneal {
    Problem problem;
    int* current;      // (members, jobs): where each chain stands
    int* orders;       // (members, jobs): the best that it has met
    i64* costs;        // (members): of those best orders
    u64* moves;        // (members): counts the moves priced
    const u16* noise;  // (kNoiseSize + 32), in units of price
    u32 key;
    int first_step;
    int last_step;
    int shift_up;  // a price is ticks × 2^shift_up / 2^shift_down
    int shift_down;
    int near_reach;
    int far_reach;
    int far_rate;
    int dwell;          // steps on the same 32 positions, whose heads and tails then stay fresh
    int overhang;       // the more, the more often those are the first or last positions
    int run_levels;     // exchanges and no-wait sweeps move runs of up to 2^(run_levels - 1) jobs
    int exchange_rate;  // of steps; 0 in a no-wait shop
    int swap_rate;      // of exchanges: see Move

    template <class Time>
    struct Picker {
        using Times = Lanes<Time>;
        const Anneal& anneal;
        Times from;
        Time last, floor, ceiling;
        u32 noise_at, noise_step;
        Times price = Time(kNarrowLimit), to = 0, makespan = 0;  // of each lane's cheapest move

        DEVICE void operator()(int offset, Times makespans) {
            const Times place = from + Time(offset), barred = Time(kNarrowLimit);
            Times cost = (higher(makespans, floor) - floor) << anneal.shift_up >> anneal.shift_down;
            cost = cost + Times::load(anneal.noise + (noise_at + offset * noise_step) % kNoiseSize);
            cost = if_less(ceiling, makespans, barred,
                           if_less(last, higher(from, place), barred, cost));
            to = if_less(cost, price, place, to);
            makespan = if_less(cost, price, makespans, makespan);
            price = lower(cost, price);
        }
    };

    template <Shop shop>
    ROUTINE void run(int member, char* scratch) const {
        // A chain stays within one job's time of its best, and each job that moves may add its own.
        const int moved = exchange_rate ? 1 << run_levels : 1;
        const u32 ceiling = lower(costs[member] + (1ll + moved) * problem.longest_job, i64(kNever));
        with_chain<shop>(problem, current + i64(member) * problem.jobs, problem.jobs, ceiling,
                         scratch, [&](auto& chain) { run_chain<shop>(chain, member); });
    }

    template <Shop shop, class AnyChain>
    ROUTINE void run_chain(AnyChain& chain, int member) const {
        using Time = typename AnyChain::Time;
        using Times = Lanes<Time>;
        const u32 stream = draw(key, member), range = 16384u >> shift_up << shift_down;
        u32 best = costs[member], makespan = chain.cost();
        Lanes<u32> priced;
        for (int step = first_step; step < last_step; ++step) {
            const u32 step_key = draw(stream, 2 * step + 1);
            const bool exchanges = problem.jobs > 1 && happens(step_key, 6, exchange_rate);
            Move exchange{};
            int length = 1;
            if constexpr (shop == kNoWait)
                length += draw_below(step_key, 0, 1 << draw_below(step_key, 1, run_levels));
            else if (exchanges)
                exchange =
                    Move::drawn(draw(step_key, 7), problem.jobs, far_reach, run_levels, swap_rate),
                length = exchange.span();
            const int last = problem.jobs - length;
            const int latest = higher(last + 1 - kLanes, 0);
            const int aim =
                draw_below(stream, step / dwell * 2, latest + 1 + 2 * overhang) - overhang;
            const int first = lower(higher(aim, 0), latest);
            const int reach = happens(step_key, 2, far_rate) ? far_reach : near_reach;
            Picker<Time> picker{*this,
                                Times::index() + Time(first),
                                Time(last),
                                Time(higher(makespan, range) - range),
                                Time(lower(makespan + range, best + problem.longest_job)),
                                draw(step_key, 3),
                                draw(step_key, 4) | 1};
            if (!exchanges)
                chain.sweep(first, reach, length, picker);
            else if constexpr (shop != kNoWait)
                picker(0, chain.exchanged(first, exchange));

            const Lanes<u32> from = Lanes<u32>::index() + first;
            const Lanes<u32> tried = exchanges ? 1 : lower(from, reach) + lower(last - from, reach);
            priced = priced + if_less(last, from, 0, tried);
            const Time price = picker.price.least();
            const u32 staying = ((makespan - picker.floor) << shift_up >> shift_down)
                + noise[draw(step_key, 5) % kNoiseSize];
            if (price == kNarrowLimit || price > staying) continue;
            const int lane = if_less(price, picker.price, Time(kLanes), Times::index()).least();
            if (!exchanges)
                chain.move(first + lane, picker.to.get(lane), length);
            else if constexpr (shop != kNoWait)
                chain.make(first + lane, exchange);
            makespan = picker.makespan.get(lane);
            if (makespan <= best) best = makespan, chain.save(orders + i64(member) * problem.jobs);
        }
        chain.save(current + i64(member) * problem.jobs);
        const u32 total = priced.sum();
        once([&] { costs[member] = best, moves[member] += total; });
    }
};

// The paper's annealing: a random swap or insertion, kept by the Metropolis rule. Only the
// `annealed` best members anneal.
struct Metropolis {
    Problem problem;
    int* current;
    int* orders;
    i64* costs;
    u64* moves;
    const i64* first_costs;  // (members): as they were before annealing, for ranking
    const i64* allowances;   // (kNoiseSize): quantiles of -temperature × log(uniform)
    u32 key;
    int first_step;
    int last_step;
    int members;
    int annealed;
    u32 horizon;  // no order's makespan exceeds this

    template <Shop shop>
    ROUTINE void run(int member, char* scratch) const {
        if (!is_annealed(member)) return;
        with_chain<shop>(problem, current + i64(member) * problem.jobs, problem.jobs, horizon,
                         scratch, [&](auto& chain) { run_chain(chain, member); });
    }

    DEVICE bool is_annealed(int member) const {
        const int rank = sum_of(
            members, [&](int i) { return first_costs[i] < first_costs[member] + (i < member); });
        return rank < annealed && problem.jobs > 1;
    }

    template <class AnyChain>
    ROUTINE void run_chain(AnyChain& chain, int member) const {
        const u32 stream = draw(key, member);
        i64 best = costs[member], cost = chain.cost();
        for (int step = first_step; step < last_step; ++step) {
            const u32 step_key = draw(stream, step);
            const int a = draw_below(step_key, 0, problem.jobs);
            const int b = (a + 1 + draw_below(step_key, 1, problem.jobs - 1)) % problem.jobs;
            const int low = lower(a, b), high = higher(a, b);
            const bool swaps = happens(step_key, 2, kOdds / 2);
            chain.move(high, low);
            if (swaps) chain.move(low + 1, high);
            const i64 tried = chain.cost();
            if (tried <= cost + allowances[draw(step_key, 3) % kNoiseSize]) {
                cost = tried;
                if (cost <= best) best = cost, chain.save(orders + i64(member) * problem.jobs);
            } else {
                if (swaps) chain.move(high, low + 1);
                chain.move(low, high);
            }
        }
        chain.save(current + i64(member) * problem.jobs);
        once([&] { costs[member] = best, moves[member] += last_step - first_step; });
    }
};
