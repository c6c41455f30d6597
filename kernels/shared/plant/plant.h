// What a plant's rules add to `Routes`: see `Steps` in Python.
#pragma once
#include "shared/plant/hours.h"

// For each option.
struct alignas(32) Step {
    int calendar;  // see `Hours`
    int setup;     // on top of any changeover
    int wait;
    int longest_wait;  // `never` for none
    int first_place;   // of the buffer before it, or negative for no limit
    int end_place;
    int lead;   // how many of its job's are tied to it, before it
    int trail;  // and after it

    DEVICE bool has_buffer() const { return first_place >= 0; }
};

// How often tied steps are put off before they are given up. Others between them may make it
// futile.
constexpr int kMostRounds = 100;
constexpr int kMostRoundsApart = 12;
constexpr i64 kUnworkable = 1ll << 62;  // a cost

struct Plant {
    Hours hours;
    const Step* steps;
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

// The place in a buffer that is free soonest, and from when. `since(n)` tells that of each.
template <class Time>
struct Place {
    Time number, since;

    template <class Since>
    static DEVICE Place soonest(const Step& step, int never, Since since) {
        Place best{Time(0), Time(never)};
        for (int n = step.first_place; n < step.end_place; ++n) {
            const Time own = since(n);
            best = {if_less(own, best.since, Time(n), best.number), lower(own, best.since)};
        }
        return best;
    }
};
