// A layer of a whole batch of beams on the GPU, as a row of launches that need no word from the
// host: expand, find the guide of the last child to live digit by digit, link the children up to
// it, and open the next layer.
#pragma once
#include "shared/beam/beam.h"

constexpr int kDigits = 256, kPasses = 4;

struct Layers {
    Beams beams;
    u32* counts;  // (beams, kPasses, kDigits): of guides that share all earlier digits with the cut
    u32* tallies;  // (beams, portions, 2): the children below the cut, and at it
    int portions;  // of each beam: a run of nodes, which one warp looks through
    int depth;
};

// One beam's share of those.
struct Layer {
    const Beam beam;
    u32 *const counts, *const tallies;
    const int portions, depth;

    DEVICE Layer(const Layers& all, int index)
        : beam(all.beams, index),
          counts(all.counts + index * kPasses * kDigits),
          tallies(all.tallies + index * 2 * all.portions),
          portions(all.portions),
          depth(all.depth) {}

    // Children live if their guide is below `guide`, and so do the first `ties` at it.
    struct Cut {
        u32 guide, ties;
    };

    DEVICE bool grows() const { return beam.grows(depth); }
    DEVICE u32 live_children() const {
        return sum_of(kDigits, [&](int digit) { return counts[digit]; });
    }
    DEVICE bool crowded() const { return live_children() > u32(beam.nodes.width); }

    // Each lane adds up eight digits, so that only one run of eight is looked through.
    DEVICE Cut cut(int passes) const {
        constexpr int kRun = kDigits / kLanes;
        Cut cut{0, u32(beam.nodes.width)};
        for (int pass = 0; pass < passes; ++pass) {
            const u32* const count = counts + pass * kDigits;
            u32 through = 0;
            for (int i = 0; i < kRun; ++i) through += count[this_lane() * kRun + i];
            for (int gap = 1; gap < kLanes; gap *= 2) {
                const u32 earlier = __shfl_up_sync(kWholeWarp, through, gap);
                if (this_lane() >= gap) through += earlier;
            }
            const int runs = count_bits(__ballot_sync(kWholeWarp, through < cut.ties));
            if (runs) cut.ties -= __shfl_sync(kWholeWarp, through, runs - 1);
            int digit = runs * kRun;
            while (count[digit] < cut.ties) cut.ties -= count[digit++];
            cut.guide = cut.guide * kDigits + digit;
        }
        return cut;
    }
    DEVICE Cut final_cut() const { return crowded() ? cut(kPasses) : Cut{kNoChild, 0}; }

    // Calls see(node, slot, guide) in every lane at once, in order, for nodes with a child up to
    // `most`.
    template <class See>
    DEVICE void look_through(int portion, u32 most, See see) const {
        const i64 nodes = beam.state.node_count;
        const int slots = beam.blocks() * kLanes;
        for (int node = nodes * portion / portions; node < nodes * (portion + 1) / portions;
             ++node) {
            const Brood brood = beam.broods[node];
            if (brood.least == kNoChild || brood.least > most) continue;
            for (int slot = this_lane(); slot < slots; slot += kLanes) {
                const u32 own = beam.guides_of(node)[slot];
                see(node, slot, own == kDead ? kNoChild : brood.base + own);
            }
        }
    }
};

struct ExpandNodes {
    Layers layers;

    template <Shop shop>
    ROUTINE void run(int item, char* scratch) const {
        const int width = layers.beams.nodes.width, node = item % width;
        const Layer layer(layers, item / width);
        if (!layer.grows() || node >= layer.beam.state.node_count) return;
        if (node == 0)  // it was placed as the layer opened
            for_lanes(kPasses * kDigits, [&](int i) { layer.counts[i] = 0; });
        else
            layer.beam.place<shop>(layer.depth, node);
        layer.beam.expand<shop>(layer.depth, node, 1, scratch);
    }
};

struct CountDigits {
    Layers layers;
    int digit;  // 0 is the highest byte

    template <Shop>
    ROUTINE void run(int item, char* scratch) const {
        const Layer layer(layers, item / layers.portions);
        if (!layer.grows() || (digit > 0 && !layer.crowded())) return;
        u32* const own = reinterpret_cast<u32*>(scratch);
        const u32 prefix = layer.cut(digit).guide;
        for_lanes(kDigits, [&](int i) { own[i] = 0; });
        layer.look_through(item % layers.portions, kNoChild, [&](int, int, u32 guide) {
            const u32 leading = guide >> 8 * (kPasses - 1 - digit);
            if (guide != kNoChild && leading / kDigits == prefix)
                atomicAdd(own + leading % kDigits, 1u);
        });
        for_lanes(kDigits, [&](int i) {
            if (own[i]) atomicAdd(layer.counts + digit * kDigits + i, own[i]);
        });
    }
};

struct TallyChildren {
    Layers layers;

    template <Shop>
    ROUTINE void run(int item, char*) const {
        const Layer layer(layers, item / layers.portions);
        if (!layer.grows()) return;
        const int portion = item % layers.portions;
        const Layer::Cut cut = layer.final_cut();
        u32 below = 0, tied = 0;
        layer.look_through(portion, cut.guide, [&](int, int, u32 guide) {
            below += guide < cut.guide, tied += guide == cut.guide;
        });
        below = Lanes<u32>(below).sum(), tied = Lanes<u32>(tied).sum();
        once([&] { layer.tallies[2 * portion] = below, layer.tallies[2 * portion + 1] = tied; });
    }
};

struct LinkChildren {
    Layers layers;

    template <Shop>
    ROUTINE void run(int item, char*) const {
        const Layer layer(layers, item / layers.portions);
        if (!layer.grows()) return;
        const Beam& beam = layer.beam;
        const int portion = item % layers.portions;
        const Layer::Cut cut = layer.final_cut();
        const u32 earlier_lanes = (1u << this_lane()) - 1;
        u32 tied = sum_of(portion, [&](int i) { return layer.tallies[2 * i + 1]; });
        u32 linked =
            sum_of(portion, [&](int i) { return layer.tallies[2 * i]; }) + lower(tied, cut.ties);
        layer.look_through(portion, cut.guide, [&](int node, int slot, u32 guide) {
            const u32 ties = __ballot_sync(kWholeWarp, guide == cut.guide);
            const bool lives = guide < cut.guide
                || (guide == cut.guide && tied + count_bits(ties & earlier_lanes) < cut.ties);
            const u32 living = __ballot_sync(kWholeWarp, lives);
            if (lives)
                beam.nodes.set_link(layer.depth, linked + count_bits(living & earlier_lanes),
                                    {node, beam.slots.jobs[slot], beam.broods[node].side});
            tied += count_bits(ties), linked += count_bits(living);
        });
    }
};

struct OpenLayers {
    Layers layers;

    template <Shop shop>
    ROUTINE void run(int index, char* scratch) const {
        const Layer layer(layers, index);
        if (!layer.grows()) return;
        const Beam& beam = layer.beam;
        const u32 live = layer.live_children(), width = beam.nodes.width;
        once([&] {
            beam.state.node_count = lower(live, width), beam.state.dropped |= live > width;
        });
        if (beam.grows(layer.depth + 1)) beam.open<shop>(layer.depth + 1, scratch);
    }
};
