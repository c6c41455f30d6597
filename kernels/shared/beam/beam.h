// Bidirectional beam search, after Libralesso, Focke, Secardin and Jost (2022). A node is an order
// with both ends fixed; a child fixes one more job at one side. A layer takes four steps:
//
//   open     packs the slots, and picks the side                  one warp a beam
//   place    makes a node from its link                           one warp a node
//   expand   works out the guide of each of the node's children   the same warp
//   choose   links the `width` children with the least grade, the earlier first on a tie
//
// The last differs for each device: see cpu/beam.h and cuda/beam.h.
#pragma once
#include "shared/beam/grades.h"
#include "shared/beam/guide.h"

constexpr int kPackEvery = 4;  // layers
constexpr u32 kNoChild = 0xffffffff;

// One beam's task and state. Python fills in the task, and reads the outcome.
struct BeamState {
    int first_free;  // it reorders `free_jobs` jobs from this position on
    int free_jobs;
    int upper_bound;
    int node_count;  // of the layer that is open
    int slot_count;
    int old_slot_count;  // as the layer before had it
    int side;
    int dropped;  // whether any live child has been left out
    int makespan;
    int expanded;  // nodes
};

// The guide of a node's child is `base` plus its own 16 bits.
struct Offspring {
    u32 base;
    u32 least;  // of those guides, or kNoChild
};

struct Beams {
    Nodes nodes;
    Slots slots;
    Guide guide;
    BeamState* states;     // (beams)
    int* orders;           // (beams, jobs)
    const int* loads;      // see Bounds
    int* wanted_gaps;      // (beams, 2, row): see Pricer
    Offspring* offspring;  // (beams, width)
    u16* guides;           // (beams, width, slots.most)
    int shift;             // see Scale
    int opening_shift;     // for a side's first job, which leaves machines idle for long
};

struct Beam {
    const Nodes nodes;
    const Slots slots;
    const Guide guide;
    BeamState& state;
    int *const order, *const wanted_gaps;
    const int* const loads;
    Offspring* const offspring;
    u16* const guides;
    const int shift, opening_shift;

    DEVICE Beam(const Beams& all, i64 index)
        : nodes(all.nodes.of(index)),
          slots(all.slots.of(index)),
          guide(all.guide.of(index)),
          state(all.states[index]),
          order(all.orders + index * nodes.problem.jobs),
          wanted_gaps(all.wanted_gaps + index * 2 * nodes.row()),
          loads(all.loads),
          offspring(all.offspring + index * nodes.width),
          guides(all.guides + index * nodes.width * slots.most),
          shift(all.shift),
          opening_shift(all.opening_shift) {}

    DEVICE bool grows(int depth) const { return depth < state.free_jobs && state.node_count > 0; }
    DEVICE int width() const { return nodes.width; }
    DEVICE int most_slots() const { return slots.most; }
    DEVICE int slot_bits() const { return nodes.job_bits; }
    DEVICE void link(int depth, int index, int parent, int slot) const {
        nodes.set_link(depth, index, {parent, slots.jobs[slot], state.side});
    }
    DEVICE int blocks() const { return blocks_for(state.slot_count); }
    DEVICE u16* guides_of(int index) const { return guides + i64(index) * slots.most; }
    DEVICE Outlook outlook(char* scratch, int index = 0) const {
        const int row = nodes.row();
        return {{reinterpret_cast<int*>(scratch) + index * Outlook::outlook_words(row), row}};
    }
    DEVICE Broadcasts<1> wanted_at(int side) const {
        return {wanted_gaps + side * nodes.row(), nodes.row()};
    }

    // Sides that have no job yet get theirs first. Returns that side, or -1.
    DEVICE int opening_side(int depth) const {
        const bool at_start = state.first_free == 0;
        const bool at_end = state.first_free + state.free_jobs == nodes.problem.jobs;
        return at_start && depth == 0 ? 0 : at_end && depth == at_start ? 1 : -1;
    }
    DEVICE Bounds bounds(int depth) const {
        return {loads, Scale(opening_side(depth) < 0 ? shift : opening_shift), state.upper_bound};
    }

    // Makes the root, with the jobs outside the window in place.
    template <Shop shop>
    ROUTINE void start() const {
        const Node root = nodes.at(0, 0);
        const int first = state.first_free, count = state.free_jobs;
        for_lanes(nodes.node_words, [&](int i) { root.words[i] = 0; });
        for_lanes(count, [&](int slot) { slots.jobs[slot] = order[first + slot]; });
        for_lanes(slots.most / kLanes, [&](int i) { slots.in_use[i] = 0; });
        for (int i = 0; i < first; ++i) nodes.append<shop>(root, root, 0, order[i]);
        for (int i = nodes.problem.jobs - 1; i >= first + count; --i)
            nodes.append<shop>(root, root, 1, order[i]);
        once([&] {
            if (count % kLanes) root.taken()[count / kLanes] = kNever << count % kLanes;
            state.node_count = 1, state.slot_count = count;
        });
    }

    // Node 0 picks the side for all: nodes that agree on it are cheaper, and compare better.
    template <Shop shop>
    ROUTINE void open(int depth, char* scratch) const {
        place_first<shop>(depth);
        const int side = choose_side(depth, scratch);
        once([&] { state.side = side; });
    }

    template <Shop shop>
    DEVICE void place_first(int depth) const {
        const int before = state.slot_count;
        const int count = depth && depth % kPackEvery == 0 ? slots.pack(before) : before;
        once([&] {
            state.old_slot_count = before, state.slot_count = count;
            state.expanded += state.node_count;
        });
        if (count < before || depth == 0 || opening_side(depth - 1) >= 0)
            fill_tables(bounds(depth).scale);
        place<shop>(depth, 0);
    }

    template <Shop shop>
    DEVICE void place(int depth, int index) const {
        if (depth == 0) return;
        const Link link = nodes.link(depth - 1, index);
        const Node parent = nodes.at(depth - 1, link.parent), child = nodes.at(depth, index);
        nodes.append<shop>(parent, child, link.side, link.job);
        if (state.slot_count == state.old_slot_count)
            copy_words(parent.taken(), child.taken(), blocks());
        else
            once([&] { slots.renumber(parent.taken(), child.taken(), state.old_slot_count); });
        once([&] {
            const u32 slot = slots.of_job[link.job];
            child.taken()[slot / kLanes] |= 1u << slot % kLanes;
            child.price() = parent.price() + price_of(link) - kFreePrice;
        });
        if ((depth + 1) % kPackEvery == 0) slots.mark_free(child, state.slot_count);
    }

    // Takes `count` nodes step by step, so that on a CPU each fills the others' waits. Returns the
    // least guide among their children.
    template <Shop shop>
    DEVICE u32 expand(int depth, int first, int count, char* scratch) const {
        const Weights weights = guide.at(depth);
        const Bounds limits = bounds(depth);
        const bool opens = opening_side(depth) >= 0;
        const int side = state.side;
        const Pricer evaluator(weights, limits.scale, wanted_at(side));
        for (int i = first; i < first + count; ++i) {
            const u32 base = guide.weigh(weights, limits, nodes.at(depth, i), side, opens,
                                         outlook(scratch, i - first));
            once([&] { offspring[i].base = base; });
        }
        u32 least_of_all = kNoChild;
        for (int i = first; i < first + count; ++i) {
            const Outlook own = outlook(scratch, i - first);
            const u16 added = own.slack() < 0 ? kDead
                : side ? price_children<shop, 1>(evaluator, depth, i, own).least()
                       : price_children<shop, 0>(evaluator, depth, i, own).least();
            const u32 least = added == kDead ? kNoChild : offspring[i].base + added;
            once([&] { offspring[i].least = least; });
            least_of_all = lower(least_of_all, least);
        }
        return least_of_all;
    }

    // A leaf has no children, so its offspring's `least` takes its makespan.
    template <Shop shop>
    DEVICE void score_leaf(int index) const {
        const int last = state.free_jobs - 1;
        const Link link = nodes.link(last, index);
        const Node leaf = nodes.at(last + 1, index);
        nodes.append<shop>(nodes.at(last, link.parent), leaf, link.side, link.job);
        const u32 makespan = max_of(nodes.problem.machines(), [&](int k) {
            return u32(leaf.front(0)[k] + leaf.front(1)[k]);
        });
        once([&] { offspring[index].least = makespan; });
    }

    // Follows the best leaf's links back to the root, and writes its jobs into `order`.
    ROUTINE void trace() const {
        const int last = state.free_jobs - 1;
        const u64 best =
            min_of(state.node_count, [&](int i) { return u64(offspring[i].least) << 32 | i; });
        once([&] {
            state.makespan = lower(u32(best >> 32), u32(state.upper_bound));
            if (state.makespan == state.upper_bound) return;
            int* const path = slots.jobs;
            for (int depth = last, index = u32(best); depth >= 0; --depth) {
                const Link link = nodes.link(depth, index);
                path[depth] = 2 * link.job + link.side, index = link.parent;
            }
            for (int depth = 0, low = state.first_free, high = low + last; depth <= last; ++depth)
                order[path[depth] % 2 ? high-- : low++] = path[depth] / 2;
        });
    }

private:
    DEVICE int price_of(Link link) const {
        return slots.job_prices[link.side * nodes.problem.jobs + link.job];
    }

    DEVICE void fill_tables(Scale scale) const {
        slots.fill(state.slot_count, scale);
        for (int side = 0; side < 2; ++side)
            for (int k = 0; k < nodes.row(); k += kLanes)
                wanted_at(side).store(0, k,
                                      Guide::whole(guide.wanted_gaps(side, k) * scale.factor()));
        sync_lanes();
    }

    DEVICE int choose_side(int depth, char* scratch) const {
        const int side = opening_side(depth);
        if (side >= 0) return side;
        auto lean = [&](int side) {
            return bounds(depth).lean(nodes.at(depth, 0), slots, side, 0, blocks(),
                                      outlook(scratch));
        };
        const Lean at_start = lean(0);
        return (at_start + lean(1)).side();
    }

    // Several blocks at once share the loads of the outlook, if there are registers for them.
    static constexpr int kBlocksAtOnce = kLanesInRegisters<u16> > 32 ? 4
        : kLanesInRegisters<u16> > 16                                ? 2
                                                                     : 1;

    template <Shop shop, int side, int at_once = kBlocksAtOnce>
    DEVICE Shorts price_children(const Pricer& evaluator, int depth, int index, Outlook own,
                                 int block = 0) const {
        const Node node = nodes.at(depth, index);
        Shorts least = kDead;
        for (const int count = blocks(); block + at_once <= count; block += at_once)
            least = lower(
                least,
                evaluator.price<shop, side, at_once>(node, own, slots, block, guides_of(index)));
        if constexpr (at_once > 1)
            least =
                lower(least,
                      price_children<shop, side, at_once / 2>(evaluator, depth, index, own, block));
        return least;
    }
};

// One warp a beam.
struct StartBeams {
    Beams beams;

    template <Shop shop>
    ROUTINE void run(int index, char* scratch) const {
        const Beam beam(beams, index);
        beam.start<shop>();
        beam.open<shop>(0, scratch);
    }
};

// One warp takes every `portions`-th leaf of a beam.
struct ScoreLeaves {
    Beams beams;
    int portions;

    template <Shop shop>
    ROUTINE void run(int item, char*) const {
        const Beam beam(beams, item / portions);
        for (int leaf = item % portions; leaf < beam.state.node_count; leaf += portions)
            beam.score_leaf<shop>(leaf);
    }
};

// One warp a beam.
struct TraceBeams {
    Beams beams;

    template <Shop>
    ROUTINE void run(int index, char*) const {
        Beam(beams, index).trace();
    }
};
