// One list with its times, and with links along each machine and each job. One warp owns it.
#pragma once
#include "shared/lists/routes.h"
#include "shared/sort.h"

// What stands at one position. A link is a position: -1 before the first, `length` after the last.
struct alignas(64) Entry {
    Option option;
    int job, family, step, rest;
    int before, after;   // in its job
    int previous, next;  // on its machine
    int ready, setup, end;
    int delays;  // whether it holds up a late job, once that is marked

    DEVICE int start() const { return end - option.time; }
};

constexpr int timetable_bytes(int length, int machines) {
    return 80 * length + 4 * machines + 1536;
}

struct Timetable {
    const Routes& routes;
    int* const list;
    Entry* const entries;  // entry -1 stands for an idle machine
    int *const positions, *const lasts, *const spare;
    Totals* const totals;

    DEVICE Timetable(const Routes& routes, int* list, Scratch& scratch)
        : routes(routes),
          list(list),
          entries(scratch.take<Entry>(routes.length + 1) + 1),
          positions(scratch.take(routes.length)),
          lasts(scratch.take(routes.machines)),
          spare(scratch.take(sort_words(routes.length))),
          totals(scratch.take<Totals>(1)) {
        for_lanes(routes.length + 1, [&](int i) {
            Entry& entry = entries[i - 1];
            entry.family = routes.no_family(), entry.rest = 1, entry.setup = entry.end = 0;
        });
        once([&] { *totals = {}, time_from(0); });
    }

    DEVICE const Entry& operator[](int position) const { return entries[position]; }

    // The rest are for one lane. This one fills `lasts` with each machine's last before `end`.
    DEVICE void find_lasts(int end) const {
        for (int k = 0; k < routes.machines; ++k) lasts[k] = -1;
        for (int i = end - 1, unseen = routes.machines; i >= 0 && unseen; --i)
            if (int& last = lasts[entries[i].option.machine]; last < 0) last = i, --unseen;
    }

    // After the list has changed, nowhere before `first`.
    ROUTINE void time_from(int first) const {
        const Routes routes = this->routes;  // a copy that no store can alias
        Totals gone{}, now = *totals;
        find_lasts(first);
        for (int i = first; i < routes.length; ++i) {
            Entry& entry = entries[i];
            if (!entry.rest) routes.ranking.add(gone, entry.job, entry.end);
            const Option option = routes.options[list[i]];
            const Operation own = routes.operations[option.operation];
            const int previous = lasts[option.machine];
            const int before = own.step ? positions[option.operation - 1] : -1;
            const int ready = own.step ? entries[before].end : routes.ranking.release[own.job];
            const int setup = routes.setups[option.setups + entries[previous].family];
            const int end = Constraints::run(ready, entries[previous].end, setup, option.time);
            now.of[kSetups] += setup - entry.setup;
            if (!own.rest) routes.ranking.add(now, own.job, end);
            entry = {option,        own.job,  own.family,    own.step, own.rest, before,
                     routes.length, previous, routes.length, ready,    setup,    end};
            entries[previous].next = entries[before].after = i;
            positions[option.operation] = lasts[option.machine] = i;
        }
        UNROLL
        for (int i = 0; i < kObjectives; ++i) now.of[i] -= gone.of[i];
        int makespan = 0;
        for (int k = 0; k < routes.machines; ++k)
            makespan = higher(makespan, entries[lasts[k]].end),
            entries[lasts[k]].next = routes.length;
        now.of[kMakespan] = makespan, *totals = now;
    }

    ROUTINE void mark_delays(int first) const {
        const int length = routes.length;
        for (int i = length - 1; i >= first; --i) {
            Entry& entry = entries[i];
            const Entry &after = entries[entry.after < length ? entry.after : i],
                        &next = entries[entry.next < length ? entry.next : i];
            entry.delays = 0;  // it stands in for a neighbour that it lacks
            entry.delays = (!entry.rest & (u32(entry.end) > routes.ranking.due[entry.job]))
                | (after.delays & (after.start() == entry.end))
                | (next.delays & (next.start() - next.setup == entry.end));
        }
    }

    // The same plan, listed as its operations start.
    ROUTINE void sort() const {
        for (int i = 0; i < routes.length; ++i) spare[i] = entries[i].start();
        sort_by_keys(list, routes.length, spare);
        time_from(0);
    }
};
