// A beam's nodes: two layers of partial orders, and the links that lead back to the root.
// Side 0 is the start of the order. Side 1 is its end, seen backwards in time.
// One warp works on a node, and its lanes are the machines.
#pragma once
#include "shared/shop.h"

using Ints = Lanes<int>;

DEVICE int blocks_for(int count) { return (count + kLanes - 1) / kLanes; }

// Rows are padded to whole blocks of lanes. A front may be read one word past either end.
struct Node {
    int* words;
    int row;

    DEVICE int* front(int side) const {
        return words + (1 + side) * row;
    }  // when machines are free
    DEVICE int* idle(int side) const { return words + 3 * side * row; }  // their time lost by then
    DEVICE int& price() const { return words[4 * row]; }                 // of the jobs placed
    DEVICE u32* taken() const {
        return reinterpret_cast<u32*>(words) + 4 * row + 1;
    }  // slots' bits
};

struct Link {
    int parent, job, side;
};

struct Nodes {
    Problem problem;
    const int* sums;  // (jobs, row() + 1): each job's time on the first k machines
    int* layers;      // (beams, 2, width, node_words)
    u32* links;       // (beams, depths, width): of the nodes of layer depth + 1
    int node_words;
    int job_bits;
    int depths;
    int width;

    DEVICE Nodes of(i64 beam) const {
        Nodes own = *this;
        own.layers += beam * 2 * width * node_words, own.links += beam * depths * width;
        return own;
    }
    DEVICE int row() const { return blocks_for(problem.machines()) * kLanes; }
    DEVICE Node at(int depth, int index) const {
        return {layers + (i64(depth & 1) * width + index) * node_words, row()};
    }
    DEVICE void set_link(int depth, int index, Link link) const {
        links[i64(depth) * width + index] =
            (u32(link.parent) << job_bits | link.job) * 2 + link.side;
    }
    DEVICE Link link(int depth, int index) const {
        const u32 bits = links[i64(depth) * width + index];
        return {int(bits / 2 >> job_bits), int(bits / 2 & ((1 << job_bits) - 1)), int(bits & 1)};
    }

    // Makes `to` from `from`, which may be the same node, by adding a job at one side.
    template <Shop shop>
    DEVICE void append(Node from, Node to, int side, int job) const {
        side ? append<shop, 1>(from, to, job) : append<shop, 0>(from, to, job);
    }

private:
    // The job's wait so far is a running maximum, so 32 machines take five steps, not 32.
    template <Shop shop, int side>
    DEVICE void append(Node from, Node to, int job) const {
        constexpr int direction = side ? -1 : 1;
        const int length = row(), *const sum = sums + i64(job) * (length + 1);
        Ints waited = 0;
        for (int done = 0; done < length; done += kLanes) {
            const int k = side ? length - kLanes - done : done;
            const Ints low = Ints::load(sum + k), high = Ints::load(sum + k + 1);
            const Ints free = Ints::load(from.front(side) + k);
            if (done) waited = waited.get(side ? 0 : kLanes - 1);
            waited = higher(waited, side ? free + high : free - low);
            waited = waited.running_max<direction>();
            Ints freed = side ? waited - low : waited + high;
            if constexpr (kBlockingOffset<shop>) {
                const Ints machine = Ints::index() + k;
                const Ints next = Ints::load(from.front(side) + k + direction);
                freed = higher(freed,
                               side ? if_less(0, machine, next, 0)
                                    : if_less(machine, problem.machines() - 1, next, 0));
            }
            const Ints idle = Ints::load(from.idle(side) + k) + (freed - free) - (high - low);
            sync_lanes();
            freed.store(to.front(side) + k), idle.store(to.idle(side) + k);
            Ints::load(from.front(1 - side) + k).store(to.front(1 - side) + k);
            Ints::load(from.idle(1 - side) + k).store(to.idle(1 - side) + k);
        }
        sync_lanes();
    }
};
