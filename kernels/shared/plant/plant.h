// What a plant's rules add to `Routes`: see `Steps` in Python.
#pragma once
#include "shared/plant/hours.h"

// Its places, among those of all buffers. The first is negative if there is no limit.
struct Buffer {
    int first, end;

    DEVICE bool is_limited() const { return first >= 0; }
};

// For each option.
struct alignas(16) Step {
    int calendar;  // see `Hours`
    int setup;     // on top of any changeover
    int wait;
    int longest_wait;  // `never` for none
    int lead;          // how many of its job's are tied to it, before it
    int trail;         // and after it
    Buffer buffer;     // before it. A job's first has one only if the job starts there.
    Buffer booked;  // after it, if it takes a place there as it ends: see `Steps.books` in Python
    int follows;    // see `OldSequences` in Python

    DEVICE bool is_simple() const { return !trail && !buffer.is_limited() && !booked.is_limited(); }
};

// How often tied steps are put off before they are given up. Others between them may make it
// futile.
constexpr int kMostRounds = 100;
constexpr int kMostRoundsApart = 12;
constexpr i64 kUnworkable = 1ll << 62;  // a cost

constexpr int kFirst = -1, kNotOld = -3;  // for `Step.follows`

// What a replan's changes add to a cost: see `Ranking` in Python.
struct Stability {
    i64 price;  // of one, in 65,536ths of the first objective's steps. With 0, none are counted.
    int value_place;
    int count_shift;
    int count_place;

    DEVICE i64 cost(i64 changes) const {
        return (changes * price >> 16 << value_place) + (changes >> count_shift << count_place);
    }
};

struct Plant {
    Hours hours;
    Stability stability;
    const Step* steps;
    const int* first_free;          // (machines), in working time
    const int* first_places;        // (places): from when each is free
    const int* first_families;      // (machines)
    const int* first_predecessors;  // (jobs + 1), or null if no job follows another
    const int* predecessors;
    int places;     // in all buffers
    int most_tied;  // operations in a row
    int has_longest_waits;

    template <class Work>
    DEVICE void for_predecessors(int job, Work work) const {
        if (!first_predecessors) return;
        for (int n = first_predecessors[job]; n < first_predecessors[job + 1]; ++n)
            work(predecessors[n]);
    }
};

// A place in a buffer, and from when it is free.
template <class Time>
struct Place {
    Time number, since;

    // For a job that `ended`: the last to have become free, which spares the others for jobs that
    // come sooner but are listed later. Failing that, the first to. since(n) tells of each.
    template <class Since>
    static DEVICE Place best(Buffer buffer, Time ended, int never, Since since) {
        Place best{Time(0), Time(never)};
        Time least = never;
        UNROLL_NEVER
        for (int n = buffer.first; n < buffer.end; ++n) {
            const Time own = since(n), misfit = if_less(ended, own, own, ended - own);
            best = {if_less(misfit, least, Time(n), best.number),
                    if_less(misfit, least, own, best.since)};
            least = lower(least, misfit);
        }
        return best;
    }

    // One that a job still holds.
    template <class Since>
    static DEVICE Time held(Buffer buffer, int never, Since since) {
        Time number = buffer.first;
        UNROLL_NEVER
        for (int n = buffer.end - 1; n >= buffer.first; --n)
            number = if_less(since(n), never, number, Time(n));
        return number;
    }
};
