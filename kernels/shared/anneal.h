// Simulated annealing at one temperature. One warp runs one member's chain from `first_step` to
// `last_step`; a long run is several launches, and ends the same however it is cut.
#pragma once
#include "shared/rng.h"
#include "shared/tour.h"

constexpr int kNoiseSize = 4096;
constexpr int kShortestSplice = 3;  // jobs in a run
constexpr int kSpliceLeeway = 256;  // a price of about five times the temperature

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
    int splice_rate;    // of exchanges, in a blocking shop: see `splice`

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

        DEVICE int cheapest_lane() const {
            return if_less(price.least(), price, Time(kLanes), Times::index()).least();
        }
    };

    template <Shop shop>
    ROUTINE void run(int member, char* scratch) const {
        // A chain stays within one job's time of its best, and each job that moves may add its own.
        const int moved = exchange_rate ? 1 << run_levels : 1;
        const i64 worst = costs[member] + problem.longest_job;
        // A splice adds up two heads and two tails, and a job's time for each machine.
        const i64 spliced =
            splice_rate ? higher(4 * worst, i64(problem.longest_job) * problem.machines()) : 0;
        const u32 ceiling =
            lower(higher(worst + i64(moved) * problem.longest_job, spliced), i64(kNever));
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
            const u32 dwell_key = draw(stream, step / dwell * 2);
            const bool exchanges = problem.jobs > 1 && happens(step_key, 6, exchange_rate);
            const Time floor = higher(makespan, range) - range;
            const Time ceiling = lower(makespan + range, best + problem.longest_job);
            const u32 staying = ((makespan - floor) << shift_up >> shift_down)
                + noise[draw(step_key, 5) % kNoiseSize];
            Move exchange{};
            int length = 1, aim = -1;
            if constexpr (shop == kBlocking)
                if (exchanges && happens(dwell_key, 0, splice_rate)) {
                    aim = splice(chain, draw(step_key, 7), makespan, range, staying, exchange);
                    if (aim < 0) continue;
                }
            if constexpr (shop == kNoWait)
                length += draw_below(step_key, 0, 1 << draw_below(step_key, 1, run_levels));
            else if (exchanges && aim < 0)
                exchange =
                    Move::drawn(draw(step_key, 7), problem.jobs, far_reach, run_levels, swap_rate);
            if (exchanges) length = exchange.span();
            const int last = problem.jobs - length;
            const int latest = higher(last + 1 - kLanes, 0);
            if (aim < 0)
                aim = draw_below(stream, step / dwell * 2, latest + 1 + 2 * overhang) - overhang;
            const int first = lower(higher(aim, 0), latest);
            const int reach = happens(step_key, 2, far_rate) ? far_reach : near_reach;
            Picker<Time> picker{*this,
                                Times::index() + Time(first),
                                Time(last),
                                floor,
                                ceiling,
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
            if (price == kNarrowLimit || price > staying) continue;
            const int lane = picker.cheapest_lane();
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

    // Where jobs block, a front soon forgets all but the last few. So two long runs change places
    // at about the cost of their three new joints, and each of those is a head plus a tail. This
    // cuts at random, finds a second cut that fits there, and a third that closes the circle.
    // Returns where that exchange starts, or -1 if it looks much dearer than `staying`.
    template <class AnyChain>
    ROUTINE int splice(AnyChain& chain, u32 own_key, u32 makespan, u32 range, u32 staying,
                       Move& exchange) const {
        using Time = typename AnyChain::Time;
        using Times = Lanes<Time>;
        const int cuts = problem.jobs + 1, a = draw_below(own_key, 0, cuts);
        // Of the cuts after `from` and up to `most` places on, around the end of the order.
        auto pick = [&](int from, int most, u32 floor, u32 ceiling, u32 limit, auto value) {
            Picker<Time> picker{
                *this,         Times::index(),          Time(problem.jobs),         Time(floor),
                Time(ceiling), draw(own_key, 1 + from), draw(own_key, 2 + from) | 1};
            UNROLL_NEVER
            for (int first = 0; first < cuts; first += kLanes) {
                const Times cut = Times::index() + Time(first), never = Time(kNever);
                const Times way = if_less(cut, Time(from), cut + Time(cuts), cut) - Time(from);
                picker(first,
                       if_less(way, Time(kShortestSplice), never,
                               if_less(Time(most), way, never, value(first))));
            }
            return picker.price.least() < limit ? int(picker.to.get(picker.cheapest_lane())) : -1;
        };
        chain.refresh_all();
        const int b =
            pick(a, higher(cuts - 2 * kShortestSplice, 0), 0, lower(range, makespan), kNarrowLimit,
                 [&](int first) { return chain.misfit(a, first, makespan); });
        if (b < 0) return -1;
        const Time rest = 2 * makespan - chain.template joined<true>(a, b).get(0);
        const int c =
            pick(b, (a - b + cuts) % cuts - kShortestSplice, higher(makespan, range) - range,
                 makespan + lower(range, makespan), staying + kSpliceLeeway, [&](int first) {
                     const Times two = chain.template joined<true>(b, first)
                         + chain.template joined<false>(first, a);
                     return higher(two, Times(rest)) - rest;
                 });
        if (c < 0) return -1;
        const int low = lower(a, lower(b, c)), high = higher(a, higher(b, c));
        exchange = {a + b + c - high - 2 * low, 0, 2 * high + low - a - b - c};
        return low;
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
