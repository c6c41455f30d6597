// A beam's nodes: two layers of partial orders, and the links that lead back to the root.
#pragma once
#include "shared/shop.h"

// Fields of a beam's status.
constexpr int kNodeCount = 0;  // and 1, for layers of even and odd depth
constexpr int kSlotCount = 2;
constexpr int kDropped = 3;  // whether any live child has been left out
constexpr int kFoundMakespan = 4;

DEVICE int blocks_for(int count) { return (count + kLanes - 1) / kLanes; }

// Each side sees the machines in its own direction: row k of side 1 is machine m - 1 - k.
DEVICE int machine_at(int machines, int side, int k) { return side ? machines - 1 - k : k; }

struct Node {
    u32* words;
    int machines;

    DEVICE u32* front(int side) const { return words + side * machines; }
    DEVICE u32* idle(int side) const { return words + (2 + side) * machines; }
    DEVICE u32* taken() const { return words + 4 * machines; }  // a bit for each slot
};

struct Nodes {
    Problem problem;
    u32* status;
    u32* layers;  // (2, width, words())
    u32* links;   // (free_jobs, width): each node's (parent × jobs + job) × 2 + side
    int free_jobs;
    int width;

    DEVICE int machines() const { return problem.machines(); }
    DEVICE int words() const { return 4 * machines() + blocks_for(free_jobs); }
    DEVICE int count(int depth) const { return status[kNodeCount + depth % 2]; }
    DEVICE Node at(int depth, int index) const {
        return {layers + (i64(depth % 2) * width + index) * words(), machines()};
    }

    template <Shop shop>
    DEVICE void append(Node from, Node to, int side, int job) const {
        const u32* const times = problem.job(job) + machine_at(machines(), side, 0);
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
};
