// A layer of a whole batch of beams on the GPU. It takes three launches, whose arguments never
// change, so the host queues them for many layers and waits for none:
//
//   ExpandNodes   places and expands the nodes                         one warp a node
//   CountGrades   counts the children of each grade                    one block a portion
//   LinkChildren  links those that live, and opens the next layer      one block a portion
//
// A portion is a run of one beam's nodes, so a single wide beam fills the GPU as well as many do.
#pragma once
#include "shared/forward/beam.h"

// Python gives each beam one, with `least` at kNoChild and the rest zero.
struct Progress {
    int depth;
    u32 least;  // of the open layer's guides
    int linked_portions;
};

struct Layers {
    Progress* progress;  // (beams)
    u32* totals;         // (beams, kGrades), all zero at first: the children up to each grade
    u32* subtotals;      // (beams, portions, kGrades): the same for each portion
    int portions;
};

template <Shop shop, class AnyBeam>
DEVICE void expand_node(const AnyBeam& beam, Progress& progress, int node, char* scratch) {
    const int depth = progress.depth;
    if (!beam.grows(depth) || node >= beam.state.node_count) return;
    if (node) beam.template place<shop>(depth, node);  // the first was placed as the layer opened
    const u32 least = beam.template expand<shop>(depth, node, 1, scratch);
    once([&] { atomicMin(&progress.least, least); });
}

// One block's share of a layer. Its warps split the nodes in order.
template <class AnyBeam>
struct Portion {
    const AnyBeam beam;
    Progress& progress;
    const int depth, index;
    const u32 least;
    u32 *const totals, *const subtotals;  // the latter from the beam's first portion on
    int first_node, end_node;             // of this warp

    template <class All>
    DEVICE Portion(const All& beams, const Layers& all, int item)
        : beam(beams, item / all.portions),
          progress(all.progress[item / all.portions]),
          depth(progress.depth),
          index(item % all.portions),
          least(progress.least),
          totals(all.totals + item / all.portions * kGrades),
          subtotals(all.subtotals + i64(item - index) * kGrades) {
        const int nodes = beam.state.node_count, warps = all.portions * block_warps();
        const int each = (nodes + warps - 1) / warps;
        first_node = (index * block_warps() + this_warp()) * each;
        end_node = lower(first_node + each, nodes);
    }

    // Calls see(node, slot, guide) in every lane at once, in order. Skips nodes with no child below
    // `limit`.
    template <class See>
    DEVICE void look_through(u32 limit, See see) const {
        constexpr int kAtOnce = 4;  // loads under way
        const int slots = beam.blocks() * kLanes;
        for (int node = first_node; node < end_node; ++node) {
            const Offspring of_node = beam.offspring[node];
            if (of_node.least >= limit) continue;
            const u16* const guides = beam.guides_of(node);
            for (int slot = this_lane(); slot < slots; slot += kAtOnce * kLanes) {
                u32 own[kAtOnce];
                UNROLL
                for (int i = 0; i < kAtOnce; ++i)
                    own[i] = slot + i * kLanes < slots ? guides[slot + i * kLanes] : kDead;
                UNROLL
                for (int i = 0; i < kAtOnce; ++i)
                    see(node, slot + i * kLanes,
                        own[i] == kDead ? kNoChild : of_node.base + own[i]);
            }
        }
    }
};

// Takes kGrades + 32 words of shared memory.
template <class AnyBeam>
DEVICE void count_grades(const Portion<AnyBeam>& portion, u32* counts) {
    if (!portion.beam.grows(portion.depth)) return;
    for (int grade = threadIdx.x; grade < kGrades; grade += blockDim.x) counts[grade] = 0;
    __syncthreads();
    portion.look_through(kNoChild, [&](int, int, u32 guide) {
        if (guide != kNoChild) atomicAdd(counts + grade_of(guide - portion.least), 1u);
    });
    __syncthreads();

    // A running sum: within rows of 32 grades, and then over the rows before.
    u32* const row_sums = counts + kGrades;
    for (int grade = threadIdx.x; grade < kGrades; grade += blockDim.x) {
        counts[grade] = running_sum(counts[grade]);
        if (this_lane() == kLanes - 1) row_sums[grade / kLanes] = counts[grade];
    }
    __syncthreads();
    const Lanes<u32> before_row = running_sum(row_sums[this_lane()]) - row_sums[this_lane()];
    for (int grade = threadIdx.x; grade < kGrades; grade += blockDim.x) {
        const u32 up_to = before_row.get(grade / kLanes) + counts[grade];
        portion.subtotals[portion.index * kGrades + grade] = up_to;
        atomicAdd(portion.totals + grade, up_to);
    }
}

struct Linker {
    // The block's shared memory, which goes on with an Outlook for each warp.
    struct Board {
        u32 better[kLanes], tied[kLanes];  // each warp's children, against the last grade to live
        Lean lean;
        int is_last;
    };
    static constexpr int kBoardBytes = 512;

    template <Shop shop, class AnyBeam>
    static DEVICE void run(const Portion<AnyBeam>& portion, int portions, u32* shared) {
        if (!portion.beam.grows(portion.depth)) return;
        Board& board = *reinterpret_cast<Board*>(shared);
        link(portion, board);

        // Whichever block finishes last sees all the links, and has the beam to itself.
        __threadfence();
        __syncthreads();
        if (threadIdx.x == 0) {
            board.is_last = atomicAdd(&portion.progress.linked_portions, 1) == portions - 1;
            board.lean = {};
            __threadfence();
        }
        __syncthreads();
        if (board.is_last) open_next<shop>(portion, board);
    }

private:
    // The first grade up to which there are `width` children, or kGrades if there are fewer in all.
    static DEVICE int last_grade(const u32* totals, u32 width) {
        auto count_below = [&](u32 total) {
            return count_bits(__ballot_sync(kWholeWarp, total < width));
        };
        const int first = kLanes * count_below(totals[this_lane() * kLanes + kLanes - 1]);
        return first == kGrades ? kGrades : first + count_below(totals[first + this_lane()]);
    }

    template <class AnyBeam>
    static DEVICE void link(const Portion<AnyBeam>& portion, Board& board) {
        const AnyBeam& beam = portion.beam;
        const int grade = last_grade(portion.totals, beam.width());
        const u32 low = portion.least + grade_start(grade);
        const u32 high = portion.least + grade_start(grade + 1);
        u32 better = 0, tied = 0;
        portion.look_through(high, [&](int, int, u32 guide) {
            better += guide < low, tied += low <= guide && guide < high;
        });
        better = Lanes<u32>(better).sum(), tied = Lanes<u32>(tied).sum();
        once([&] { board.better[this_warp()] = better, board.tied[this_warp()] = tied; });
        __syncthreads();

        // From here on, they count the children of earlier portions and warps.
        auto below = [&](const u32* counts, int end) { return end ? counts[end - 1] : 0; };
        auto earlier = [&](int end) {
            return sum_of(portion.index,
                          [&](int i) { return below(portion.subtotals + i * kGrades, end); });
        };
        better = earlier(grade), tied = earlier(lower(grade + 1, kGrades)) - better;
        better += sum_of(this_warp(), [&](int i) { return board.better[i]; });
        tied += sum_of(this_warp(), [&](int i) { return board.tied[i]; });

        const u32 room = beam.width() - below(portion.totals, grade);  // for the tied
        const u32 earlier_lanes = (1u << this_lane()) - 1;
        u32 linked = better + lower(tied, room);
        portion.look_through(high, [&](int node, int slot, u32 guide) {
            if (!__ballot_sync(kWholeWarp, guide < high)) return;
            const u32 ties = __ballot_sync(kWholeWarp, low <= guide && guide < high);
            const bool lives =
                guide < low || (guide < high && tied + count_bits(ties & earlier_lanes) < room);
            const u32 living = __ballot_sync(kWholeWarp, lives);
            if (lives)
                beam.link(portion.depth, linked + count_bits(living & earlier_lanes), node, slot);
            tied += count_bits(ties), linked += count_bits(living);
        });
    }

    template <Shop shop, class AnyBeam>
    static DEVICE void open_next(const Portion<AnyBeam>& portion, Board& board) {
        const AnyBeam& beam = portion.beam;
        const int depth = portion.depth + 1;
        if (this_warp() == 0) {
            once([&] {
                const u32 live = portion.totals[kGrades - 1], width = beam.width();
                beam.state.node_count = lower(live, width), beam.state.dropped |= live > width;
                portion.progress = {depth, kNoChild, 0};
            });
            if (beam.grows(depth)) beam.template place_first<shop>(depth);
        }
        __syncthreads();
        for (int grade = threadIdx.x; grade < kGrades; grade += blockDim.x)
            portion.totals[grade] = 0;
        if (beam.grows(depth)) choose_side(beam, depth, board);
    }

    static DEVICE void choose_side(const ForwardBeam&, int, Board&) {}

    // As in Beam::open, but the warps share the work.
    static DEVICE void choose_side(const Beam& beam, int depth, Board& board) {
        const Outlook own =
            beam.outlook(reinterpret_cast<char*>(&board) + kBoardBytes, this_warp());
        for (int part = this_warp(); part < 2 * beam.blocks(); part += block_warps()) {
            const Lean lean = beam.bounds(depth).lean(beam.nodes.at(depth, 0), beam.slots, part % 2,
                                                      part / 2, part / 2 + 1, own);
            once([&] {
                atomicAdd(&board.lean.alive, lean.alive), atomicAdd(&board.lean.rise, lean.rise);
            });
        }
        __syncthreads();
        const int opening = beam.opening_side(depth);
        if (threadIdx.x == 0) beam.state.side = opening < 0 ? board.lean.side() : opening;
    }
};

struct ExpandNodes {
    Beams beams;
    Layers layers;

    template <Shop shop>
    ROUTINE void run(int item, char* scratch) const {
        const int index = item / beams.nodes.width, node = item % beams.nodes.width;
        expand_node<shop>(Beam(beams, index), layers.progress[index], node, scratch);
    }
};

struct CountGrades {
    Beams beams;
    Layers layers;

    template <Shop>
    ROUTINE void run(int item, u32* shared) const {
        count_grades(Portion<Beam>(beams, layers, item), shared);
    }
};

struct LinkChildren {
    Beams beams;
    Layers layers;

    template <Shop shop>
    ROUTINE void run(int item, u32* shared) const {
        Linker::run<shop>(Portion<Beam>(beams, layers, item), layers.portions, shared);
    }
};

struct ExpandForward {
    ForwardBeams beams;
    Layers layers;

    template <Shop shop>
    ROUTINE void run(int item, char* scratch) const {
        const int index = item / beams.width, node = item % beams.width;
        expand_node<shop>(ForwardBeam(beams, index), layers.progress[index], node, scratch);
    }
};

struct CountForward {
    ForwardBeams beams;
    Layers layers;

    template <Shop>
    ROUTINE void run(int item, u32* shared) const {
        count_grades(Portion<ForwardBeam>(beams, layers, item), shared);
    }
};

struct LinkForward {
    ForwardBeams beams;
    Layers layers;

    template <Shop shop>
    ROUTINE void run(int item, u32* shared) const {
        Linker::run<shop>(Portion<ForwardBeam>(beams, layers, item), layers.portions, shared);
    }
};
