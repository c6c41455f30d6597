// Times any list under all of a plant's rules, in one lane. Each operation starts as early as those
// listed before it allow. Where that leaves one of its job's waiting too long, that one is put off,
// and the list is timed again from there.
#pragma once
#include "shared/lists/timetable.h"
#include "shared/plant/plant.h"

// What a plant adds to an `Entry`.
struct alignas(64) Visit {
    int begin, least_begin, free;  // in its machine's working time
    int start, leave;              // by the clock, and only if it is tied
    int changeovers, changes;      // of the list so far, in sum
    int last_old;                  // on its machine, itself included: see `Step.follows`
    short rounds;
    bool is_booked;
    // The places whose times it changed. Exchanging those with these undoes or redoes that.
    char exchanges;
    int places[3], times[3];
};

constexpr int timing_bytes(int length, int places) { return 64 * length + 4 * places + 256; }

struct Timing {
    const Routes& routes;
    const Plant& plant;
    const bool parts_ties;  // or else it must be a list that a `PlantFloor` can time too
    const int* const list;
    const int* const holds;  // by operation, or null: see holding/timetable.h
    Entry* const entries;
    int *const positions, *const lasts;
    Visit* const visits;  // visit -1 stands for all that came before the list
    int* const places;    // from when each is free; and before them, the position where that holds

    DEVICE Timing(const Plant& plant, const Timetable& table, bool parts_ties, Scratch& scratch,
                  const int* holds = nullptr)
        : routes(table.routes),
          plant(plant),
          parts_ties(parts_ties),
          list(table.list),
          holds(holds),
          entries(table.entries),
          positions(table.positions),
          lasts(table.lasts),
          visits(scratch.take<Visit>(routes.length + 1) + 1),
          places(scratch.take(plant.places + 1) + 1) {}

    // Before it is timed from its start.
    DEVICE void clear() const {
        visits[-1] = {}, visits[-1].last_old = kFirst, visits[-1].is_booked = true;
        for (int n = -1; n < plant.places; ++n) places[n] = n < 0 ? 0 : plant.first_places[n];
        for (int k = 0; k < routes.machines; ++k) lasts[k] = -1;
        for (int i = 0; i < routes.length; ++i) positions[routes.options[list[i]].operation] = i;
    }

    // With `lasts` as they are before `first`. Returns whether the plant can run the list.
    // One that parts tied steps must be timed from its start.
    ROUTINE bool time_from(int first) const {
        const Routes routes = this->routes;  // copies that no store can alias
        const Plant plant = this->plant;
        seek(first);
        for (int at = first, linked = first; at < routes.length; ++at) {
            if (at == linked) link(routes, plant, linked++);
            const Step& step = plant.steps[list[at]];
            if (!time(routes, plant, step, at)) return false;
            if (!step.lead || step.trail || !plant.has_longest_waits) continue;
            const int from = put_off(at, step.lead);
            if (from > at) continue;
            if (++visits[at].rounds > (at - from == step.lead ? kMostRounds : kMostRoundsApart))
                return false;
            seek(from), at = from - 1;
        }
        for (int k = 0; k < routes.machines; ++k) entries[lasts[k]].next = routes.length;
        return true;
    }

    // Makes `places` as they are before a position.
    DEVICE void seek(int position) const {
        for (int at = places[-1]; plant.places && at != position;) {
            const bool undoes = at > position;
            Visit& visit = visits[undoes ? --at : at++];
            for (int n = 0; n < visit.exchanges; ++n) {
                const int which = undoes ? visit.exchanges - 1 - n : n;
                exchange(places[visit.places[which]], visit.times[which]);
            }
        }
        places[-1] = position;
    }

    DEVICE int end_of(int job) const { return entries[positions[routes.firsts[job + 1] - 1]].end; }
    DEVICE int changeovers() const { return visits[routes.length - 1].changeovers; }
    DEVICE int changes() const { return visits[routes.length - 1].changes; }
    DEVICE int free_after(int position, int machine) const {
        return position < 0 ? plant.first_free[machine] : visits[position].free;
    }

private:
    DEVICE void link(const Routes& routes, const Plant& plant, int at) const {
        const Option option = routes.options[list[at]];
        const Operation own = routes.operations[option.operation];
        const int previous = lasts[option.machine];
        const int before = own.step ? positions[option.operation - 1] : -1;
        const int family =
            previous < 0 ? plant.first_families[option.machine] : entries[previous].family;
        const int changeover = routes.setups[option.setups + family];
        entries[at] = {option,        own.job,  own.family,    own.step, own.rest,  before,
                       routes.length, previous, routes.length, 0,        changeover};
        entries[previous].next = entries[before].after = at;
        lasts[option.machine] = positions[option.operation] = at;
        Visit& visit = visits[at];
        visit.least_begin = visit.rounds = 0;
        visit.changeovers = visits[at - 1].changeovers + changeover;
        const int follows = plant.steps[list[at]].follows, last_old = visits[previous].last_old;
        visit.changes = visits[at - 1].changes + (follows != kNotOld && follows != last_old);
        visit.last_old = follows == kNotOld ? last_old : option.operation;
    }

    DEVICE bool time(const Routes& routes, const Plant& plant, const Step& step, int at) const {
        const Hours& hours = plant.hours;
        Entry& entry = entries[at];
        Visit& visit = visits[at];
        const int before = entry.before, previous = entry.previous;
        visit.exchanges = 0, places[-1] = at + 1;
        if (parts_ties && previous >= 0 && !make_way(previous, at)) return false;
        const bool was_buffered =
            step.buffer.is_limited() && (visits[before].is_booked || entries[before].next < at);
        int ready = routes.ranking.release[entry.job];
        if (before >= 0)
            ready = higher(entries[before].end + plant.steps[list[before]].wait,
                           was_buffered ? visits[before].leave : 0);
        else
            plant.for_predecessors(entry.job, [&](int job) {
                const int operation = routes.firsts[job + 1] - 1, last = positions[operation];
                const bool has_ended = last < at && entries[last].option.operation == operation;
                ready = has_ended ? higher(ready, entries[last].end) : hours.never;
            });
        const int set_up = free_after(previous, entry.option.machine) + entry.setup + step.setup;
        const int let_go = holds ? higher(ready, holds[entry.option.operation]) : ready;
        const int begin = hours.worked(step.calendar, let_go, higher(set_up, visit.least_begin), 0);
        entry.ready = ready, entry.end = hours.end(step.calendar, begin, entry.option.time, 0);
        visit.begin = begin, visit.free = begin + entry.option.time;
        if (entry.end >= hours.never) return false;
        if (step.lead || step.buffer.is_limited())
            visit.start = hours.clock(step.calendar, begin, 0);
        if (was_buffered) {
            keep(visit,
                 Place<int>::held(step.buffer, hours.never, [&](int n) { return places[n]; }),
                 visit.start);
        } else if (step.buffer.is_limited() && before != previous) {
            const Place<int> place = place_for(before, step.buffer);
            leave(before, lower(visit.start, higher(entries[before].end, place.since)));
            if (visits[before].leave < visit.start) keep(visit, place.number, visit.start);
        }
        visit.is_booked = step.booked.is_limited() && enter(at, step.booked, visit);
        return visit.is_booked || !step.booked.is_limited() || parts_ties;
    }

    // If the job that was last on the machine hasn't gone on, it must enter its buffer.
    DEVICE bool make_way(int held, int at) const {
        const Entry& entry = entries[held];
        if (!entry.rest || entry.after <= at || visits[held].is_booked) return true;
        const Buffer buffer = plant.steps[list[positions[entry.option.operation + 1]]].buffer;
        return !buffer.is_limited() || enter(held, buffer, visits[at]);
    }

    // The job at a position takes a place, if any is to be had, until its next step is listed.
    DEVICE bool enter(int at, Buffer buffer, Visit& cause) const {
        const Place<int> place = place_for(at, buffer);
        if (place.since == plant.hours.never) return false;
        leave(at, higher(entries[at].end, place.since));
        keep(cause, place.number, plant.hours.never);
        return true;
    }

    // Of the steps tied to `last`, those that wait too long. Returns where to go on from.
    DEVICE int put_off(int last, int lead) const {
        int at = last, start = visits[last].start;
        bool any_waits = false;
        for (; lead; --lead) {
            at = entries[at].before;
            const Step& step = plant.steps[list[at]];
            Visit& visit = visits[at];
            visit.least_begin = plant.hours.put_off(
                step.calendar, visit.begin, entries[at].option.time, start - step.longest_wait, 0);
            any_waits |= visit.least_begin > visit.begin;
            start = plant.hours.clock(step.calendar, visit.least_begin, 0);
        }
        return any_waits ? at : last + 1;
    }

    DEVICE Place<int> place_for(int at, Buffer buffer) const {
        return Place<int>::best(buffer, entries[at].end, plant.hours.never,
                                [&](int n) { return places[n]; });
    }

    DEVICE void keep(Visit& visit, int place, int until) const {
        visit.places[visit.exchanges] = place, visit.times[visit.exchanges++] = places[place];
        places[place] = until;
    }

    DEVICE void leave(int at, int moment) const {
        visits[at].leave = moment;
        visits[at].free = plant.hours.worked(plant.steps[list[at]].calendar, moment, 0, 0);
    }
};
