// Annealing under any rules and objectives. A step evaluates 32 moves in full, a lane each, and
// goes on as GeneralAnneal does. One warp runs one member's chain.
#pragma once
#include "shared/move.h"
#include "shared/general/evaluator.h"

// Dispatches 32 orders at once, if each stage's machines are alike and every job needs them.
// A job in a line is a key: its arrival, and below that its rank for ties. A machine holds the key
// of its last job. The machine that is free first takes the next job, so the keys that it gives up
// come in rising order, which is the next stage's line with no sorting.
struct LaneDispatcher {
    const Problem& problem;
    const Constraints& constraints;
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
            const int count = constraints.firsts[stage + 1] - constraints.firsts[stage];
            u32 *const own = held + constraints.firsts[stage] * kLanes,
                       *const kept = saved + constraints.firsts[stage] * kLanes;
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
    DEVICE Totals totals(int lane) const {
        const int jobs = problem.jobs, last = problem.machines() - 1;
        Totals totals{};
        for (int i = constraints.ranking.weights ? 0 : jobs - 1; i < jobs; ++i) {
            const u32 key = line[i * kLanes + lane];
            constraints.ranking.add(totals, key & ((1 << rank_bits) - 1), key >> rank_bits);
        }
        for (int k = constraints.firsts[last]; k < constraints.firsts[last + 1]; ++k)
            totals.last_ends += held[k * kLanes + lane] >> rank_bits;
        return totals;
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

// For each lane its totals, and words enough for an Evaluator or a LaneDispatcher. Then an order.
constexpr int exact_anneal_bytes(int jobs, int words) {
    return kLanes * (64 + 6 * words) + 8 * jobs;
}
static_assert(sizeof(Totals) <= 64);

struct ExactAnneal {
    Evaluator evaluator;
    const u32* steps;  // see LaneDispatcher; null if that doesn't serve
    int rank_bits;
    int* current;  // the rest as in GeneralAnneal
    int* orders;
    i64* costs;
    u64* moves;
    const float* noise;
    const float* weights;
    u32 key;
    int first_step;
    int last_step;
    int reach;
    int run_levels;
    int swap_rate;
    int dwell;
    int overhang;

    template <Shop shop>
    ROUTINE void run(int member, char* scratch) const {
        const Constraints& constraints = evaluator.constraints;
        const int jobs = evaluator.problem.jobs;
        const int cells = steps ? constraints.firsts[evaluator.problem.machines()] * kLanes : 0;
        Totals* const tried = reinterpret_cast<Totals*>(scratch);
        scratch = reinterpret_cast<char*>(tried + kLanes);
        u32* const room = reinterpret_cast<u32*>(scratch);
        const LaneDispatcher lanes{evaluator.problem, constraints, steps,       rank_bits,
                                   room + 3 * cells,  room,        room + cells};
        int* const order = current + i64(member) * jobs;
        u32* const spare = steps ? lanes.line + jobs * kLanes : room;
        const u32 stream = draw(key, member);
        once([&] { tried[0] = evaluate<shop>({}, order, scratch, 0); });
        Totals now = tried[0];
        i64 best = costs[member];
        for (int step = first_step; step < last_step && jobs > 1; ++step) {
            const u32 step_key = draw(stream, 2 * step + 1);
            const int aim = draw_below(stream, step / dwell * 2, jobs + overhang) - overhang;
            const int first = lower(higher(aim, 0), higher(jobs - kLanes / 2, 0));
            in_form<kLikeMachines>(steps, [&](auto in_lanes) {
                if constexpr (shop == kOrdinary && decltype(in_lanes)::holds)
                    evaluate_in_lanes(lanes, order, first, step_key,
                                      step > first_step && step % dwell, tried);
                else
                    for_lanes(kLanes, [&](int lane) {
                        tried[lane] = evaluate<shop>(placed_move(step_key, lane, first), order,
                                                     scratch, lane);
                    });
            });

            const float* const own_noise = noise + draw(step_key, kLanes) % kNoiseSize;
            const auto prices = Lanes<float>::of(
                [&](int lane) { return change(now, tried[lane]) + own_noise[lane]; });
            const float least = prices.least();
            if (least >= noise[draw(step_key, kLanes + 1) % kNoiseSize]) continue;
            const int lane = if_less(least, prices, kLanes, Lanes<float>::index()).least();
            now = tried[lane];
            make(placed_move(step_key, lane, first), order, spare);
            if (const i64 cost = constraints.ranking.cost(now); cost <= best)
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
        const int jobs = evaluator.problem.jobs - first;
        const Move move = Move::drawn(own_key, jobs, reach, run_levels, swap_rate);
        return {move, first + draw_below(own_key, 7, lower(jobs - move.span() + 1, kLanes / 2))};
    }

    static DEVICE void make(PlacedMove placed, int* order, u32* room) {
        for_lanes(placed.move.span(),
                  [=](int i) { room[i] = order[placed.source(placed.at + i)]; });
        for_lanes(placed.move.span(), [=](int i) { order[placed.at + i] = room[i]; });
    }

    DEVICE float change(const Totals& from, const Totals& to) const {
        float sum = 0;
        UNROLL
        for (int i = 0; i < kObjectives; ++i) sum += float(to.of[i] - from.of[i]) * weights[i];
        return sum + float(to.last_ends - from.last_ends) * weights[kObjectives];
    }

    DEVICE void evaluate_in_lanes(const LaneDispatcher& lanes, const int* order, int first,
                                  u32 step_key, bool resumes, Totals* tried) const {
        auto key_of = [&](int job) {
            return evaluator.constraints.release[job] << rank_bits | job;
        };
        sync_lanes();
        for (int i = resumes ? first : 0; i < evaluator.problem.jobs; ++i)
            Lanes<u32>(key_of(order[i])).store(lanes.line, i * kLanes);
        for_lanes(kLanes, [&](int lane) {
            const PlacedMove placed = placed_move(step_key, lane, first);
            for (int i = placed.at; i < placed.at + placed.move.span(); ++i)
                lanes.line[i * kLanes + lane] = key_of(order[placed.source(i)]);
        });
        lanes.run(first, resumes);
        for_lanes(kLanes, [&](int lane) { tried[lane] = lanes.totals(lane); });
    }

    template <Shop shop>
    ROUTINE Totals evaluate(PlacedMove placed, const int* order, char* scratch, int lane) const {
        auto job_at = [=](int i) { return order[placed.source(i)]; };
        return evaluator.totals<shop>(evaluator.problem.jobs, job_at, scratch, lane);
    }
};
