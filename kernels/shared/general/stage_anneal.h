// Annealing where jobs can overtake. A step prices 32 moves, a lane each, and goes on as
// GeneralAnneal does. Every price is exact. One warp runs one member's chain.
#pragma once
#include "shared/general/move.h"
#include "shared/general/pricer.h"

// Dispatches 32 orders at once, if each stage's machines are alike and every job needs them.
// A job in a line is a key: its arrival, and below that its rank for ties. A machine holds the key
// of its last job. The machine that is free first takes the next job, so the keys that it gives up
// come in rising order, which is the next stage's line with no sorting.
struct LaneDispatcher {
    const Problem& problem;
    const Terms& terms;
    const u32* steps;  // (stages, jobs): by rank, the job's time above its rank at the next stage
    int rank_bits;
    u32* line;   // (jobs, 32), with room before it for a stage's machines
    u32* held;   // (single machines, 32), rising in each stage
    u32* saved;  // the same, as they were when position `first` was about to matter

    // All 32 orders are alike before position `first`. If they are as last time, it `resumes`
    // there.
    DEVICE void run(int first, bool resumes) const {
        const int jobs = problem.jobs;
        UNROLL_NEVER
        for (int stage = 0; stage < problem.machines(); ++stage) {
            const int count = terms.firsts[stage + 1] - terms.firsts[stage];
            u32 *const own = held + terms.firsts[stage] * kLanes,
                       *const kept = saved + terms.firsts[stage] * kLanes;
            for (int k = 0; k < count; ++k)
                (resumes ? Keys::load(kept, k * kLanes) : 0).store(own, k * kLanes);
            if (!resumes) {
                serve(steps + stage * jobs, own, count, 0, first);
                for (int k = 0; k < count; ++k) Keys::load(own, k * kLanes).store(kept, k * kLanes);
            }
            serve(steps + stage * jobs, own, count, first, jobs);
            for (int k = 0; k < count; ++k)
                Keys::load(own, k * kLanes).store(line, (jobs - count + k) * kLanes);
            first = higher(first - count, 0);
        }
        sync_lanes();
    }

    // After the last stage, a job's rank is its number.
    DEVICE Outcome outcome(int lane) const {
        const int jobs = problem.jobs, last = problem.machines() - 1;
        Outcome found{0, line[(jobs - 1) * kLanes + lane] >> rank_bits, 0};
        for (int i = 0; terms.weights && i < jobs; ++i) {
            const u32 key = line[i * kLanes + lane];
            found.sum += terms.charge(key & ((1 << rank_bits) - 1), key >> rank_bits);
        }
        for (int k = terms.firsts[last]; k < terms.firsts[last + 1]; ++k)
            found.last_ends += held[k * kLanes + lane] >> rank_bits;
        return found;
    }

private:
    using Keys = Lanes<u32>;

    ROUTINE void serve(const u32* step, u32* own, int count, int first, int end) const {
        const Keys ranks = (1u << rank_bits) - 1, ticks = ~0u << rank_bits;
        u32* const keys = line;
        Keys soonest = Keys::load(own);
        for (int i = first; i < end; ++i) {
            const Keys job = Keys::load(keys, i * kLanes);
            soonest.store(keys, (i - count) * kLanes);
            Keys later = (higher(job, soonest) & ticks) + gather(step, job & ranks);
            for (int k = count - 1; k > 0; --k) {
                const Keys other = Keys::load(own, k * kLanes);
                higher(later, other).store(own, k * kLanes), later = lower(later, other);
            }
            soonest = later;
        }
        soonest.store(own);
    }
};

struct StageAnneal {
    OrderPricer pricer;
    const u32* steps;  // see LaneDispatcher; null if that doesn't serve
    int rank_bits;
    int* current;  // the rest as in GeneralAnneal
    int* orders;
    i64* costs;
    u64* moves;
    const float* noise;
    u32 key;
    int first_step;
    int last_step;
    float sum_weight;
    float makespan_weight;
    float ends_weight;  // of `last_ends`, which shows the way across a makespan's plateaus
    int reach;
    int run_levels;
    int swap_rate;
    int dwell;
    int overhang;

    // See `stage_bytes` in Python.
    template <Shop shop>
    ROUTINE void run(int member, char* scratch) const {
        if constexpr (shop != kOrdinary) return;
        const Terms& terms = pricer.terms;
        const int jobs = pricer.problem.jobs, machines = terms.firsts[pricer.problem.machines()];
        Outcome* const outcomes = reinterpret_cast<Outcome*>(scratch);
        u32* const room = reinterpret_cast<u32*>(outcomes + kLanes);
        const LaneDispatcher lanes{
            pricer.problem,          terms, steps, rank_bits, room + 3 * machines * kLanes, room,
            room + machines * kLanes};
        int* const order = current + i64(member) * jobs;
        const u32 stream = draw(key, member);
        once([&] {
            outcomes[0] =
                dispatch(pricer.problem, terms, jobs, [=](int i) { return order[i]; }, room);
        });
        Outcome now = outcomes[0];
        i64 best = costs[member];
        for (int step = first_step; step < last_step && jobs > 1; ++step) {
            const u32 step_key = draw(stream, 2 * step + 1);
            const int aim = draw_below(stream, step / dwell * 2, jobs + overhang) - overhang;
            const int first = lower(higher(aim, 0), higher(jobs - kLanes / 2, 0));
            if (steps)
                price_in_lanes(lanes, order, first, step_key, step > first_step && step % dwell,
                               outcomes);
            else
                price_apart(order, first, step_key, room, outcomes);

            const float* const own_noise = noise + draw(step_key, kLanes) % kNoiseSize;
            const auto prices = Lanes<float>::of([&](int lane) {
                const Outcome tried = outcomes[lane];
                return float(tried.sum - now.sum) * sum_weight
                    + float(int(tried.makespan - now.makespan)) * makespan_weight
                    + float(tried.last_ends - now.last_ends) * ends_weight + own_noise[lane];
            });
            const float least = prices.least();
            if (least >= noise[draw(step_key, kLanes + 1) % kNoiseSize]) continue;
            const int lane = if_less(least, prices, kLanes, Lanes<float>::index()).least();
            now = outcomes[lane];
            make(placed_move(step_key, lane, first), order, lanes.line + jobs * kLanes);
            if (const i64 cost = terms.cost(now.sum, now.makespan); cost <= best)
                best = cost,
                for_lanes(jobs, [&](int i) { orders[i64(member) * jobs + i] = order[i]; });
        }
        once([&] {
            costs[member] = best, moves[member] += kLanes * (jobs > 1 ? last_step - first_step : 0);
        });
    }

private:
    struct PlacedMove {
        Move move;
        int at;

        DEVICE int source(int position) const { return at + move.source(position - at); }
    };

    DEVICE PlacedMove placed_move(u32 step_key, int lane, int first) const {
        const u32 own_key = draw(step_key, lane);
        const int jobs = pricer.problem.jobs - first;
        const Move move = Move::drawn(own_key, jobs, reach, run_levels, swap_rate);
        return {move, first + draw_below(own_key, 7, lower(jobs - move.span() + 1, kLanes / 2))};
    }

    static DEVICE void make(PlacedMove placed, int* order, u32* room) {
        for_lanes(placed.move.span(),
                  [=](int i) { room[i] = order[placed.source(placed.at + i)]; });
        for_lanes(placed.move.span(), [=](int i) { order[placed.at + i] = room[i]; });
    }

    DEVICE void price_in_lanes(const LaneDispatcher& lanes, const int* order, int first,
                               u32 step_key, bool resumes, Outcome* outcomes) const {
        auto key_of = [&](int job) { return pricer.terms.release[job] << rank_bits | job; };
        sync_lanes();
        for (int i = resumes ? first : 0; i < pricer.problem.jobs; ++i)
            Lanes<u32>(key_of(order[i])).store(lanes.line, i * kLanes);
        for_lanes(kLanes, [&](int lane) {
            const PlacedMove placed = placed_move(step_key, lane, first);
            for (int i = placed.at; i < placed.at + placed.move.span(); ++i)
                lanes.line[i * kLanes + lane] = key_of(order[placed.source(i)]);
        });
        lanes.run(first, resumes);
        for_lanes(kLanes, [&](int lane) { outcomes[lane] = lanes.outcome(lane); });
    }

    ROUTINE void price_apart(const int* order, int first, u32 step_key, u32* room,
                             Outcome* outcomes) const {
        for_lanes(kLanes, [&](int lane) {
            const PlacedMove placed = placed_move(step_key, lane, first);
            outcomes[lane] = dispatch(
                pricer.problem, pricer.terms, pricer.problem.jobs,
                [=](int i) { return order[placed.source(i)]; }, room + lane * pricer.lane_words);
        });
    }
};
