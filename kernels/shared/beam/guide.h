// The number by which a layer's children are ranked.
#pragma once
#include "shared/beam/slots.h"

constexpr float kDead = 3e38f;  // the guide of a child that can't beat the incumbent
constexpr int kFixedPoint = 1 << 16;

struct Guide {
    const float* depth_weights;    // (free_jobs, 4): see Weights
    const float* machine_weights;  // (2, machines): of idle time, as seen from each end
    float wanted_gap;
    float excess_weight;

    struct Weights {
        float idle, gap, excess_from, bound;
    };

    // A guide is the bound, plus penalties for the share of time that each machine has stood idle,
    // for machines too close behind the one before, and for machines whose own bounds run high.
    // Every back end does this float arithmetic in this order, so all get the same bits.
    template <Shop shop, class Time, class Found>
    DEVICE void rank(const Slots& slots, int depth, Node from, int side, const Time* bounds,
                     const u32* rests, float* floats, Found found) const {
        using Floats = Lanes<float>;
        const int m = slots.machines();
        const Weights weights = reinterpret_cast<const Weights*>(depth_weights)[depth];
        const float *const own_weights = machine_weights + side * m, gap = wanted_gap;
        const float* const far_weights = machine_weights + (1 - side) * m;
        const int *const front = reinterpret_cast<const int*>(from.front(side)),
                         *const idle = reinterpret_cast<const int*>(from.idle(side)),
                         *const far = reinterpret_cast<const int*>(from.front(1 - side)),
                         *const far_idle = reinterpret_cast<const int*>(from.idle(1 - side));
        // Fronts are one tick late here, so that nothing is divided by zero.
        for_lanes(m, [=](int k) {
            floats[k] = front[k] + 1;
            floats[m + k] = idle[k] - front[k] - 1;
            floats[2 * m + k] = float(int(rests[k])) - weights.excess_from;
        });
        // Whole numbers add up the same in any order.
        const u32 far_share = sum_of(m, [=](int k) {
            return int(far_weights[k] * float(far_idle[k]) / float(far[k] + 1) * kFixedPoint);
        });
        const u32 far_crowding = sum_of(m - 1, [=](int k) {
            const float lack = float(higher(int(gap) - (far[k + 1] - far[k]), 0)) / gap;
            return int(lack * lack * kFixedPoint);
        });

        for (int block = 0, block_count = slots.blocks(); block < block_count; ++block) {
            const Lanes<int> bound = Lanes<int>::load(bounds + (2 * block + side) * kLanes);
            const Floats slack = Floats::from(int(slots.incumbent) - bound);
            if (!bits_less(0.f, slack)) {
                found(block, side, kDead);
                continue;
            }
            const float* const times = slots.slot_floats + block * m * kLanes;
            Floats end = -gap, excess, share = float(far_share) / kFixedPoint;
            Floats crowding = float(far_crowding) / kFixedPoint * gap * gap;
            for (int k = 0; k < m; ++k) {
                const Floats time = Floats::load(times + machine_at(m, side, k) * kLanes),
                             before = end;
                Floats start = higher(end, floats[k]);
                end = start + time;
                const Floats lack = higher(before + gap - end, 0.f);
                // A blocked job loses the time from its end to the next machine's front as well.
                if (kLag<shop> && k + 1 < m) end = higher(end, floats[k + 1]), start = end - time;
                const Floats over = higher(start + floats[2 * m + k], 0.f);
                share = share + (start + floats[m + k]) * own_weights[k] / end;
                crowding = crowding + lack * lack;
                excess = excess + over * over;
            }
            const Floats guides = Floats::from(bound) * weights.bound + share * weights.idle
                + crowding * weights.gap + square_root(excess) * excess_weight;
            found(block, side, if_less(0.f, slack, higher(guides, 0.f), kDead));
        }
    }
};
