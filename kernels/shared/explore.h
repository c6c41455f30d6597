// Exhaustive search, depth first, for an order whose makespan is at most a target. If there is
// none, the target is refuted, and the lower bound rises past it.
//
// A node has both ends of an order fixed. Its bound is the highest, over the machines, of the time
// that both ends take plus the work that is left. It branches at the side with fewer live children,
// after Gmys, Mezmaz, Melab and Tuyttens (2020). One warp walks one stack. Its lanes are
// machines as it makes a node, and jobs as it bounds the children.
#pragma once
#include "shared/beam/nodes.h"

// A node on a walker's stack.
struct Level {
    u32* words;

    DEVICE u32& side() const { return words[0]; }
    DEVICE u32& job() const { return words[1]; }       // of the child that is being explored
    DEVICE u32* pending() const { return words + 2; }  // a bit for each job still to try
};

struct Explore {
    Problem problem;
    const int* sums;         // see Nodes
    const int* loads;        // (row): each machine's total time
    const u8* narrow_times;  // (blocks, machines, 32) Fractions
    const u32* wide_times;   // the same
    u32* levels;             // (walkers, jobs, 2 + blocks)
    int* depths;             // (walkers): of the node that each visits next, or -1 when it is done
    u32* visited;            // (walkers): nodes, in this launch
    u32* makespans;          // (walkers): of what each has found in this launch, or above target
    int* orders;             // (walkers, jobs)
    int is_narrow;           // whether every bound fits 16 bits
    u32 target;
    u32 quota;  // nodes for each walker

    template <Shop shop>
    DEVICE void run(int walker, char* scratch) const;
};

DEVICE constexpr int near_walker_bytes(int jobs, int row) { return 16 * (row + jobs / 64 + 1); }
DEVICE constexpr int walker_nodes_bytes(int jobs, int row) { return 16 * row * (jobs + 1); }

template <Shop shop, class Time>
class Walker {
    using Times = Lanes<Time>;
    using Wholes = decltype(as_wholes(Times()));
    struct Offspring {
        int alive;
        Wholes least;  // bounds
    };

    const Explore task;
    const Nodes nodes;
    const int index, jobs, machines, blocks, row;
    const Time* const times;
    int* const path;  // a Node for each level
    // As each side sees each machine: when it is free, and the least time from then to the far end.
    const Broadcasts<4, Time> sights;
    u32 *const taken, *const spare;  // (blocks): bits
    u32 target;

public:
    DEVICE Walker(const Explore& task, int index, const void* times, char* scratch)
        : task(task),
          nodes{task.problem, task.sums},
          index(index),
          jobs(task.problem.jobs),
          machines(task.problem.machines()),
          blocks(blocks_for(jobs)),
          row(nodes.row()),
          times(static_cast<const Time*>(times)),
          path(reinterpret_cast<int*>(scratch)),
          sights{reinterpret_cast<int*>(near_scratch(near_walker_bytes(jobs, row),
                                                     scratch + walker_nodes_bytes(jobs, row))),
                 row},
          taken(reinterpret_cast<u32*>(sights.words + 4 * row)),
          spare(taken + blocks),
          target(task.target) {}

    ROUTINE void walk() {
        int depth = task.depths[index], made = 0;  // only the stack outlives a launch
        u32 visited = 0;
        for_lanes(4 * row, [&](int i) { path[i] = 0; });
        for_lanes(blocks,
                  [&](int i) { taken[i] = i < jobs / kLanes ? 0 : kNever << jobs % kLanes; });
        once([&] { task.makespans[index] = kNever; });
        for (; depth >= 0 && visited < task.quota; ++visited) {
            UNROLL_NEVER
            for (; made < depth; ++made) append(made);
            if (depth == jobs) judge_leaf();
            bool may_descend = depth < jobs && expand(depth);
            for (; depth >= 0 && !(may_descend && descend(depth)); may_descend = true)
                if ((made = --depth) >= 0) flip(level(depth).job());
            depth += depth >= 0;
        }
        once([&] { task.depths[index] = depth, task.visited[index] = visited; });
    }

private:
    DEVICE Level level(int depth) const {
        return {task.levels + i64(index) * jobs * (2 + blocks) + depth * (2 + blocks)};
    }
    DEVICE Node node(int depth) const { return {path + depth * 4 * row, row}; }
    DEVICE void flip(u32 job) const {
        once([&] { taken[job / kLanes] ^= 1u << job % kLanes; });
    }

    // Chooses the next pending child, if there is one.
    DEVICE bool descend(int depth) const {
        const Level own = level(depth);
        UNROLL_NEVER
        for (int block = 0; block < blocks; ++block) {
            const u32 bits = own.pending()[block];
            if (!bits) continue;
            once([&] {
                own.job() = block * kLanes + lowest_bit(bits),
                own.pending()[block] = bits & (bits - 1);
            });
            return true;
        }
        return false;
    }

    DEVICE void append(int depth) const {
        const u32 job = level(depth).job();
        nodes.append<shop>(node(depth), node(depth + 1), level(depth).side(), job);
        flip(job);
    }

    // Chooses the node's side, and notes its live children there. Returns whether it has any.
    DEVICE bool expand(int depth) const {
        const Node own = node(depth);
        for (int k = 0; k < row; k += kLanes) {
            const Ints bounds = Ints::load(task.loads + k) + Ints::load(own.idle(0) + k)
                + Ints::load(own.idle(1) + k);
            const Ints fronts[] = {Ints::load(own.front(0) + k), Ints::load(own.front(1) + k)};
            UNROLL
            for (int side = 0; side < 2; ++side) {
                sights.store(2 * side, k, fronts[side]);
                sights.store(2 * side + 1, k, bounds - fronts[side]);
            }
        }
        sync_lanes();
        u32* const pending = level(depth).pending();
        const Offspring at_start = offspring<0>(pending);
        if (!at_start.alive) return false;
        const Offspring at_end = offspring<1>(spare);
        if (!at_end.alive) return false;
        const bool side = at_end.alive == at_start.alive
            ? at_end.least.least() > at_start.least.least()
            : at_end.alive < at_start.alive;
        level(depth).side() = side;
        for_lanes(side ? blocks : 0, [&](int block) { pending[block] = spare[block]; });
        return true;
    }

    template <int side>
    DEVICE Offspring offspring(u32* alive) const {
        Offspring all{0, Wholes::from_bits(kNever)};
        int block = 0;
        UNROLL_NEVER
        for (; block + 2 <= blocks; block += 2) bound<side, 2>(block, alive, all);
        if (block < blocks) bound<side, 1>(block, alive, all);
        return all;
    }

    template <int side, int count>
    DEVICE void bound(int first, u32* alive, Offspring& all) const {
        const Time* const own = times + first * machines * kLanes;
        Times ends[count], highest[count], before[count];
        UNROLL_SHORT_ROUTES
        for (int i = 0; i < machines; ++i) {
            const int k = side ? machines - 1 - i : i;
            const Times front = sights.load(2 * side, k), rest = sights.load(2 * side + 1, k);
            UNROLL
            for (int b = 0; b < count; ++b) {
                const Times time = Times::load(own, (b * machines + k) * kLanes).in_registers();
                const Times start = visit<kBlocking>(ends[b], front, time);
                highest[b] = higher(highest[b], start + (kBlockingOffset<shop> ? before[b] : rest));
                before[b] = rest - time;  // a blocked job frees this machine as it starts the next
            }
        }
        UNROLL
        for (int b = 0; b < count; ++b) {
            if constexpr (kBlockingOffset<shop>)
                highest[b] = higher(highest[b], ends[b] + before[b]);
            const Wholes bounds =
                higher(as_wholes(highest[b]), Wholes::from_bits(taken[first + b]));
            const u32 bits = alive[first + b] = bits_less(bounds, Wholes(target + 1));
            all = {all.alive + count_bits(bits), lower(all.least, bounds)};
        }
    }

    // An order within the target lowers it, since only a better one is of any use now.
    DEVICE void judge_leaf() {
        const Node leaf = node(jobs);
        const u32 makespan =
            max_of(machines, [&](int k) { return u32(leaf.front(0)[k] + leaf.front(1)[k]); });
        if (makespan > target || makespan >= task.makespans[index]) return;
        once([&] {
            int* const order = task.orders + i64(index) * jobs;
            UNROLL_NEVER
            for (int depth = 0, low = 0, high = jobs - 1; depth < jobs; ++depth)
                order[level(depth).side() ? high-- : low++] = level(depth).job();
            task.makespans[index] = makespan;
        });
        target = higher(makespan, 1u) - 1;
    }
};

template <Shop shop>
DEVICE void Explore::run(int walker, char* scratch) const {
    if constexpr (shop != kNoWait)  // see search/proofs/tours.py
        in_form<kNarrowCells>(is_narrow, [&](auto narrow) {
            if constexpr (decltype(narrow)::holds)
                Walker<shop, Fraction>(*this, walker, narrow_times, scratch).walk();
            else
                Walker<shop, u32>(*this, walker, wide_times, scratch).walk();
        });
}
