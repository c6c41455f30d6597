// A machine's bound is its load plus the time that it has lost at both sides, and a node's bound is
// the highest of them. A child's follows from the idle time that its job causes.
#pragma once
#include "shared/beam/slots.h"

// What one node tells its children at one side. It lives in scratch, in scaled ticks.
struct Outlook : Broadcasts<4> {
    enum Row {
        kGaps,       // from the last machine's front to this one's
        kHeadroom,   // from a machine's bound up to the node's
        kIdleCosts,  // these two: see Guide
        kWorkCredits,
    };
    static DEVICE constexpr int outlook_words(int row) { return 4 * row + 16; }

    // How far a child's bound may rise. Negative if the node itself can't beat the upper bound.
    DEVICE int& slack() const { return words[4 * length]; }
};

// A side's gaps between neighbouring fronts. The first machine's means nothing.
DEVICE Ints gaps_at(Node node, int side, int k) {
    const int* const front = node.front(side) + k;
    return higher(Ints::load(front) - Ints::load(side ? front + 1 : front - 1), 0);
}

// How much more side 1 has than side 0: of live children, and of rise in their bounds.
struct Lean {
    int alive, rise;

    DEVICE Lean operator+(Lean other) const { return {alive + other.alive, rise + other.rise}; }
    // The side with fewer live children; failing that, the one where their bounds are higher.
    DEVICE int side() const { return alive ? alive < 0 : rise > 0; }
};

struct Bounds {
    const int* loads;  // (row): each machine's total time, and far below zero in the padding
    Scale scale;
    int upper_bound;

    DEVICE Ints of_machines(Node node, int k) const {
        return Ints::load(loads + k) + Ints::load(node.idle(0) + k) + Ints::load(node.idle(1) + k);
    }

    // Fills in the gaps, the headroom and the slack. Returns the node's bound.
    DEVICE int look_out(Node node, int side, Outlook outlook) const {
        Ints highest = 0;
        for (int k = 0; k < node.row; k += kLanes) highest = higher(highest, of_machines(node, k));
        const int bound = highest.most();
        sync_lanes();
        for (int k = 0; k < node.row; k += kLanes) {
            outlook.store(Outlook::kGaps, k, scale.ceiling(gaps_at(node, side, k)));
            outlook.store(Outlook::kHeadroom, k, scale.ceiling(bound - of_machines(node, k)));
        }
        once([&] {
            outlook.slack() = bound < upper_bound ? scale.floor(upper_bound - 1 - bound) : -1;
        });
        return bound;
    }

    // What the children at one side, in the blocks from `first` up to `end`, add to a node's lean.
    ROUTINE Lean lean(Node node, const Slots& slots, int side, int first, int end,
                      Outlook outlook) const {
        const int machines = slots.problem.machines();
        look_out(node, side, outlook);
        const Shorts deadly = lower(outlook.slack() + 1, kTop);
        int alive = 0, risen = 0;
        for (int block = first; block < end; ++block) {
            Fractions lead, most;
            UNROLL_LITTLE
            for (int i = 0; i < machines; ++i) {
                const int k = side ? machines - 1 - i : i;
                const Fractions idle = monus(lead, outlook.load(Outlook::kGaps, k));
                lead = wrapped_sum(idle, Fractions::load(slots.times(block) + k * kLanes));
                most = higher(most, monus(idle, outlook.load(Outlook::kHeadroom, k)));
            }
            const Shorts rise = higher(as_wholes(most), Shorts::from_bits(node.taken()[block]));
            alive += count_bits(bits_less(rise, deadly)), risen += lower(rise, deadly).sum();
        }
        return side ? Lean{alive, risen} : Lean{-alive, -risen};
    }
};
