// A beam's layer on the GPU, as a row of launches that need no word from the host: expand, find
// the guide of the last child to live digit by digit, list the children up to it, and place them.
#pragma once
#include "shared/beam/beam.h"

constexpr int kDigits = 256, kPasses = 4;

struct Layer {
    Beam beam;
    float* guides;  // (width, slots)
    u8* sides;      // (width): the end at which each node branches
    u32* counts;    // (kPasses, kDigits): of the guides that share all earlier digits with the cut
    u32* tallies;   // (portions, 2): the children below the cut, and at it
    int portions;   // each is a run of nodes, which one warp looks through
    int depth;

    // Children live if their guide's bits are below `bits`, and so do the first `ties` at it.
    struct Cut {
        u32 bits, ties;
    };

    DEVICE bool crowded() const {
        return sum_of(kDigits, [&](int digit) { return counts[digit]; }) > u32(beam.nodes.width);
    }

    DEVICE Cut cut(int passes) const {
        Cut cut{0, u32(beam.nodes.width)};
        for (int pass = 0; pass < passes; ++pass) {
            const u32* count = counts + pass * kDigits;
            int digit = 0;
            while (count[digit] < cut.ties) cut.ties -= count[digit++];
            cut.bits = cut.bits * kDigits + digit;
        }
        return cut;
    }
    DEVICE Cut final_cut() const {
        return crowded() ? cut(kPasses) : Cut{__float_as_uint(kDead), 0};
    }

    DEVICE float* guides_of(int node) const {
        return guides + i64(node) * beam.slots.most_blocks() * kLanes;
    }

    // Calls see(node, slot, bits) in every lane at once, in the order of the links.
    template <class See>
    DEVICE void look_through(int portion, See see) const {
        const i64 nodes = beam.nodes.count(depth);
        const int slots = beam.slots.blocks() * kLanes;
        for (int node = nodes * portion / portions; node < nodes * (portion + 1) / portions; ++node)
            for (int slot = this_lane(); slot < slots; slot += kLanes)
                see(node, slot, __float_as_uint(guides_of(node)[slot]));
    }
};

struct ExpandNodes {
    Layer layer;

    template <Shop shop>
    ROUTINE void run(int node, char* scratch) const {
        if (node == 0) for_lanes(kPasses * kDigits, [&](int i) { layer.counts[i] = 0; });
        if (node >= layer.beam.nodes.count(layer.depth)) return;
        layer.beam.expand<shop, u32>(layer.depth, node, scratch,
                                     [&](int block, int side, Lanes<float> guides) {
                                         guides.store(layer.guides_of(node) + block * kLanes);
                                         if (block == 0 && this_lane() == 0)
                                             layer.sides[node] = side;
                                     });
    }
};

struct CountDigits {
    Layer layer;
    int digit;  // 0 is the highest byte

    template <Shop>
    ROUTINE void run(int portion, char* scratch) const {
        if (digit > 0 && !layer.crowded()) return;
        u32* const own = reinterpret_cast<u32*>(scratch);
        const u32 prefix = layer.cut(digit).bits;
        for_lanes(kDigits, [&](int i) { own[i] = 0; });
        layer.look_through(portion, [&](int, int, u32 bits) {
            const u32 leading = bits >> 8 * (kPasses - 1 - digit);
            if (bits < __float_as_uint(kDead) && leading / kDigits == prefix)
                atomicAdd(own + leading % kDigits, 1u);
        });
        for_lanes(kDigits, [&](int i) {
            if (own[i]) atomicAdd(layer.counts + digit * kDigits + i, own[i]);
        });
    }
};

struct TallyChildren {
    Layer layer;

    template <Shop>
    ROUTINE void run(int portion, char*) const {
        const Layer::Cut cut = layer.final_cut();
        u32 below = 0, tied = 0;
        layer.look_through(portion, [&](int, int, u32 bits) {
            below += bits < cut.bits, tied += bits == cut.bits;
        });
        below = Lanes<u32>(below).sum(), tied = Lanes<u32>(tied).sum();
        once([&] { layer.tallies[2 * portion] = below, layer.tallies[2 * portion + 1] = tied; });
    }
};

struct ListChildren {
    Layer layer;

    template <Shop>
    ROUTINE void run(int portion, char*) const {
        const Beam& beam = layer.beam;
        const Layer::Cut cut = layer.final_cut();
        const u32 earlier_lanes = (1u << this_lane()) - 1;
        u32 tied = sum_of(portion, [&](int i) { return layer.tallies[2 * i + 1]; });
        u32 listed =
            sum_of(portion, [&](int i) { return layer.tallies[2 * i]; }) + lower(tied, cut.ties);
        layer.look_through(portion, [&](int node, int slot, u32 bits) {
            const u32 ties = __ballot_sync(kWholeWarp, bits == cut.bits);
            const bool lives = bits < cut.bits
                || (bits == cut.bits && tied + count_bits(ties & earlier_lanes) < cut.ties);
            const u32 living = __ballot_sync(kWholeWarp, lives);
            if (lives)
                beam.nodes.links[i64(layer.depth) * beam.nodes.width + listed
                                 + count_bits(living & earlier_lanes)] =
                    beam.link(node, slot, layer.sides[node]);
            tied += count_bits(ties), listed += count_bits(living);
        });
        if (portion + 1 < layer.portions) return;
        once([&] {
            beam.nodes.status[kNodeCount + (layer.depth + 1) % 2] = listed;
            beam.nodes.status[kDropped] |= cut.ties > 0;
        });
    }
};

struct PlaceNodes {
    Layer layer;
    int packs;

    template <Shop shop>
    ROUTINE void run(int node, char*) const {
        if (node >= layer.beam.nodes.count(layer.depth + 1)) return;
        layer.beam.place<shop>(layer.depth, node);
        if (packs) layer.beam.slots.mark_free(layer.beam.nodes.at(layer.depth + 1, node));
    }
};

struct PackSlots {
    Layer layer;

    template <Shop>
    ROUTINE void run(int, char*) const {
        layer.beam.slots.pack();
    }
};

struct RenumberSlots {
    Layer layer;

    template <Shop>
    ROUTINE void run(int node, char*) const {
        if (node < layer.beam.nodes.count(layer.depth + 1))
            layer.beam.slots.renumber(layer.beam.nodes.at(layer.depth + 1, node));
    }
};
