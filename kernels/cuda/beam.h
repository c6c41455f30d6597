// A layer of a whole batch of beams on the GPU. It takes three launches, whose arguments never
// change, so the host queues them for many layers and waits for none:
//
//   ExpandNodes   places and expands the nodes                         one warp a few nodes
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
    const int* living;   // the beams that still grow, for which alone there are blocks
    Progress* progress;  // (beams)
    u32* totals;         // (beams, kGrades), all zero at first: the children up to each grade
    u32* subtotals;      // (living, portions, kGrades): the same for each portion
    int portions;
    int expanders;  // warps for each beam
};

template <Shop shop, class AnyBeam, class All>
DEVICE void expand_nodes(const All& beams, const Layers& layers, int item, char* scratch) {
    const int index = layers.living[item / layers.expanders];
    const AnyBeam beam(beams, index);
    const int depth = layers.progress[index].depth, nodes = beam.state.node_count;
    const int each = (nodes + layers.expanders - 1) / layers.expanders;
    const int first = item % layers.expanders * each, count = lower(each, nodes - first);
    if (!beam.grows(depth) || count <= 0) return;
    UNROLL_NEVER
    for (int node = higher(first, 1); node < first + count; ++node)  // 0 came as the layer opened
        beam.template place<shop>(depth, node);
    const u32 least = beam.template expand<shop>(depth, first, count, scratch);
    once([&] { atomicMin(&layers.progress[index].least, least); });
}

// The guides of eight children of one node, which take one load.
struct Octet {
    struct alignas(16) Pairs {
        u32 of[4];
    };
    u32 least, base;  // see Offspring
    Pairs pairs;

    DEVICE u32 added(int child) const { return pairs.of[child / 2] >> child % 2 * 16 & 0xffff; }
    // A bit for each child that lives, and has a guide below `limit`.
    DEVICE u32 below(u32 limit) const {
        const u32 most = least < limit ? lower(limit - base, u32(kDead)) : 0;
        u32 bits = 0;
        UNROLL
        for (int child = 0; child < 8; ++child) bits |= u32(added(child) < most) << child;
        return bits;
    }
};

// One block's share of a layer. Its warps split the nodes in order.
template <class AnyBeam>
struct Portion {
    const int index, beam_index;
    const AnyBeam beam;
    Progress& progress;
    const int depth;
    const u32 least;
    u32 *const totals, *const subtotals;  // the latter from the beam's first portion on
    int first_node, end_node;             // of this warp

    template <class All>
    DEVICE Portion(const All& beams, const Layers& all, int item)
        : index(item % all.portions),
          beam_index(all.living[item / all.portions]),
          beam(beams, beam_index),
          progress(all.progress[beam_index]),
          depth(progress.depth),
          least(progress.least),
          totals(all.totals + beam_index * kGrades),
          subtotals(all.subtotals + i64(item - index) * kGrades) {
        const int nodes = beam.state.node_count, warps = all.portions * block_warps();
        const int each = (nodes + warps - 1) / warps;
        first_node = (index * block_warps() + this_warp()) * each;
        end_node = lower(first_node + each, nodes);
    }

    // Calls see(node, slot, guides) in every lane at once, in order, for eight children in each.
    template <class See>
    DEVICE void look_through(See see) const {
        const u32 octets = beam.blocks() * kLanes / 8, node_step = kLanes / octets;
        int node = first_node + this_lane() / octets;
        u32 octet = this_lane() % octets;
        UNROLL_NEVER
        for (int left = (end_node - first_node) * octets; left > 0; left -= kLanes) {
            Octet own{kNoChild};
            if (node < end_node) {
                const Offspring of_node = beam.offspring[node];
                const auto pairs = reinterpret_cast<const Octet::Pairs*>(beam.guides_of(node));
                own = {of_node.least, of_node.base, pairs[octet]};
            }
            see(node, 8 * octet, own);
            node += node_step, octet += kLanes - node_step * octets;
            if (octet >= octets) octet -= octets, ++node;
        }
    }
};

// Takes kGrades + 32 words of shared memory.
template <class AnyBeam>
DEVICE void count_grades(const Portion<AnyBeam>& portion, u32* counts) {
    if (!portion.beam.grows(portion.depth)) return;
    for (int grade = threadIdx.x; grade < kGrades; grade += blockDim.x) counts[grade] = 0;
    __syncthreads();
    portion.look_through([&](int, int, const Octet& octet) {
        if (octet.least == kNoChild) return;
        UNROLL
        for (int child = 0; child < 8; ++child)
            if (const u32 added = octet.added(child); added != kDead)
                atomicAdd(counts + grade_of(octet.base - portion.least + added), 1u);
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
        portion.look_through([&](int, int, const Octet& octet) {
            const u32 sure = octet.below(low);
            better += count_bits(sure), tied += count_bits(octet.below(high) ^ sure);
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
        portion.look_through([&](int node, int slot, const Octet& octet) {
            const u32 sure = octet.below(low), ties = octet.below(high) ^ sure;
            const u32 own = count_bits(sure) << 16 | count_bits(ties), up_to = running_sum(own);
            u32 own_better = better + ((up_to - own) >> 16), own_tied = tied + u16(up_to - own);
            for (u32 bits = sure | ties; bits; bits &= bits - 1) {
                const int child = lowest_bit(bits), is_tied = ties >> child & 1;
                if (!is_tied || own_tied < room)
                    beam.link(portion.depth, own_better + lower(own_tied, room), node,
                              slot + child);
                own_better += !is_tied, own_tied += is_tied;
            }
            const u32 all = Lanes<u32>(up_to).get(kLanes - 1);
            better += all >> 16, tied += u16(all);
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
        expand_nodes<shop, Beam>(beams, layers, item, scratch);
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
        expand_nodes<shop, ForwardBeam>(beams, layers, item, scratch);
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
