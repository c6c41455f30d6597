// Chooses the children of a layer that live on.
#pragma once
#include "shared/beam/beam.h"

// Children in the order of their parents and slots. It has room for `capacity(beam)` of them.
struct Shortlist {
    u32 *guides, *children;  // a child is its parent's index × slots.most + its slot
    int size = 0;
    u32 cutoff = kNoChild;  // only guides below this need be listed
    bool trimmed = false;

    // See `shortlist_bytes` in Python.
    static int capacity(const Beam& beam) { return 3 * beam.nodes.width + 64 + beam.slots.most; }

    void collect(const Beam& beam, int slot_bits) {
        const int blocks = beam.blocks(), full = capacity(beam) - beam.slots.most;
        for (int parent = 0, count = beam.state.node_count; parent < count; ++parent) {
            const Brood brood = beam.broods[parent];
            if (brood.least >= cutoff) continue;
            const u16* const own = beam.guides_of(parent);
            const Shorts limit = lower(cutoff - brood.base, u32(kDead));
            for (int block = 0; block < blocks; block += 2) {
                u64 bits = bits_less(Shorts::load(own + block * kLanes), limit);
                if (block + 1 < blocks)
                    bits |= u64(bits_less(Shorts::load(own + (block + 1) * kLanes), limit))
                        << kLanes;
                for (; bits; bits &= bits - 1, ++size) {
                    const int slot = block * kLanes + __builtin_ctzll(bits);
                    guides[size] = brood.base + own[slot],
                    children[size] = parent << slot_bits | slot;
                }
            }
            if (size > full) trim(beam.nodes.width);
        }
    }

    // Keeps the `width` best, found digit by digit. Sorting would mispredict a branch a child.
    void trim(int width) {
        if (size <= width) return;
        u32 low = kNever, high = 0;
        for (int i = 0; i < size; ++i) low = lower(low, guides[i]), high = higher(high, guides[i]);
        u32 ties = width;  // how many of those from `low` to `high` live on
        while (low < high) {
            const int shift = higher(24 - __builtin_clz(high - low), 0);
            u32 counts[257] = {};
            for (int i = 0; i < size; ++i) ++counts[lower((guides[i] - low) >> shift, 256u)];
            u32 digit = 0;
            while (counts[digit] < ties) ties -= counts[digit++];
            low += digit << shift, high = lower(high, low + (1u << shift) - 1);
        }
        int kept = 0;
        for (int i = 0; i < size; ++i) {
            const bool tied = guides[i] == low, lives = (guides[i] < low) | (tied & (ties > 0));
            guides[kept] = guides[i], children[kept] = children[i];
            kept += lives, ties -= tied & lives;
        }
        size = kept, cutoff = low, trimmed = true;
    }
};

// Most children lose, and a good guess at the cutoff keeps them off the list. The guess changes
// only the time taken: if it proves too low, the list is made again.
struct CutoffGuess {
    // At each side, how far the last cutoff lay above the parents' mean best child and the very
    // best.
    i64 above_mean[2], above_least[2];
    bool known[2];
};

// Links the next layer's nodes.
ROUTINE static void choose_children(const Beam& beam, int depth, CutoffGuess& guess, u32* room) {
    const int width = beam.nodes.width, side = beam.state.side, slot_bits = beam.nodes.job_bits;
    i64 sum = 0, parents = 0, least = kNoChild;
    for (int i = 0; i < beam.state.node_count; ++i) {
        const u32 own = beam.broods[i].least;
        sum += own == kNoChild ? 0 : own, parents += own != kNoChild,
            least = lower<i64>(least, own);
    }
    const i64 mean = sum / higher<i64>(parents, 1);
    Shortlist list{room, room + Shortlist::capacity(beam)};
    for (i64 margin = 1 + guess.above_least[side] / 8;; margin *= 4) {
        const bool guesses = guess.known[side] && margin <= guess.above_least[side];
        list.size = 0;
        list.cutoff = guesses ? higher(mean + guess.above_mean[side], least) + margin : kNoChild;
        list.collect(beam, slot_bits);
        list.trim(width);
        if (list.trimmed || !guesses) break;
    }
    guess.known[side] = list.trimmed;
    guess.above_mean[side] = list.cutoff - mean, guess.above_least[side] = list.cutoff - least;

    for (int i = 0; i < list.size; ++i) {
        const int parent = list.children[i] >> slot_bits,
                  slot = list.children[i] - (parent << slot_bits);
        beam.nodes.set_link(depth, i, {parent, beam.slots.jobs[slot], beam.broods[parent].side});
    }
    beam.state.node_count = list.size, beam.state.dropped |= list.trimmed;
}
