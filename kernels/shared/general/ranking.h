// The objectives, and how a ranked list of them becomes one cost: see model/objectives.py.
#pragma once
#include "shared/arithmetic.h"

enum Objective { kMakespan, kFlowtime, kTardiness, kLateJobs, kSetups, kObjectives };

struct Totals {
    i64 of[kObjectives];
    i64 last_ends;  // when the last stage's machines are free, in sum

    // Where each lane has added up some jobs.
    DEVICE Totals of_all_lanes() const {
        Totals all{{most_across(of[kMakespan])}};
        UNROLL
        for (int i = kMakespan + 1; i < kObjectives; ++i) all.of[i] = sum_across(of[i]);
        return all;
    }
};

struct Ranking {
    const u32* release;  // (jobs)
    const u32* due;      // (jobs): the release, if no objective needs due dates
    const u32* weights;  // (jobs). Both are null if no objective is weighted.
    const int* bits;     // (objectives, 2): each one's shift and place in a cost
    int counted;         // a bit for each objective in the list

    DEVICE bool counts(int objective) const { return counted >> objective & 1; }
    DEVICE bool is_makespan() const { return counted == 1 << kMakespan; }

    DEVICE i64 job_cost(int objective, int job, u32 end) const {
        switch (objective) {
            case kFlowtime:
                return i64(weights[job]) * (end - release[job]);
            case kTardiness:
                return i64(weights[job]) * (higher(end, due[job]) - due[job]);
            case kLateJobs:
                return end > due[job] ? weights[job] : 0;
            default:
                return 0;  // setups are added as they are made
        }
    }
    DEVICE void add(Totals& totals, int job, u32 end) const {
        totals.of[kMakespan] = higher(totals.of[kMakespan], i64(end));
        UNROLL
        for (int i = kMakespan + 1; i < kObjectives; ++i)
            if (counts(i)) totals.of[i] += job_cost(i, job, end);
    }
    DEVICE i64 placed(int objective, i64 value) const {
        return value >> bits[2 * objective] << bits[2 * objective + 1];
    }
    DEVICE i64 cost(const Totals& totals) const {
        i64 cost = 0;
        UNROLL
        for (int i = 0; i < kObjectives; ++i)
            if (counts(i)) cost += placed(i, totals.of[i]);
        return cost;
    }

    // Lines and forward beams know one sum: tardiness, or flow time as tardiness from the release.
    DEVICE i64 tardiness(int job, u32 end) const {
        return weights ? job_cost(kTardiness, job, end) : 0;
    }
    DEVICE i64 cost(i64 sum, u32 makespan) const { return cost(Totals{{makespan, sum, sum}}); }
};
