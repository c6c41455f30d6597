// Jobs that are free in some node sit side by side in slots, so that few lanes are wasted.
#pragma once
#include "shared/beam/nodes.h"

constexpr int kPackEvery = 16;  // layers

struct Slots {
    Problem problem;
    u32* status;
    int* slot_jobs;      // (2, slots): the job in each slot; then, while packing, its old slot
    int* job_slots;      // (jobs)
    u32* slots_in_use;   // (slots / 32) bits
    u32* slot_times;     // (slots / 32, machines, 32), packed as narrow as the lanes
    float* slot_floats;  // the same as floats
    u32 incumbent;
    int free_jobs;

    DEVICE int machines() const { return problem.machines(); }
    DEVICE int most_blocks() const { return blocks_for(free_jobs); }
    DEVICE int blocks() const { return blocks_for(status[kSlotCount]); }
    DEVICE bool narrow() const {
        return kHasNarrowLanes && incumbent + problem.longest_job < kNarrowLimit;
    }

    // Packing the slots takes three steps: this for each node, in one lane, ...
    DEVICE void mark_free(Node node) const {
        for (int block = 0; block < blocks(); ++block)
            set_bits(slots_in_use + block, ~node.taken()[block]);
    }

    // ... this on one warp, ...
    ROUTINE void pack() const {
        once([&] {
            int count = 0;
            for (int block = 0, block_count = blocks(); block < block_count; ++block) {
                for (u32 bits = slots_in_use[block]; bits; bits &= bits - 1, ++count) {
                    const int slot = block * kLanes + lowest_bit(bits);
                    slot_jobs[count] = slot_jobs[slot], slot_jobs[free_jobs + count] = slot;
                }
            }
            status[kSlotCount] = count;
        });
        fill();
    }

    // ... and this for each node again. A slot only ever moves down, so it can work in place.
    DEVICE void renumber(Node node) const {
        u32* const taken = node.taken();
        const int count = status[kSlotCount], *const old_slots = slot_jobs + free_jobs;
        for (int first = 0; first < count; first += kLanes) {
            u32 free = 0;
            for (int lane = 0; lane < lower(kLanes, count - first); ++lane) {
                const u32 old = old_slots[first + lane];
                free |= (~taken[old / kLanes] >> old % kLanes & 1) << lane;
            }
            taken[first / kLanes] = ~free;
        }
    }

    ROUTINE void fill() const {
        const int count = status[kSlotCount];
        for_lanes(most_blocks(), [&](int block) { slots_in_use[block] = 0; });
        for_lanes(blocks() * kLanes, [&](int slot) {
            if (slot < count) job_slots[slot_jobs[slot]] = slot;
            for (int k = 0; k < machines(); ++k) {
                const u32 time = slot < count ? problem.job(slot_jobs[slot])[k] : 0;
                const int at = (slot / kLanes * machines() + k) * kLanes + slot % kLanes;
                slot_floats[at] = time;
                if (narrow())
                    reinterpret_cast<u16*>(slot_times)[at] = time;
                else
                    slot_times[at] = time;
            }
        });
    }
};
