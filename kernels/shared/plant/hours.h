// When machines work: the map between the clock and a machine's working time. See `Hours` in
// Python.
#pragma once
#include "shared/beam/nodes.h"
#include "shared/lists/routes.h"

// A plant is timed by the same code for one plan, as ints, and for 32 at once, as Ints.
DEVICE int if_less(int a, int b, int yes, int no) { return a < b ? yes : no; }
DEVICE bool any_less(int a, int b) { return a < b; }
DEVICE int look_up(const int* row, int /* size */, int at) { return row[at]; }
DEVICE int cell_at(const int* table, int at) { return table[at]; }
DEVICE Ints cell_at(const int* table, Ints at) {
    return gather(reinterpret_cast<const u32*>(table), at);
}

// Lanes seldom differ by much, so a CPU first tries these spells around one that they are near.
// Failing that, it tries all from the least lane's to the greatest's, unless they are very many.
constexpr int kSpellsBefore = 1;
constexpr int kNearSpells = 4;
constexpr int kMostSpells = 40;

struct Hours {
    // Each calendar's spells of work, after `kSpellsBefore` empty ones and before `kNearSpells`
    // that are never reached. All are null if machines never stop.
    const int* begins;
    const int* worked_before;
    // For each calendar, the spell in which each run of 2^shift ticks starts.
    const int* by_clock;
    const int* by_work;
    int shift;
    int never;  // a time that no plan may reach

    // The working time up to a `moment`, or `least` if that is more. `calendar` is where the
    // machine's part of `by_clock` starts, and `near` is any moment before `never`.
    template <class Time>
    DEVICE Time worked(int calendar, Time moment, Time least, int near) const {
        if (!begins) return higher(moment, least);
        if constexpr (sizeof(Time) > sizeof(int)) {
            const int first = by_clock[calendar + (near >> shift)] - kSpellsBefore;
            const Time work = worked_among(first, first + kNearSpells, moment, least);
            return are_near(work, first) ? work : worked_far(calendar, moment, least);
        }
        return worked_by_index(calendar, moment, least);
    }

    // The reverse: when the machine goes on from so much `work`.
    template <class Time>
    DEVICE Time clock(int calendar, Time work, int near) const {
        work = lower(work, Time(never));
        if (!begins) return work;
        if constexpr (sizeof(Time) > sizeof(int)) {
            const int first = by_clock[calendar + (near >> shift)] - kSpellsBefore;
            return are_near(work, first) ? clock_among(first, first + kNearSpells, work)
                                         : clock_far(calendar, work);
        }
        return clock_by_index(calendar, work);
    }

    // By the clock, of work that begins at a working time. It comes before a break.
    template <class Time>
    DEVICE Time end(int calendar, Time begin, int time, int near) const {
        const int some = time > 0;
        return clock(calendar, begin + (time - some), near) + some;
    }

    // The soonest working time from `begin` on at which such work ends no sooner than a `moment`.
    template <class Time>
    DEVICE Time put_off(int calendar, Time begin, int time, Time moment, int near) const {
        const int some = time > 0;
        return worked(calendar, moment - some, begin + (time - some), near) - (time - some);
    }

private:
    DEVICE bool are_near(Ints work, int first) const {
        const int low = worked_before[first], high = worked_before[first + kNearSpells] - 1;
        return !any_less(lower(work - low, Ints(high) - work), Ints(0));
    }

    // These two are right in the lanes whose working time lies in those spells.
    DEVICE Ints worked_among(int first, int end, Ints moment, Ints most) const {
        for (int n = first; n < end; ++n)
            most = higher(
                most, lower(moment + (worked_before[n] - begins[n]), Ints(worked_before[n + 1])));
        return most;
    }
    DEVICE Ints clock_among(int first, int end, Ints work) const {
        Ints rested = begins[first] - worked_before[first];
        for (int n = first + 1; n < end; ++n)
            rested = if_less(work, worked_before[n], rested, begins[n] - worked_before[n]);
        return lower(work + rested, Ints(never));
    }

    DEVICE Ints worked_far(int calendar, Ints moment, Ints least) const {
        const int first = higher(by_clock[calendar + (within(moment.least()) >> shift)],
                                 by_work[calendar + (within(least.least()) >> shift)]);
        const int last = find(by_clock + calendar, begins, within(moment.most()));
        return last - first < kMostSpells
            ? worked_among(first, last + 1, lower(moment, Ints(never)), least)
            : worked_by_index(calendar, moment, least);
    }
    DEVICE Ints clock_far(int calendar, Ints work) const {
        const int first = by_work[calendar + (work.least() >> shift)];
        const int last = find(by_work + calendar, worked_before, work.most());
        return last - first < kMostSpells ? clock_among(first, last + 1, work)
                                          : clock_by_index(calendar, work);
    }

    template <class Time>
    DEVICE Time worked_by_index(int calendar, Time moment, Time least) const {
        moment = within(moment);
        const Time spell = find(by_clock + calendar, begins, moment);
        const Time work = cell_at(worked_before, spell) + moment - cell_at(begins, spell);
        return higher(lower(work, cell_at(worked_before + 1, spell)), least);
    }
    template <class Time>
    DEVICE Time clock_by_index(int calendar, Time work) const {
        const Time spell = find(by_work + calendar, worked_before, work);
        return lower(cell_at(begins, spell) + work - cell_at(worked_before, spell), Time(never));
    }

    template <class Time>
    DEVICE Time within(Time time) const {
        return lower(higher(time, Time(0)), Time(never));
    }

    template <class Time>
    DEVICE Time find(const int* index, const int* bounds, Time time) const {
        Time spell = cell_at(index, time >> shift), next = cell_at(bounds + 1, spell);
        do spell = if_less(time, next, spell, spell + 1);
        while (any_less(next = cell_at(bounds + 1, spell), time + 1));
        return spell;
    }
};
