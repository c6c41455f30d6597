// Bidirectional beam search, after Libralesso, Focke, Secardin and Jost (2022). A node is an order
// with both ends fixed; a child fixes one more job at one end. One warp expands a node, and its
// lanes are the children. cpu/beam.h and cuda/beam.h choose the children that live on: the
// `width` with the least guide, the earlier link first on a tie.
#pragma once
#include "shared/beam/guide.h"

struct Beam {
    Problem problem;
    Nodes nodes;
    Slots slots;
    Guide guide;
    int* order;   // (jobs): the beam reorders `free_jobs` of them, from position `first_free`
    u32* totals;  // (2, machines): the work of all jobs, as seen from each end
    u32 incumbent;
    int first_free;
    int free_jobs;

    DEVICE int machines() const { return problem.machines(); }
    DEVICE u32 link(int parent, int slot, int side) const {
        return (u32(parent) * problem.jobs + slots.slot_jobs[slot]) * 2 + side;
    }

    // Makes the root, with the jobs outside the free window in place. One warp.
    template <Shop shop>
    DEVICE void start() const {
        const Node root = nodes.at(0, 0);
        for_lanes(nodes.words(), [&](int i) { root.words[i] = 0; });
        for_lanes(machines(), [&](int k) {
            u32 total = 0;
            for (int job = 0; job < problem.jobs; ++job) total += problem.job(job)[k];
            totals[k] = totals[machines() + machine_at(machines(), 1, k)] = total;
        });
        for_lanes(free_jobs, [&](int slot) { slots.slot_jobs[slot] = order[first_free + slot]; });
        once([&] {
            for (int i = 0; i < first_free; ++i) nodes.append<shop>(root, root, 0, order[i]);
            for (int i = problem.jobs - 1; i >= first_free + free_jobs; --i)
                nodes.append<shop>(root, root, 1, order[i]);
            if (free_jobs % kLanes) root.taken()[free_jobs / kLanes] = kNever << free_jobs % kLanes;
            nodes.status[kNodeCount] = 1, nodes.status[kSlotCount] = free_jobs,
            nodes.status[kDropped] = 0;
        });
        slots.fill();
    }

    // Calls found(block, side, guides) for each 32 children of a node. One warp.
    template <Shop shop, class Time, class Found>
    DEVICE void expand(int depth, int index, char* scratch, Found found) const {
        const Node from = nodes.at(depth, index);
        const int m = machines(), block_count = slots.blocks();
        Time* const bounds = reinterpret_cast<Time*>(scratch);  // (2, slots)
        u32* const rests = reinterpret_cast<u32*>(scratch) + 2 * kLanes * slots.most_blocks();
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
                reinterpret_cast<const Time*>(slots.slot_times) + block * m * kLanes;
            Lanes<Time> end[2], bound[2];
            bound[0] = bound[1] = Lanes<Time>::from_bits(from.taken()[block]);
            for (int k = 0; k < m; ++k) {
                UNROLL
                for (int side = 0; side < 2; ++side) {
                    const Lanes<Time> time =
                        Lanes<Time>::load(times + machine_at(machines(), side, k) * kLanes);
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
        guide.rank<shop>(slots, depth, from, side, bounds, rests + side * m, floats, found);
    }

    // Makes node `index` of the next layer from its link. One lane.
    template <Shop shop>
    DEVICE void place(int depth, int index) const {
        const u32 link = nodes.links[i64(depth) * nodes.width + index];
        const int job = link / 2 % problem.jobs, slot = slots.job_slots[job];
        const Node parent = nodes.at(depth, link / 2 / problem.jobs),
                   child = nodes.at(depth + 1, index);
        for (int i = 0, words = 4 * machines() + slots.blocks(); i < words; ++i)
            child.words[i] = parent.words[i];
        nodes.append<shop>(parent, child, link % 2, job);
        child.taken()[slot / kLanes] |= 1u << slot % kLanes;
    }

    // Follows the best leaf's links back to the root, and writes its jobs into `order`. One warp.
    DEVICE void trace() const {
        const u64 best = min_of(nodes.count(free_jobs), [&](int index) {
            const Node leaf = nodes.at(free_jobs, index);
            u32 makespan = 0;
            for (int k = 0; k < machines(); ++k)
                makespan = higher(makespan,
                                  leaf.front(0)[k] + leaf.front(1)[machine_at(machines(), 1, k)]);
            return u64(makespan) << 32 | index;
        });
        once([&] {
            nodes.status[kFoundMakespan] = best >> 32;
            if (best >> 32 >= incumbent) return;
            int* const path = slots.slot_jobs;
            for (u32 depth = free_jobs, index = u32(best); depth-- > 0;) {
                const u32 link = nodes.links[i64(depth) * nodes.width + index];
                path[depth] = link % (2 * problem.jobs), index = link / (2 * problem.jobs);
            }
            for (int depth = 0, low = first_free, high = low + free_jobs; depth < free_jobs;
                 ++depth)
                order[path[depth] % 2 ? --high : low++] = path[depth] / 2;
        });
    }
};

struct StartBeam {
    Beam beam;

    template <Shop shop>
    ROUTINE void run(int, char*) const {
        beam.start<shop>();
    }
};

struct TraceBeam {
    Beam beam;

    template <Shop>
    ROUTINE void run(int, char*) const {
        beam.trace();
    }
};
