// Bidirectional beam search, after Libralesso, Focke, Secardin and Jost (2022). A node is an order
// with both ends fixed; a child fixes one more job at one end. One warp expands a node, and its
// lanes are the children. beam_cpu.h and beam_cuda.h choose the children that live on: the
// `width` with the least guide, the earlier link first on a tie.
#pragma once
#include "shop.h"

constexpr float kDead = 3e38f;  // the guide of a child that can't beat the incumbent
constexpr int kFixedPoint = 1 << 16;

// Fields of Beam::status.
constexpr int kNodeCount = 0;  // and 1, for layers of even and odd depth
constexpr int kSlotCount = 2;
constexpr int kDropped = 3;  // whether any live child has been left out
constexpr int kFoundSpan = 4;

struct Beam {
    Problem problem;
    int* order;  // (jobs): the beam reorders `free_jobs` of them, from position `first_free`
    u32* status;
    u32* layers;  // (2, width, node_words()): see Node
    u32* links;   // (free_jobs, width): each node's (parent × jobs + job) × 2 + side
    u32* totals;  // (2, machines): the work of all jobs, as seen from each end
    // Jobs that are free in some node sit side by side in slots, so that few lanes are wasted.
    int* slot_jobs;      // (2, slots): the job in each slot; then, while packing, its old slot
    int* job_slots;      // (jobs)
    u32* slots_in_use;   // (slots / 32) bits
    u32* slot_times;     // (slots / 32, machines, 32), packed as narrow as the lanes
    float* slot_floats;  // the same as floats
    const float* depth_weights;    // (free_jobs, 4): see Weights
    const float* machine_weights;  // (2, machines): of idle time, as seen from each end
    float wanted_gap;
    float excess_weight;
    u32 incumbent;
    int first_free;
    int free_jobs;
    int width;

    struct Weights {
        float idle, gap, excess_from, bound;
    };

    // Each side sees the machines in its own direction: row k of side 1 is machine m - 1 - k.
    struct Node {
        u32* words;
        int machines;
        DEVICE u32* front(int side) const { return words + side * machines; }
        DEVICE u32* idle(int side) const { return words + (2 + side) * machines; }
        DEVICE u32* taken() const { return words + 4 * machines; }  // a bit for each slot
    };

    DEVICE int machines() const { return problem.machines(); }
    DEVICE int machine(int side, int k) const { return side ? machines() - 1 - k : k; }
    DEVICE int most_blocks() const { return (free_jobs + kLanes - 1) / kLanes; }
    DEVICE int blocks() const { return (status[kSlotCount] + kLanes - 1) / kLanes; }
    DEVICE int node_words() const { return 4 * machines() + most_blocks(); }
    DEVICE int node_count(int depth) const { return status[kNodeCount + depth % 2]; }
    DEVICE bool narrow() const {
        return kHasNarrowLanes && incumbent + problem.longest_job < kNarrowLimit;
    }
    DEVICE Node node(int depth, int index) const {
        return {layers + (i64(depth % 2) * width + index) * node_words(), machines()};
    }
    DEVICE u32 link(int parent, int slot, int side) const {
        return (u32(parent) * problem.jobs + slot_jobs[slot]) * 2 + side;
    }

    template <Shop shop>
    DEVICE void append(Node from, Node to, int side, int job) const {
        const u32* const times = problem.job(job) + machine(side, 0);
        const u32 *const front = from.front(side), *const idle = from.idle(side);
        u32 *const new_front = to.front(side), *const new_idle = to.idle(side);
        const int step = side ? -1 : 1;
        pass_job<shop, u32>(
            machines(), [=](int k) { return front[k]; }, [=](int k) { return times[k * step]; },
            [=](int k, u32 freed) {
                new_idle[k] = idle[k] + (freed - front[k] - times[k * step]);
                new_front[k] = freed;
            });
    }

    // Makes the root, with the jobs outside the free window in place. One warp.
    template <Shop shop>
    DEVICE void plant() const {
        const Node root = node(0, 0);
        for_lanes(node_words(), [&](int i) { root.words[i] = 0; });
        for_lanes(machines(), [&](int k) {
            u32 total = 0;
            for (int job = 0; job < problem.jobs; ++job) total += problem.job(job)[k];
            totals[k] = totals[machines() + machine(1, k)] = total;
        });
        for_lanes(free_jobs, [&](int slot) { slot_jobs[slot] = order[first_free + slot]; });
        once([&] {
            for (int i = 0; i < first_free; ++i) append<shop>(root, root, 0, order[i]);
            for (int i = problem.jobs - 1; i >= first_free + free_jobs; --i)
                append<shop>(root, root, 1, order[i]);
            if (free_jobs % kLanes) root.taken()[free_jobs / kLanes] = kNever << free_jobs % kLanes;
            status[kNodeCount] = 1, status[kSlotCount] = free_jobs, status[kDropped] = 0;
        });
        fill_slots();
    }

    // Makes node `index` of the next layer from its link. One lane.
    template <Shop shop>
    DEVICE void place(int depth, int index) const {
        const u32 link = links[i64(depth) * width + index];
        const int job = link / 2 % problem.jobs, slot = job_slots[job];
        const Node parent = node(depth, link / 2 / problem.jobs), child = node(depth + 1, index);
        for (int i = 0, words = 4 * machines() + blocks(); i < words; ++i)
            child.words[i] = parent.words[i];
        append<shop>(parent, child, link % 2, job);
        child.taken()[slot / kLanes] |= 1u << slot % kLanes;
    }

    // Calls found(block, side, guides) for each 32 children of a node. One warp.
    template <Shop shop, class Time, class Found>
    DEVICE void expand(int depth, int index, char* scratch, Found found) const {
        const Node from = node(depth, index);
        const int m = machines(), block_count = blocks();
        Time* const bounds = reinterpret_cast<Time*>(scratch);  // (2, slots)
        u32* const rests = reinterpret_cast<u32*>(scratch) + 2 * kLanes * most_blocks();
        float* const floats = reinterpret_cast<float*>(rests + 2 * m);  // (3, machines)
        // What is still to come on a machine after its front: the free jobs, and the far end.
        const u32* const work = totals;
        UNROLL
        for (int side = 0; side < 2; ++side) {
            const u32 *front = from.front(side), *idle = from.idle(side),
                      *far = from.idle(1 - side);
            for_lanes(m, [=](int k) {
                rests[side * m + k] = work[side * m + k] + idle[k] + far[m - 1 - k] - front[k];
            });
        }

        // Branch at the end with fewer live children; then at the one with higher bounds.
        Lanes<Time> alive[2];
        Lanes<u32> slack_lead;
        for (int block = 0; block < block_count; ++block) {
            const Time* const times =
                reinterpret_cast<const Time*>(slot_times) + block * m * kLanes;
            Lanes<Time> end[2], bound[2];
            bound[0] = bound[1] = Lanes<Time>::from_bits(from.taken()[block]);
            for (int k = 0; k < m; ++k) {
                UNROLL
                for (int side = 0; side < 2; ++side) {
                    const Lanes<Time> time = Lanes<Time>::load(times + machine(side, k) * kLanes);
                    const Lanes<Time> start = higher(end[side], Time(from.front(side)[k]));
                    end[side] = start + time;
                    bound[side] = higher(bound[side], start + Time(rests[side * m + k]));
                }
            }
            UNROLL
            for (int side = 0; side < 2; ++side) {
                const Lanes<Time> capped = lower(bound[side], Time(incumbent));
                capped.store(bounds + (2 * block + side) * kLanes);
                alive[side] = alive[side] + lower(Time(incumbent) - capped, Time(1));
            }
            slack_lead = slack_lead + Lanes<u32>::load(bounds + (2 * block + 1) * kLanes)
                - Lanes<u32>::load(bounds + 2 * block * kLanes);
        }
        const u32 alive_first = alive[0].sum(), alive_last = alive[1].sum();
        const int side = depth < 2 && free_jobs == problem.jobs ? depth
            : alive_first != alive_last                         ? alive_last < alive_first
                                                                : int(slack_lead.sum()) > 0;
        guide<shop>(depth, from, side, bounds, rests + side * m, floats, found);
    }

    // A guide is the bound, plus penalties for the share of time that each machine has stood idle,
    // for machines too close behind the one before, and for machines whose own bounds run high.
    // Every back end does this float arithmetic in this order, so all get the same bits.
    template <Shop shop, class Time, class Found>
    DEVICE void guide(int depth, Node from, int side, const Time* bounds, const u32* rests,
                      float* floats, Found found) const {
        using Floats = Lanes<float>;
        const int m = machines();
        const Weights weights = reinterpret_cast<const Weights*>(depth_weights)[depth];
        const float *const own_weights = machine_weights + side * m, gap = wanted_gap;
        const float* const far_weights = machine_weights + (1 - side) * m;
        const int *const front = reinterpret_cast<const int*>(from.front(side)),
                         *const idle = reinterpret_cast<const int*>(from.idle(side)),
                         *const far = reinterpret_cast<const int*>(from.front(1 - side)),
                         *const far_idle = reinterpret_cast<const int*>(from.idle(1 - side));
        // Fronts are one tick late here, so that nothing is divided by zero.
        for_lanes(m, [=](int k) {
            floats[k] = front[k] + 1;
            floats[m + k] = idle[k] - front[k] - 1;
            floats[2 * m + k] = float(int(rests[k])) - weights.excess_from;
        });
        // Whole numbers add up the same in any order.
        const u32 far_share = sum_of(m, [=](int k) {
            return int(far_weights[k] * float(far_idle[k]) / float(far[k] + 1) * kFixedPoint);
        });
        const u32 far_crowding = sum_of(m - 1, [=](int k) {
            const float lack = float(higher(int(gap) - (far[k + 1] - far[k]), 0)) / gap;
            return int(lack * lack * kFixedPoint);
        });

        for (int block = 0, block_count = blocks(); block < block_count; ++block) {
            const Lanes<int> bound = Lanes<int>::load(bounds + (2 * block + side) * kLanes);
            const Floats slack = Floats::from(int(incumbent) - bound);
            if (!bits_less(0.f, slack)) {
                found(block, side, kDead);
                continue;
            }
            const float* const times = slot_floats + block * m * kLanes;
            Floats end = -gap, excess, share = float(far_share) / kFixedPoint;
            Floats crowding = float(far_crowding) / kFixedPoint * gap * gap;
            for (int k = 0; k < m; ++k) {
                const Floats time = Floats::load(times + machine(side, k) * kLanes), before = end;
                Floats start = higher(end, floats[k]);
                end = start + time;
                const Floats lack = higher(before + gap - end, 0.f);
                // A blocked job loses the time from its end to the next machine's front as well.
                if (kLag<shop> && k + 1 < m) end = higher(end, floats[k + 1]), start = end - time;
                const Floats over = higher(start + floats[2 * m + k], 0.f);
                share = share + (start + floats[m + k]) * own_weights[k] / end;
                crowding = crowding + lack * lack;
                excess = excess + over * over;
            }
            const Floats guides = Floats::from(bound) * weights.bound + share * weights.idle
                + crowding * weights.gap + square_root(excess) * excess_weight;
            found(block, side, if_less(0.f, slack, higher(guides, 0.f), kDead));
        }
    }

    // Packing the slots takes three steps: this for each node, in one lane, ...
    DEVICE void mark_free_slots(int depth, int index) const {
        for (int block = 0; block < blocks(); ++block)
            set_bits(slots_in_use + block, ~node(depth, index).taken()[block]);
    }

    // ... this on one warp, ...
    ROUTINE void pack_slots() const {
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
        fill_slots();
    }

    // ... and this for each node again. A slot only ever moves down, so it can work in place.
    DEVICE void renumber_slots(int depth, int index) const {
        u32* const taken = node(depth, index).taken();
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

    ROUTINE void fill_slots() const {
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

    // Follows the best leaf's links back to the root, and writes its jobs into `order`. One warp.
    DEVICE void harvest() const {
        const u64 best = min_of(node_count(free_jobs), [&](int index) {
            const Node leaf = node(free_jobs, index);
            u32 span = 0;
            for (int k = 0; k < machines(); ++k)
                span = higher(span, leaf.front(0)[k] + leaf.front(1)[machine(1, k)]);
            return u64(span) << 32 | index;
        });
        once([&] {
            status[kFoundSpan] = best >> 32;
            if (best >> 32 >= incumbent) return;
            int* const path = slot_jobs;
            for (u32 depth = free_jobs, index = u32(best); depth-- > 0;) {
                const u32 link = links[i64(depth) * width + index];
                path[depth] = link % (2 * problem.jobs), index = link / (2 * problem.jobs);
            }
            for (int depth = 0, low = first_free, high = low + free_jobs; depth < free_jobs;
                 ++depth)
                order[path[depth] % 2 ? --high : low++] = path[depth] / 2;
        });
    }
};

constexpr int kPackEvery = 16;  // layers

struct PlantBeam {
    Beam beam;

    template <Shop shop>
    ROUTINE void run(int, char*) const {
        beam.plant<shop>();
    }
};

struct HarvestBeam {
    Beam beam;

    template <Shop>
    ROUTINE void run(int, char*) const {
        beam.harvest();
    }
};
