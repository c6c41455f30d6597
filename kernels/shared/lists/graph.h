// A list as its disjunctive graph, for the makespan: each operation's end, and its tail from its
// start to the plan's end. Only a window of the list may change. No path leaves that and comes
// back, so what lies outside it needs no new times. One warp.
#pragma once
#include "shared/lists/routes.h"

constexpr int graph_bytes(int length, int jobs, int machines) {
    return 40 * (length + jobs + machines + 1) + 8 * length + 8 * machines + 768;
}

// A GPU keeps most of a small graph in shared memory, with a block to each chain.
constexpr int near_graph_bytes(int length, int nodes, int tick_bytes) {
    return (11 + 3 * tick_bytes) * nodes + 2 * length + 448;
}
using Index = Either<kIsKnown<kFewNodes>, short, int>;
using Tick = Either<kIsKnown<kNarrowCells>, u16, int>;

struct alignas(4 * sizeof(Index)) Links {
    Index before, after;   // in its job
    Index previous, next;  // on its machine
};

// After the operations come nodes for each machine's two ends, each job's release, and all jobs'
// end.
struct Graph {
    const Routes& routes;
    const int length, nodes;
    Links* const links;
    Tick *const times, *const ends, *const tails;
    int* const options;
    Index* const positions;
    u8* const marks;
    Index *const order, *const spare;    // operations
    int *const entrances, *const exits;  // each machine's nodes just outside the window
    int first, end;

    DEVICE Graph(const Routes& routes, Scratch& scratch, Scratch& near)
        : routes(routes),
          length(routes.length),
          nodes(length + routes.machines + routes.jobs + 1),
          links(near.take<Links>(nodes)),
          times(near.take<Tick>(nodes)),
          ends(near.take<Tick>(nodes)),
          tails(near.take<Tick>(nodes)),
          options(scratch.take(nodes)),
          positions(near.take<Index>(nodes)),
          marks(near.take<u8>(nodes)),
          order(near.take<Index>(length)),
          spare(scratch.take<Index>(length)),
          entrances(scratch.take(routes.machines)),
          exits(scratch.take(routes.machines)) {}

    ROUTINE void load(const int* list, int window_first, int window_end) {
        first = window_first, end = window_end;
        const int releases = length + routes.machines;
        for_lanes(nodes, [&](int node) {
            const bool is_release = releases <= node && node < nodes - 1;
            const Index own = node;
            links[node] = {own, own, own, own}, times[node] = tails[node] = marks[node] = 0;
            ends[node] = is_release ? routes.ranking.release[node - releases] : 0;
            positions[node] = node < nodes - 1 ? -1 : length;
        });
        for_lanes(routes.machines, [&](int k) { entrances[k] = exits[k] = length + k; });
        in_turn(0, length, [&](Turn turn) {
            const int i = turn.at;
            const Option option = routes.options[list[i]];
            const int own = order[i] = option.operation, k = option.machine, edge = length + k;
            const Operation& operation = routes.operations[own];
            positions[own] = i, options[own] = list[i], times[own] = option.time;
            const int last = links[edge].previous;
            const Kin kin = turn.kin(k, routes.machines);
            const int previous = kin.rank ? order[kin.before] : last;
            links[own] = {Index(operation.step ? own - 1 : releases + operation.job),
                          Index(operation.rest ? own + 1 : nodes - 1), Index(previous),
                          Index(edge)};
            sync_lanes();
            links[previous].next = own;
            if (kin.is_last) links[edge].previous = own;
            if (i >= end && positions[previous] < end) exits[k] = own;
        });
        for_lanes(first, [&](int i) {
            if (const int own = order[i]; u32(positions[links[own].next]) >= u32(first))
                entrances[routes.options[options[own]].machine] = own;
        });
        time_ends(0, end), time_tails(first, length);
    }

    DEVICE void save(int* list) const {
        for_lanes(end - first, [&](int i) { list[first + i] = options[order[first + i]]; });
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
        once([&] {
            const Links old = links[own];
            links[old.previous].next = old.next, links[old.next].previous = old.previous;
            const int next = links[previous].next;
            links[own].previous = previous, links[own].next = next;
            links[previous].next = links[next].previous = own;
            options[own] = option, times[own] = routes.options[option].time;
        });
        int low = positions[own], high = low;
        const int next = links[own].next;
        if (positions[previous] > low) high = positions[previous];
        if (next < length && positions[next] < low) low = positions[next];
        if (low < high) put_descendants_last(low, high);
        time_ends(low, end), time_tails(first, high + 1);
    }

private:
    // Those of what stands at `low`, so that every link points forward again.
    DEVICE void put_descendants_last(int low, int high) const {
        int count = 0;
        in_turn(low, high + 1, [&](Turn turn) {
            const int own = order[turn.at], before = links[own].before,
                      previous = links[own].previous;
            int by_job = marks[before], by_machine = marks[previous];
            const int descends =
                turn.settle({positions[before], by_job}, {positions[previous], by_machine},
                            [&] { return (turn.at == low) | by_job | by_machine; });
            const int passed = turn.count_if(descends, count);
            if (descends)
                marks[spare[passed] = own] = 1;
            else
                order[positions[own] = turn.at - passed] = own;
        });
        for_lanes(count, [&](int i) {
            const int own = spare[i];
            order[positions[own] = high + 1 - count + i] = own, marks[own] = 0;
        });
    }

    DEVICE void time_ends(int low, int high) const {
        in_turn(low, high, [&](Turn turn) {
            const int own = order[turn.at];
            extend(turn, ends, own, links[own].before, links[own].previous);
        });
    }
    DEVICE void time_tails(int low, int high) const {
        in_turn<-1>(low, high, [&](Turn turn) {
            const int own = order[turn.at];
            extend(turn, tails, own, links[own].after, links[own].next);
        });
    }
    DEVICE void extend(Turn turn, Tick* lengths, int own, int in_job, int on_machine) const {
        int by_job = lengths[in_job], by_machine = lengths[on_machine];
        const int time = times[own];
        lengths[own] = turn.settle({positions[in_job], by_job}, {positions[on_machine], by_machine},
                                   [&] { return higher(by_job, by_machine) + time; });
    }
};
