// What every kernel shares: the problem and its one recurrence.
//
// A kernel is a struct. Its leading fields are its arguments, which Python reads from this very
// source, and its `run` does one item of work on one warp or, if it says so, in one lane.
// Python also reads each `constexpr int` that is plain arithmetic, such as the size of a scratch.
#pragma once
#include "shared/arithmetic.h"

enum Shop { kOrdinary, kBlocking, kNoWait };

struct Problem {
    const u32* times;   // (jobs, machines), in ticks
    const u32* delays;  // no-wait: (jobs + 1, jobs + 1), or null if that would be too large
    int jobs;
    int machine_count;
    u32 longest_job;  // the most that inserting one job can add to a makespan

    DEVICE int machines() const { return kFixedMachines ? kFixedMachines : machine_count; }
    // A GPU's rows are padded to an odd length, so that they spread over shared memory's banks.
    DEVICE const u32* job(int index) const {
        return times + index * (machines() | bool(kFixedMachines));
    }
};

constexpr int kMaxMachines = 256;
constexpr u32 kNever = 0xffffffff;
constexpr u32 kNarrowLimit = 0xffff;  // 16-bit lanes serve while every value stays below this

// A blocked job frees a machine only as it starts on the next, so that news comes one step late.
template <Shop shop>
constexpr int kBlockingOffset = shop == kBlocking;

// The recurrence. A job whose last operation ended at `end` visits machine k, which is free from
// `free`. Returns when it frees machine k - kBlockingOffset. Machines of no time may pad either
// end.
template <Shop shop, class Time>
DEVICE Time visit(Time& end, Time free, Time duration) {
    const Time start = higher(end, free);
    end = start + duration;
    return kBlockingOffset<shop> ? start : end;
}

// Takes one job through all machines, from its release at `end`. Calls freed(k, time) for each, in
// turn, and returns when the job ends.
template <Shop shop, class Time, class Free, class Duration, class Freed>
DEVICE Time pass_job(int machines, Free free, Duration duration, Freed freed, Time end = 0) {
    if constexpr (shop == kNoWait) {  // it ends just as if it could wait, and so starts later
        Time total = 0;
        for (int k = 0; k < machines; ++k)
            visit<shop, Time>(end, free(k), duration(k)), total = total + duration(k);
        end = end - total;
        for (int k = 0; k < machines; ++k) freed(k, end = end + duration(k));
    } else {
        if constexpr (kBlockingOffset<shop>) visit<shop, Time>(end, free(0), duration(0));
        for (int k = kBlockingOffset<shop>; k < machines; ++k)
            freed(k - kBlockingOffset<shop>, visit<shop, Time>(end, free(k), duration(k)));
        if constexpr (kBlockingOffset<shop>) freed(machines - 1, end);
    }
    return end;
}

// No-wait: the least time from one job's start to the next one's. Job number `jobs` stands for
// both ends of the order, so that the delays along an order add up to its makespan.
DEVICE u32 delay(const Problem& problem, int job, int next) {
    const int edge = problem.jobs;
    if (problem.delays) return problem.delays[job * (edge + 1) + next];
    if (job == edge) return 0;
    int lead = 0, most = 0;
    for (int k = 0; k < problem.machines(); ++k) {
        lead += problem.job(job)[k];
        most = higher(most, lead);
        if (next != edge) lead -= problem.job(next)[k];
    }
    return most;
}
