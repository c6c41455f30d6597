// Exhaustive search, depth first, for an order whose makespan is at most a target. If there is
// none, the target is refuted, and the lower bound rises past it.
//
// A node has both ends of an order fixed. Its bound is the highest, over the machines, of the time
// that both ends take plus the work that is left. It branches at the side with fewer live children,
// after Gmys, Mezmaz, Melab and Tuyttens (2020). One thread walks one stack, and its lanes are
// jobs.
#pragma once
#include "shared/shop.h"

// A node on a walker's stack.
struct Level {
    u32* words;

    DEVICE u32& side() const { return words[0]; }
    DEVICE u32& job() const { return words[1]; }       // of the child that is being explored
    DEVICE u32* pending() const { return words + 2; }  // a bit for each job still to try
};

struct Explore {
    Problem problem;
    const u16* narrow_times;  // (blocks, machines, 32), or null if bounds may pass 16 bits
    const u32* wide_times;    // the same, otherwise
    u32* levels;              // (walkers, jobs, 2 + blocks)
    int* depths;              // (walkers): of the node that each visits next, or -1 when it is done
    u32* visited;             // (walkers): nodes, in this launch
    u32* makespans;           // (walkers): of what each has found in this launch, or above target
    int* orders;              // (walkers, jobs)
    u32 target;
    u32 quota;  // nodes for each walker

    template <Shop shop>
    void run(int walker, char* scratch) const;
};

constexpr int walker_bytes(int jobs, int machines) {
    return 8 * (jobs / kLanes + 1) + 16 * (jobs + 1) * machines;
}

template <Shop shop, class Time>
class Walker {
    using Times = Lanes<Time>;

    // As each side sees one machine: when it is free, and the least time from then to the far end.
    struct Machine {
        Time front[2], rest[2];
    };
    struct Offspring {
        int alive;
        Times least;  // bounds
    };

    const Explore& task;
    const int index, jobs, machines, blocks;
    const Time* const times;
    u32 *const taken, *const spare;  // (blocks): bits
    Machine* const nodes;            // (jobs + 1, machines): of each level
    Time target;

public:
    Walker(const Explore& task, int index, const Time* times, char* scratch)
        : task(task),
          index(index),
          jobs(task.problem.jobs),
          machines(task.problem.machines()),
          blocks((jobs + kLanes - 1) / kLanes),
          times(times),
          taken(reinterpret_cast<u32*>(scratch)),
          spare(taken + blocks),
          nodes(reinterpret_cast<Machine*>(spare + blocks)),
          target(task.target) {}

    ROUTINE void walk() {
        int depth = task.depths[index];
        u32 visited = 0;
        task.makespans[index] = kNever;
        if (depth >= 0) retrace(depth);
        for (; depth >= 0 && visited < task.quota; ++visited) {
            if (depth == jobs)
                judge_leaf();
            else if (expand(depth) && descend(depth))
                continue;
            while (--depth >= 0) {
                flip(level(depth).job());
                if (descend(depth)) break;
            }
        }
        task.depths[index] = depth, task.visited[index] = visited;
    }

private:
    DEVICE Level level(int depth) const {
        return {task.levels + (i64(index) * jobs + depth) * (2 + blocks)};
    }
    DEVICE Machine* node(int depth) const { return nodes + depth * machines; }
    DEVICE void flip(u32 job) const { taken[job / kLanes] ^= 1u << job % kLanes; }

    // Only the stack outlives a launch.
    void retrace(int depth) const {
        for (int block = 0; block < blocks; ++block) taken[block] = 0;
        if (jobs % kLanes) taken[blocks - 1] = kNever << jobs % kLanes;
        for (int k = 0; k < machines; ++k) nodes[k] = {};
        for (int job = 0; job < jobs; ++job)
            for (int k = 0; k < machines; ++k)
                nodes[k].rest[1] = nodes[k].rest[0] += task.problem.job(job)[k];
        for (int above = 0; above < depth; ++above) append(above);
    }

    // Goes down to the next pending child, if there is one.
    DEVICE bool descend(int& depth) const {
        u32* const pending = level(depth).pending();
        for (int block = 0; block < blocks; ++block) {
            if (!pending[block]) continue;
            level(depth).job() = block * kLanes + lowest_bit(pending[block]);
            pending[block] &= pending[block] - 1;
            append(depth++);
            return true;
        }
        return false;
    }

    DEVICE void append(int depth) const {
        level(depth).side() ? append<1>(depth) : append<0>(depth);
    }

    template <int side>
    DEVICE int along(int step) const {
        return side ? machines - 1 - step : step;
    }

    template <int side>
    DEVICE void append(int depth) const {
        const Machine* const parent = node(depth);
        Machine* const child = node(depth + 1);
        const u32* const own = task.problem.job(level(depth).job());
        flip(level(depth).job());
        pass_job<shop, u32>(
            machines, [&](int step) { return parent[along<side>(step)].front[side]; },
            [&](int step) { return own[along<side>(step)]; },
            [&](int step, u32 freed) {
                const int k = along<side>(step);
                child[k].front[side] = freed, child[k].front[1 - side] = parent[k].front[1 - side];
                child[k].rest[side] = parent[k].rest[side] - own[k];
                child[k].rest[1 - side] = freed + child[k].rest[side] - parent[k].front[1 - side];
            });
    }

    // Chooses the node's side, and notes its live children there. Returns whether it has any.
    DEVICE bool expand(int depth) const {
        u32* const pending = level(depth).pending();
        const Offspring at_start = offspring<0>(node(depth), pending);
        if (!at_start.alive) return false;
        const Offspring at_end = offspring<1>(node(depth), spare);
        if (!at_end.alive) return false;
        level(depth).side() = at_end.alive == at_start.alive
            ? at_end.least.least() > at_start.least.least()
            : at_end.alive < at_start.alive;
        if (level(depth).side())
            for (int block = 0; block < blocks; ++block) pending[block] = spare[block];
        return true;
    }

    template <int side>
    DEVICE Offspring offspring(const Machine* parent, u32* alive) const {
        Offspring all{0, Time(kNever)};
        for (int block = 0; block < blocks; ++block) {
            auto time = [&](int step) {
                return Times::load(times, (block * machines + along<side>(step)) * kLanes);
            };
            Times bound = Times::from_bits(taken[block]);
            pass_job<shop, Times>(
                machines, [&](int step) { return Times(parent[along<side>(step)].front[side]); },
                time,
                [&](int step, Times freed) {
                    bound =
                        higher(bound, freed - time(step) + parent[along<side>(step)].rest[side]);
                });
            alive[block] = bits_less(bound, Times(target + 1));
            all = {all.alive + count_bits(alive[block]), lower(all.least, bound)};
        }
        return all;
    }

    // An order within the target lowers it, since only a better one is of any use now.
    void judge_leaf() {
        const Machine* const leaf = node(jobs);
        const u32 makespan =
            max_of(machines, [&](int k) { return leaf[k].front[0] + leaf[k].front[1]; });
        if (makespan > target || makespan >= task.makespans[index]) return;
        int* const order = task.orders + i64(index) * jobs;
        for (int depth = 0, low = 0, high = jobs - 1; depth < jobs; ++depth)
            order[level(depth).side() ? high-- : low++] = level(depth).job();
        task.makespans[index] = makespan, target = higher(makespan, 1u) - 1;
    }
};

template <Shop shop>
void Explore::run(int walker, char* scratch) const {
    if constexpr (shop == kNoWait)
        return;  // see search/proofs/tours.py
    else if (narrow_times)
        Walker<shop, u16>(*this, walker, narrow_times, scratch).walk();
    else
        Walker<shop, u32>(*this, walker, wide_times, scratch).walk();
}
