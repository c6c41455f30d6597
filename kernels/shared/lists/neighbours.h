// The moves that may shorten a critical path: within a block, those of N7 (Zhang et al., 2007), and
// to another machine, those of Mastrolilli and Gambardella (2000). Each is estimated in constant
// time, by the longest path through what it changes. One lane.
#pragma once
#include "shared/lists/graph.h"

// An operation on the critical path.
struct alignas(16) Critical {
    int own, time, ready, rest;
};

// Neighbours on a machine, as the longest ways through them: in by the machine or by a job, and
// out.
struct Stretch {
    int total = 0, job_to_machine = 0, machine_to_job = 0, job_to_job = 0;

    DEVICE void append(Critical next) {
        total += next.time;
        job_to_machine = higher(job_to_machine, next.ready) + next.time;
        machine_to_job = higher(machine_to_job, total + next.rest);
        job_to_job = higher(job_to_job, job_to_machine + next.rest);
    }
    DEVICE void prepend(Critical next) {
        total += next.time;
        machine_to_job = higher(machine_to_job, next.rest) + next.time;
        job_to_machine = higher(job_to_machine, total + next.ready);
        job_to_job = higher(job_to_job, machine_to_job + next.ready);
    }
};

// Calls offer(estimate, operation, previous, option, passed, count) for each move. `passed` are the
// `count` operations that it would pass: negative if it goes earlier.
template <class Offer>
struct Neighbours {
    const Graph& graph;
    const Critical* const path;
    Offer offer;

    // The block is from `low` to `high` in the path. Only a change at an open end can gain. Offers
    // the moves between such an end and each of the places from `first` to `last`.
    DEVICE void in_block(int low, int high, bool opens, bool closes, int first, int last) const {
        Stretch after_first, from_first, before_last, to_last;
        int i = low + 1;
        for (; opens && i < first; ++i) after_first.append(path[i]), from_first.append(path[i - 1]);
        for (; opens && i <= last; ++i) {
            after_first.append(path[i]), from_first.append(path[i - 1]);
            later(low, i, after_first);
            if (i > low + 1) earlier(i, low, from_first);
        }
        for (i = high - 1; closes && i > last; --i)
            before_last.prepend(path[i]), to_last.prepend(path[i + 1]);
        for (; closes && i >= higher(low + opens, first); --i) {
            before_last.prepend(path[i]), to_last.prepend(path[i + 1]);
            earlier(high, i, before_last);
            if (i < high - 1) later(i, high, to_last);
        }
    }

    // `near` is a node of that machine, and stays near for the next call.
    DEVICE void on_machine(int own, int option, int& near) const {
        const Links* const links = graph.links;
        const int ready = graph.ready(own), rest = graph.rest(own),
                  time = graph.routes.options[option].time;
        while (graph.holds(near) && graph.ends[near] > ready) near = links[near].previous;
        while (graph.holds(links[near].next) && graph.ends[links[near].next] <= ready)
            near = links[near].next;
        for (int previous = near; graph.is_no_path(links[own].after, previous);
             previous = links[previous].next) {
            const int next = links[previous].next;
            if (graph.holds(next) && !graph.is_no_path(next, links[own].before)) continue;
            offer(higher<int>(ready, graph.ends[previous]) + time
                      + higher<int>(rest, graph.tails[next]),
                  own, previous, option, path, 0);
            if (!graph.holds(next) || graph.tails[next] <= rest) return;
        }
    }

private:
    DEVICE void later(int from, int to, Stretch passed) const {
        const int own = path[from].own, last = path[to].own;
        if (!graph.is_no_path(graph.links[own].after, last)) return;
        const int free = graph.ends[graph.links[own].previous];
        const int start =
            higher(higher(free + passed.total, passed.job_to_machine), path[from].ready);
        const int through = start + path[from].time
            + higher<int>(path[from].rest, graph.tails[graph.links[last].next]);
        offer(higher(through, higher(free + passed.machine_to_job, passed.job_to_job)), own, last,
              graph.options[own], path + from + 1, to - from);
    }

    DEVICE void earlier(int from, int to, Stretch passed) const {
        const int own = path[from].own, previous = graph.links[path[to].own].previous;
        if (!graph.is_no_path(path[to].own, graph.links[own].before)) return;
        const int behind = graph.tails[graph.links[own].next];
        const int tail =
            higher(higher(behind + passed.total, passed.machine_to_job), path[from].rest);
        const int through =
            higher<int>(path[from].ready, graph.ends[previous]) + path[from].time + tail;
        offer(higher(through, higher(behind + passed.job_to_machine, passed.job_to_job)), own,
              previous, graph.options[own], path + to, to - from);
    }
};
