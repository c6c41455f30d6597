// What a search steers by: the objectives' weights, and what shows the way across their plateaus.
#pragma once
#include "shared/general/ranking.h"

struct AsFloats {
    DEVICE float operator()(int value) const { return value; }
    DEVICE Lanes<float> operator()(Lanes<int> values) const { return Lanes<float>::from(values); }
};

struct Steering {
    const float* weights;  // as in GeneralAnneal, but the last is of every job's end
    float late_slope;      // a late job costs a half at once, and the rest at this much a tick
    float change_weight;   // in a replan

    template <class Float, class Int>
    DEVICE Float change(const Ranking& ranking, int job, Int end, int old) const {
        const AsFloats floats{};
        const Float later = floats(end - old);
        if (!ranking.weights) return later * weights[kObjectives];
        const int due = ranking.due[job], was_late = higher(old, due) - due;
        const Int late = higher(end, Int(due)) - due;
        Float sum = later * weights[kFlowtime] + floats(late - was_late) * weights[kTardiness];
        if (ranking.counts(kLateJobs))
            sum =
                sum + (late_share(floats(late)) - late_share(float(was_late))) * weights[kLateJobs];
        return sum * float(int(ranking.weights[job])) + later * weights[kObjectives];
    }

    // With what the jobs' changes leave out. Each argument is what a move adds.
    template <class Float, class Int>
    DEVICE Float with_totals(Float of_jobs, Int changeovers, Int makespan, Int changes) const {
        const AsFloats floats{};
        return of_jobs + floats(changeovers) * weights[kSetups]
            + floats(makespan) * weights[kMakespan] + floats(changes) * change_weight;
    }

private:
    template <class Float>
    DEVICE Float late_share(Float late) const {
        return lower(late, Float(0.5f)) + lower(late * late_slope, Float(0.5f));
    }
};
