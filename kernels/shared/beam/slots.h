// Jobs that are free in some node of a layer sit side by side in slots, so that few lanes are
// wasted. When a whole block of slots can be spared, they close up, and keep their order.
#pragma once
#include "shared/beam/scale.h"

struct Slots {
    Problem problem;
    const u16* job_prices;  // (beams, 2, jobs): see Guide
    int* jobs;              // (beams, most): the job in each slot
    int* of_job;            // (beams, jobs): the reverse
    u32* in_use;            // (beams, 2, most / 32) bits: as marked, and as last packed
    u8* tables;             // (beams, most / 32, machines + 2, 32) Fractions: times, then prices
    int most;               // a multiple of 32

    DEVICE Slots of(i64 beam) const {
        Slots own = *this;
        own.job_prices += beam * 2 * problem.jobs, own.of_job += beam * problem.jobs;
        own.jobs += beam * most, own.in_use += beam * 2 * (most / kLanes);
        own.tables += beam * most * (problem.machines() + 2) * sizeof(Fraction);
        return own;
    }
    DEVICE int block_size() const { return (problem.machines() + 2) * kLanes; }
    DEVICE Fraction* times(int block) const {
        return reinterpret_cast<Fraction*>(tables) + block * block_size();
    }
    DEVICE Fraction* prices(int block, int side) const {
        return times(block) + (problem.machines() + side) * kLanes;
    }

    // One warp, as are the rest.
    ROUTINE void fill(int count, Scale scale) const {
        for_lanes(blocks_for(count) * kLanes, [&](int slot) {
            const int job = jobs[lower(slot, count - 1)], block = slot / kLanes,
                      lane = slot % kLanes;
            if (slot < count) of_job[job] = slot;
            UNROLL_LITTLE
            for (int k = 0; k < problem.machines(); ++k)
                times(block)[k * kLanes + lane] =
                    as_fraction(scale.floor(int(problem.job(job)[k])));
            for (int side = 0; side < 2; ++side)
                prices(block, side)[lane] = as_fraction(job_prices[side * problem.jobs + job]);
        });
    }

    DEVICE void mark_free(Node node, int count) const {
        for_lanes(blocks_for(count), [&](int i) { set_bits(in_use + i, ~node.taken()[i]); });
    }

    // Drops the slots that no node has marked, if that saves a block. Returns how many are left.
    ROUTINE int pack(int count) const {
        const int blocks = blocks_for(count);
        const int marked = sum_of(blocks, [&](int i) { return count_bits(in_use[i]); });
        const bool saves = blocks_for(marked) < blocks;
        once([&] {
            for (int i = 0, next = 0; saves && i < blocks; ++i)
                for (u32 bits = in_use[i]; bits; bits &= bits - 1)
                    jobs[next++] = jobs[i * kLanes + lowest_bit(bits)];
        });
        for_lanes(most / kLanes,
                  [&](int i) { in_use[most / kLanes + i] = in_use[i], in_use[i] = 0; });
        return saves ? marked : count;
    }

    // Copies a parent's bits to its child, without those of the slots just dropped. One lane.
    DEVICE void renumber(const u32* parent, u32* child, int old_count) const {
        u64 free = 0;  // bits that wait to fill a word
        int waiting = 0;
        for (int i = 0; i < blocks_for(old_count); ++i) {
            const u32 kept = in_use[most / kLanes + i];
            u32 bits = ~parent[i];
            for (u32 holes = ~kept; holes;) {
                const u32 below = (1u << lowest_bit(holes)) - 1;
                bits = (bits & below) | (bits >> 1 & ~below), holes = (holes & (holes - 1)) >> 1;
            }
            free |= u64(bits) << waiting, waiting += count_bits(kept);
            if (waiting >= kLanes) *child++ = ~u32(free), free >>= kLanes, waiting -= kLanes;
        }
        if (waiting) *child = ~u32(free);
    }
};
