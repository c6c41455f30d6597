// A list as its disjunctive graph, for the makespan: each operation's end, and its tail from its
// start to the plan's end. Only a window of the list may change. No path leaves that and comes
// back, so what lies outside it needs no new times. One lane.
#pragma once
#include "shared/lists/routes.h"

constexpr int graph_bytes(int length, int jobs, int machines) {
    return 40 * (length + jobs + machines + 1) + 8 * length + 8 * machines + 768;
}

struct Links {
    int before, after;   // in its job
    int previous, next;  // on its machine
};

// After the operations come nodes for each machine's two ends, each job's release, and all jobs'
// end.
struct Graph {
    const Routes& routes;
    const int length, nodes;
    Links* const links;
    int *const times, *const ends, *const tails, *const positions, *const options, *const marks;
    int *const order, *const spare;      // operations
    int *const entrances, *const exits;  // each machine's nodes just outside the window
    int first, end;

    DEVICE Graph(const Routes& routes, Scratch& scratch)
        : routes(routes),
          length(routes.length),
          nodes(length + routes.machines + routes.jobs + 1),
          links(scratch.take<Links>(nodes)),
          times(scratch.take(nodes)),
          ends(scratch.take(nodes)),
          tails(scratch.take(nodes)),
          positions(scratch.take(nodes)),
          options(scratch.take(nodes)),
          marks(scratch.take(nodes)),
          order(scratch.take(length)),
          spare(scratch.take(length)),
          entrances(scratch.take(routes.machines)),
          exits(scratch.take(routes.machines)) {}

    ROUTINE void load(const int* list, int window_first, int window_end) {
        first = window_first, end = window_end;
        const int releases = length + routes.machines;
        for (int node = length; node < nodes; ++node) {
            const bool is_release = releases <= node && node < nodes - 1;
            links[node] = {node, node, node, node}, times[node] = tails[node] = marks[node] = 0;
            ends[node] = is_release ? routes.ranking.release[node - releases] : 0;
            positions[node] = node < nodes - 1 ? -1 : length;
        }
        for (int k = 0; k < routes.machines; ++k) entrances[k] = exits[k] = length + k;
        for (int i = 0; i < length; ++i) {
            const Option option = routes.options[list[i]];
            const int own = order[i] = option.operation, k = option.machine;
            const Operation& operation = routes.operations[own];
            positions[own] = i, options[own] = list[i], times[own] = option.time, marks[own] = 0;
            links[own].before = operation.step ? own - 1 : releases + operation.job;
            links[own].after = operation.rest ? own + 1 : nodes - 1;
            link(own, links[length + k].previous);
            if (i < first) entrances[k] = own;
            if (i >= end && exits[k] >= length) exits[k] = own;
        }
        time_ends(0, end), time_tails(first, length);
    }

    DEVICE void save(int* list) const {
        for (int i = first; i < end; ++i) list[i] = options[order[i]];
    }

    DEVICE bool holds(int node) const { return u32(positions[node] - first) < u32(end - first); }
    DEVICE int ready(int node) const { return ends[links[node].before]; }
    DEVICE int rest(int node) const { return tails[links[node].after]; }

    // Whether no path can lead from one to the other. This is sure even with times of zero.
    DEVICE bool is_no_path(int from, int to) const {
        return positions[from] > positions[to]
            || (from != to
                && (tails[to] > tails[from] - times[from] || ends[from] > ends[to] - times[to]));
    }

    // Puts an operation after the node `previous`, which is on the machine of that option.
    DEVICE void move(int own, int previous, int option) const {
        const Links old = links[own];
        links[old.previous].next = old.next, links[old.next].previous = old.previous;
        link(own, previous);
        options[own] = option, times[own] = routes.options[option].time;
        int low = positions[own], high = low;
        const int next = links[own].next;
        if (positions[previous] > low) high = positions[previous];
        if (next < length && positions[next] < low) low = positions[next];
        if (low < high) put_descendants_last(low, high);
        time_ends(low, end), time_tails(first, high + 1);
    }

private:
    DEVICE void link(int own, int previous) const {
        const int next = links[previous].next;
        links[own].previous = previous, links[own].next = next;
        links[previous].next = links[next].previous = own;
    }

    // Those of what stands at `low`, so that every link points forward again.
    DEVICE void put_descendants_last(int low, int high) const {
        int count = 0, at = low;
        for (int i = low; i <= high; ++i) {
            const int own = order[i];
            if (i == low || marks[links[own].before] | marks[links[own].previous])
                marks[spare[count++] = own] = 1;
            else
                order[positions[own] = at++] = own;
        }
        for (int i = 0; i < count; ++i) marks[order[positions[spare[i]] = at++] = spare[i]] = 0;
    }

    DEVICE void time_ends(int low, int high) const {
        for (int i = low; i < high; ++i) {
            const int own = order[i];
            ends[own] = higher(ready(own), ends[links[own].previous]) + times[own];
        }
    }
    DEVICE void time_tails(int low, int high) const {
        for (int i = high - 1; i >= low; --i) {
            const int own = order[i];
            tails[own] = higher(rest(own), tails[links[own].next]) + times[own];
        }
    }
};
