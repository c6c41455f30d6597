// A plant's machines and buffers, part way through lists that keep tied steps together. Such lists
// need no looking back, so 32 are timed at once. It gives the same times as `Timing`.
#pragma once
#include "shared/plant/plant.h"

// Rows of 32 cells: all of them, or one lane's. The lanes that are `away` don't change theirs.
template <class Time>
struct LaneRows {
    int* const cells;
    const u32 away = 0;

    DEVICE Time operator[](int row) const { return read(cells + row * kLanes, Time(0)); }
    DEVICE void set(int row, int value) const { cells[row * kLanes] = value; }
    DEVICE void set(int row, Ints value) const {
        away ? store_unless(away, value, cells + row * kLanes) : value.store(cells, row * kLanes);
    }
    DEVICE int unless_away(int value, int) const { return value; }
    DEVICE Ints unless_away(Ints value, Ints other) const { return if_bit(away, other, value); }

private:
    static DEVICE int read(const int* cell, int) { return *cell; }
    static DEVICE Ints read(const int* row, Ints) { return Ints::load(row); }
};

constexpr int floor_rows(int machines, int places, int most_tied) {
    return 3 * machines + places + 6 * most_tied;
}

template <class Time>
struct PlantFloor {
    const Routes& routes;
    const Plant& plant;
    const LaneRows<Time> rows;
    const int near;        // a moment about which the work falls
    Time changeovers = 0;  // of the steps appended
    Time end = 0;          // of the last: `never` or more if they can't be run
    Time ready = 0;        // for the step after that one

    // Its rows.
    DEVICE int free(int machine) const { return machine; }  // in its working time
    DEVICE int family(int machine) const { return routes.machines + machine; }
    DEVICE int last_old(int machine) const { return 2 * routes.machines + machine; }
    DEVICE int place(int number) const { return 3 * routes.machines + number; }

    // Notes an option's turn on its machine. Returns 1 if that is a change, and else 0.
    DEVICE Time change(int chosen) const {
        const int follows = plant.steps[chosen].follows,
                  row = last_old(routes.options[chosen].machine);
        if (follows == kNotOld) return Time(0);
        const Time last = rows[row];
        rows.set(row, Time(routes.options[chosen].operation));
        return rows.unless_away(lower(higher(last - follows, Time(follows) - last), Time(1)),
                                Time(0));
    }

    // Appends a step of a job that has `arrived`, with no regard to buffers. Returns when it
    // begins.
    DEVICE Time append(const Option& option, const Step& step, int own_family, Time arrived,
                       Time least_begin = 0) {
        const Time changeover = changeover_to(option);
        rows.set(family(option.machine), Time(own_family));
        changeovers = changeovers + changeover;
        return run(option, step, arrived, changeover, least_begin);
    }

    // The same but for the families.
    DEVICE Time run(const Option& option, const Step& step, Time arrived, Time changeover,
                    Time least_begin = 0) {
        const Time begin = begin_of(option, step, arrived, changeover, least_begin);
        rows.set(free(option.machine), begin + option.time);
        end = plant.hours.end(step.calendar, begin, option.time, near), ready = end + step.wait;
        return begin;
    }

    // Appends `count` tied steps. option_of(n, ready) gives each, and the same every time.
    // held(n, ready) is when it may start.
    template <class OptionOf, class Held>
    DEVICE void append_tied(int count, Time arrived, OptionOf option_of, Held held) {
        for (int n = 0; n < count; ++n) note(kLeastBegin, n, Time(0));
        const Time before = changeovers;
        for (int round = 0;; ++round) {
            const Time start = append_each(count, arrived, option_of, held);
            if (!plant.has_longest_waits || count == 1) break;
            Time waiting = put_off(count, start, option_of);
            waiting = rows.unless_away(if_less(end, plant.hours.never, waiting, Time(0)), Time(0));
            if (!any_less(Time(0), waiting)) break;
            if (round == kMostRounds) {
                end = if_less(Time(0), waiting, Time(plant.hours.never), end);
                break;
            }
            take_back(count, option_of), changeovers = before;
        }
        book(option_of(count - 1, end));
    }

    DEVICE Time begin_of_tied(int n) const { return rows[noted(kBegin, n)]; }

    // Of one lane's operation: see `Routes::rank`.
    DEVICE int best_option(int operation, int ready) const {
        const Operation& own = routes.operations[operation];
        if (own.end_option == own.first_option + 1) return own.first_option;
        u64 best = ~0ull;
        for (int i = own.first_option; i < own.end_option; ++i) {
            const Option& option = routes.options[i];
            const Step& step = plant.steps[i];
            const int changeover = changeover_to(option);
            const int begin = begin_of(option, step, ready, changeover, 0);
            const u32 ends = plant.hours.end(step.calendar, begin, option.time, near);
            best = lower(best, u64(lower<u32>(ends, plant.hours.never) + 2 * changeover) << 32 | i);
        }
        return u32(best);
    }

private:
    // Rows for each tied step. The last four serve to take it back.
    enum Note { kBegin, kLeastBegin, kWasFree, kWasFamily, kPlace, kPlaceWasFree, kNotes };
    DEVICE int noted(Note note, int n) const { return place(plant.places) + n * kNotes + note; }
    DEVICE void note(Note what, int n, Time value) const {
        LaneRows<Time>{rows.cells}.set(noted(what, n), value);
    }

    DEVICE Time changeover_to(const Option& option) const {
        return look_up(routes.setups + option.setups, routes.family_count,
                       rows[family(option.machine)]);
    }

    DEVICE Time begin_of(const Option& option, const Step& step, Time ready, Time changeover,
                         Time least) const {
        const Time set_up = rows[free(option.machine)] + changeover + step.setup;
        const Time begin = plant.hours.worked(step.calendar, ready, higher(set_up, least), near);
        return lower(begin, Time(plant.hours.never));
    }

    // Returns when the last starts.
    template <class OptionOf, class Held>
    DEVICE Time append_each(int count, Time arrived, OptionOf option_of, Held held) {
        Time start = 0;
        ready = arrived;
        for (int n = 0, before = 0; n < count; ++n) {
            const int chosen = option_of(n, ready);
            const Option& option = routes.options[chosen];
            const Step& step = plant.steps[chosen];
            if (plant.has_longest_waits) {
                note(kWasFree, n, rows[free(option.machine)]);
                note(kWasFamily, n, rows[family(option.machine)]);
            }
            const Time ended = end;
            const Time begin = append(option, step, routes.operations[option.operation].family,
                                      held(n, ready), rows[noted(kLeastBegin, n)]);
            note(kBegin, n, begin);
            if (step.buffer.is_limited() || (n && n + 1 == count))
                start = plant.hours.clock(step.calendar, begin, near);
            if (passes_buffer(n, before, chosen))
                n ? pass_buffer(n, before, step.buffer, ended, start) : give_up(step.buffer, start);
            before = chosen;
        }
        return start;
    }

    DEVICE bool passes_buffer(int n, int before, int chosen) const {
        return plant.steps[chosen].buffer.is_limited()
            && (!n || routes.options[before].machine != routes.options[chosen].machine);
    }

    // The job holds the machine of the option `before` until it has a place, or until it starts.
    DEVICE void pass_buffer(int n, int before, Buffer buffer, Time ended, Time start) const {
        const Place<Time> best = best_place(buffer, ended);
        const Time leave = lower(start, higher(ended, best.since));
        hold(before, ended, leave);
        note(kPlace, n, best.number), note(kPlaceWasFree, n, best.since);
        set_place(buffer, best.number, if_less(leave, start, start, best.since));
    }

    // A place for the job's wait after an option, if that books one.
    DEVICE void book(int chosen) {
        const Buffer buffer = plant.steps[chosen].booked;
        if (!buffer.is_limited()) return;
        const Time never = plant.hours.never;
        const Place<Time> best = best_place(buffer, end);
        const Time leave = if_less(best.since, never, higher(end, best.since), end);
        hold(chosen, end, leave);
        set_place(buffer, best.number, never);
        ready = higher(ready, leave), end = if_less(best.since, never, end, never);
    }

    // The one that it booked.
    DEVICE void give_up(Buffer buffer, Time start) const {
        const Time number =
            Place<Time>::held(buffer, plant.hours.never, [&](int i) { return rows[place(i)]; });
        note(kPlace, 0, number), note(kPlaceWasFree, 0, Time(plant.hours.never));
        set_place(buffer, number, start);
    }

    DEVICE Place<Time> best_place(Buffer buffer, Time ended) const {
        return Place<Time>::best(buffer, ended, plant.hours.never,
                                 [&](int i) { return rows[place(i)]; });
    }

    DEVICE void hold(int chosen, Time ended, Time leave) const {
        const int row = free(routes.options[chosen].machine);
        if (any_less(ended, leave))
            rows.set(row, plant.hours.worked(plant.steps[chosen].calendar, leave, rows[row], near));
    }

    DEVICE void set_place(Buffer buffer, int number, int since) const {
        if (buffer.first <= number && number < buffer.end) rows.set(place(number), since);
    }
    DEVICE void set_place(Buffer buffer, Ints number, Ints since) const {
        for (int i = buffer.first; i < buffer.end; ++i) {
            const Ints apart = higher(number - i, Ints(i) - number);
            rows.set(place(i), if_less(Ints(0), apart, rows[place(i)], since));
        }
    }

    // Returns by how much any must be put off.
    template <class OptionOf>
    DEVICE Time put_off(int count, Time start, OptionOf option_of) const {
        Time most = 0;
        for (int n = count - 2; n >= 0; --n) {
            const int chosen = option_of(n, start);
            const Step& step = plant.steps[chosen];
            const Time begin = rows[noted(kBegin, n)];
            Time least = begin;
            if (step.longest_wait < plant.hours.never)
                least = plant.hours.put_off(step.calendar, begin, routes.options[chosen].time,
                                            start - step.longest_wait, near);
            note(kLeastBegin, n, least), most = higher(most, least - begin);
            if (n) start = plant.hours.clock(step.calendar, least, near);
        }
        return most;
    }

    template <class OptionOf>
    DEVICE void take_back(int count, OptionOf option_of) const {
        for (int n = count - 1; n >= 0; --n) {
            const int chosen = option_of(n, end), machine = routes.options[chosen].machine;
            if (passes_buffer(n, n ? option_of(n - 1, end) : 0, chosen))
                set_place(plant.steps[chosen].buffer, rows[noted(kPlace, n)],
                          rows[noted(kPlaceWasFree, n)]);
            rows.set(free(machine), rows[noted(kWasFree, n)]);
            rows.set(family(machine), rows[noted(kWasFamily, n)]);
        }
    }
};

constexpr int placing_bytes(int jobs, int floor_rows) {
    return 4 * (jobs + kLanes * floor_rows) + 64;
}

// From an order of jobs to a list, with each job placed whole. From where that fails, each
// operation takes its first option.
struct PlaceInPlant {
    Routes routes;
    Plant plant;
    const int* orders;  // (members, jobs)
    int* lists;         // (members, length)

    template <Shop>
    DEVICE void run(int member, char* scratch) const {
        once([&] { place(member, {scratch}); });
    }

    ROUTINE void place(int member, Scratch scratch) const {
        int* const ends = scratch.take(routes.jobs);
        PlantFloor<int> floor{routes, plant, {scratch.take(0)}, 0};
        for (int job = 0; job < routes.jobs; ++job) ends[job] = plant.hours.never;
        for (int n = 0; n < plant.places; ++n)
            floor.rows.set(floor.place(n), plant.first_places[n]);
        for (int k = 0; k < routes.machines; ++k)
            floor.rows.set(floor.free(k), plant.first_free[k]),
                floor.rows.set(floor.family(k), plant.first_families[k]);
        int* next = lists + i64(member) * routes.length;
        for (int position = 0; position < routes.jobs; ++position) {
            const int job = orders[i64(member) * routes.jobs + position];
            int ready = routes.ranking.release[job];
            plant.for_predecessors(job, [&](int other) { ready = higher(ready, ends[other]); });
            for (int i = routes.firsts[job], count; i < routes.firsts[job + 1];
                 i += count, next += count) {
                count = 1 + plant.steps[routes.operations[i].first_option].trail;
                int chosen = 0;
                if (floor.end < plant.hours.never)
                    floor.append_tied(
                        count, ready,
                        [&](int n, int arrival) {
                            if (n == chosen) next[chosen++] = floor.best_option(i + n, arrival);
                            return next[n];
                        },
                        [](int, int arrival) { return arrival; });
                for (int n = 0; n < count && floor.end >= plant.hours.never; ++n)
                    next[n] = routes.operations[i + n].first_option;
                ends[job] = floor.end, ready = floor.ready;
            }
        }
    }
};
