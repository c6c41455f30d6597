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

    // Or in a plant, later by any breaks.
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
    static constexpr bool kCountsChanges = false;

    // It must then be cleared, and timed.
    DEVICE Timetable(const Routes& routes, int* list, Scratch& scratch)
        : routes(routes),
          list(list),
          entries(scratch.take<Entry>(routes.length + 1) + 1),
          positions(scratch.take(routes.length)),
          lasts(scratch.take(routes.machines)),
          spare(scratch.take(sort_words(routes.length))),
          totals(scratch.take<Totals>(1)) {}

    DEVICE void clear() const {
        for_lanes(routes.length + 1, [&](int i) {
            Entry& entry = entries[i - 1];
            entry.family = routes.no_family(), entry.rest = 1,
            entry.setup = entry.end = entry.delays = 0;
        });
        once([&] { *totals = {}; });
    }

    DEVICE const Entry& operator[](int position) const { return entries[position]; }

    DEVICE i64 cost() const { return routes.ranking.cost(*totals); }

    // How many of its job's are tied to an operation, before it and after it: see plant/plant.h.
    DEVICE int lead_at(int /* position */) const { return 0; }
    DEVICE int trail_at(int /* position */) const { return 0; }

    // Fills `lasts` with each machine's last before `end`.
    DEVICE void find_lasts(int end) const {
        for_lanes(routes.machines, [&](int k) { lasts[k] = -1; });
        int seen = 0;
        auto look = [&](Turn turn) {
            const int k = entries[turn.at].option.machine;
            const bool is_last = turn.kin(k, routes.machines).rank == 0 && lasts[k] < 0;
            turn.count_if(is_last, seen);
            if (is_last) lasts[k] = turn.at;
        };
        in_turn<-1>(0, end, look, [&] { return seen == routes.machines; });
    }

    // After the list has changed, nowhere before `first`. Returns whether it can be run.
    ROUTINE bool time_from(int first) const {
        const Routes routes = this->routes;  // a copy that no store can alias
        Totals gone{}, added{};
        find_lasts(first);
        in_turn(first, routes.length, [&](Turn turn) {
            const int i = turn.at;
            Entry& entry = entries[i];
            if (turn.is_own) count(routes, gone, entry);
            const Option option = routes.options[list[i]];
            const Operation own = routes.operations[option.operation];
            const int last = lasts[option.machine];
            positions[option.operation] = i;
            const Kin kin = turn.kin(option.machine, routes.machines);
            const int previous = kin.rank ? kin.before : last;
            const int before = own.step ? positions[option.operation - 1] : -1;
            int ready = own.step ? entries[before].end : routes.ranking.release[own.job];
            int since = entries[previous].end, family = entries[previous].family;
            const int setup =
                routes.setups[option.setups + turn.from({previous, family}, own.family)];
            const int end = turn.settle({before, ready}, {previous, since}, [&] {
                return Constraints::run(ready, since, setup, option.time);
            });
            const Entry timed{option,        own.job,  own.family,    own.step, own.rest, before,
                              routes.length, previous, routes.length, ready,    setup,    end};
            if (turn.is_own) count(routes, added, timed);
            entry = timed;
            sync_lanes();
            entries[previous].next = entries[before].after = i;
            if (kin.is_last) lasts[option.machine] = i;
        });
        for_lanes(routes.machines, [&](int k) { entries[lasts[k]].next = routes.length; });
        Totals now = *totals;
        UNROLL
        for (int i = kMakespan + 1; i < kObjectives; ++i)
            if (i == kSetups || routes.ranking.counts(i))
                now.of[i] += sum_across(added.of[i] - gone.of[i]);
        now.of[kMakespan] = max_of(routes.machines, [&](int k) { return entries[lasts[k]].end; });
        once([&] { *totals = now; });
        return true;
    }

    ROUTINE void mark_delays(int first) const {
        const int length = routes.length;
        in_turn<-1>(first, length, [&](Turn turn) {
            Entry& entry = entries[turn.at];
            // It stands in for a neighbour that it lacks.
            const Entry &after = entries[entry.after < length ? entry.after : turn.at],
                        &next = entries[entry.next < length ? entry.next : turn.at];
            const int is_late = !entry.rest & (u32(entry.end) > routes.ranking.due[entry.job]);
            const int holds_after =
                (entry.after < length) & (after.ready >= entries[after.previous].end + after.setup);
            const int holds_next = (entry.next < length) & (next.ready <= entry.end + next.setup);
            int by_job = after.delays, by_machine = next.delays;
            entry.delays = turn.settle({entry.after, by_job}, {entry.next, by_machine}, [&] {
                return is_late | (by_job & holds_after) | (by_machine & holds_next);
            });
        });
    }

    // The same plan, listed as its operations start. It must then be timed again.
    ROUTINE void sort() const {
        for_lanes(routes.length, [&](int i) { spare[i] = entries[i].start(); });
        sort_by_keys(list, routes.length, spare);
    }

private:
    static DEVICE void count(const Routes& routes, Totals& totals, const Entry& entry) {
        totals.of[kSetups] += entry.setup;
        if (!entry.rest) routes.ranking.add(totals, entry.job, entry.end);
    }
};
