// Chooses the children of a layer that live on.
#pragma once
#include "shared/beam/beam.h"

constexpr int shortlist_bytes(int width, int slots) { return 8 * (3 * width + 64 + slots); }

// Children in the order of their parents and slots. It has room for `capacity(beam)` of them.
struct Shortlist {
    u32 *grades, *children;  // a child is its parent's index × 2^slot_bits + its slot
    u32 least;               // of the layer's guides
    int size = 0;
    u32 cutoff = kNoChild;  // only guides below this need be listed
    bool trimmed = false;

    template <class AnyBeam>
    static int capacity(const AnyBeam& beam) {
        return shortlist_bytes(beam.width(), beam.most_slots()) / 8;
    }

    template <class AnyBeam>
    void collect(const AnyBeam& beam, int slot_bits) {
        const int blocks = beam.blocks(), full = capacity(beam) - beam.most_slots();
        for (int parent = 0, count = beam.state.node_count; parent < count; ++parent) {
            const Offspring of_node = beam.offspring[parent];
            if (of_node.least >= cutoff) continue;
            const u16* const own = beam.guides_of(parent);
            const Shorts limit = lower(cutoff - of_node.base, u32(kDead));
            for (int block = 0; block < blocks; block += 2) {
                u64 bits = bits_less(Shorts::load(own + block * kLanes), limit);
                if (block + 1 < blocks)
                    bits |= u64(bits_less(Shorts::load(own + (block + 1) * kLanes), limit))
                        << kLanes;
                for (; bits; bits &= bits - 1, ++size) {
                    const int slot = block * kLanes + __builtin_ctzll(bits);
                    grades[size] = grade_of(of_node.base + own[slot] - least);
                    children[size] = parent << slot_bits | slot;
                }
            }
            if (size > full) trim(beam.width());
        }
    }

    // Keeps the `width` best. Sorting would mispredict a branch a child.
    void trim(int width) {
        if (size <= width) return;
        u32 last = 0, counts[kGrades];
        for (int i = 0; i < size; ++i) last = higher(last, grades[i]);
        for (u32 grade = 0; grade <= last; ++grade) counts[grade] = 0;
        for (int i = 0; i < size; ++i) ++counts[grades[i]];
        int better = size - counts[last];
        while (better >= width) better -= counts[--last];
        int kept = 0, room = width - better;  // for those of the last grade
        for (int i = 0; i < size; ++i) {
            const bool tied = grades[i] == last, lives = (grades[i] < last) | (tied & (room > 0));
            grades[kept] = grades[i], children[kept] = children[i];
            kept += lives, room -= tied & lives;
        }
        size = kept, cutoff = least + grade_start(last), trimmed = true;
    }

    // Lists whole grades, from the least guide up to this one.
    void cut_off_after(i64 guide) {
        cutoff = least + grade_start(grade_of(lower<i64>(guide - least, kNoChild)) + 1);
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
template <class AnyBeam>
ROUTINE static void choose_children(const AnyBeam& beam, int depth, CutoffGuess& guess, u32* room) {
    const int width = beam.width(), side = beam.state.side, slot_bits = beam.slot_bits();
    i64 sum = 0, parents = 0, least = kNoChild;
    for (int i = 0; i < beam.state.node_count; ++i) {
        const u32 own = beam.offspring[i].least;
        sum += own == kNoChild ? 0 : own, parents += own != kNoChild;
        least = lower<i64>(least, own);
    }
    const i64 mean = sum / higher<i64>(parents, 1);
    Shortlist list{room, room + Shortlist::capacity(beam), u32(least)};
    for (i64 margin = 1 + guess.above_least[side] / 8;; margin *= 4) {
        const bool guesses = guess.known[side] && margin <= guess.above_least[side];
        list.size = 0, list.cutoff = kNoChild;
        if (guesses) list.cut_off_after(higher(mean + guess.above_mean[side], least) + margin);
        list.collect(beam, slot_bits);
        list.trim(width);
        if (list.trimmed || !guesses) break;
    }
    guess.known[side] = list.trimmed;
    guess.above_mean[side] = list.cutoff - mean, guess.above_least[side] = list.cutoff - least;

    for (int i = 0; i < list.size; ++i) {
        const int parent = list.children[i] >> slot_bits,
                  slot = list.children[i] - (parent << slot_bits);
        beam.link(depth, i, parent, slot);
    }
    beam.state.node_count = list.size, beam.state.dropped |= list.trimmed;
}
