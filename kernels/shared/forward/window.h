// The jobs that a forward beam may reorder, 32 to a block. A job's slot is its place in the window
// as the beam was given it, so the jobs that suit a layer lie in few blocks.
#pragma once
#include "shared/beam/nodes.h"
#include "shared/general/constraints.h"

struct Window {
    Problem problem;
    Constraints constraints;
    int* jobs;      // (beams, most)
    float* tables;  // (beams, most / 32, machines + 3, 32): times, then release, due and weight
    float* setups;  // (beams, most + 1, most / 32, machines, 32), by previous slot; or null
    int most;       // a multiple of 32

    DEVICE Window of(i64 beam) const {
        Window own = *this;
        own.jobs += beam * most, own.tables += beam * most * (problem.machines() + 3);
        if (setups) own.setups += beam * (most + 1) * most * problem.machines();
        return own;
    }
    DEVICE float* times(int block) const {
        return tables + block * (problem.machines() + 3) * kLanes;
    }
    DEVICE float* release(int block) const { return times(block) + problem.machines() * kLanes; }
    DEVICE float* due(int block) const { return release(block) + kLanes; }
    DEVICE float* weights(int block) const { return due(block) + kLanes; }
    // Slot `count` stands for the job before the window.
    DEVICE float* setups_after(int slot, int block) const {
        return setups + (slot * most + block * kLanes) * problem.machines();
    }

    // One warp.
    ROUTINE void fill(const int* given, int count, int family_before) const {
        const int padded = blocks_for(count) * kLanes;
        for_lanes(padded, [&](int slot) {
            const int job = given[lower(slot, count - 1)], block = slot / kLanes,
                      lane = slot % kLanes;
            jobs[slot] = job;
            UNROLL_LITTLE
            for (int k = 0; k < problem.machines(); ++k)
                times(block)[k * kLanes + lane] = int(problem.job(job)[k]);
            release(block)[lane] = int(constraints.release[job]);
            const Ranking& ranking = constraints.ranking;
            due(block)[lane] = ranking.weights ? int(ranking.due[job]) : 0;
            weights(block)[lane] = ranking.weights ? int(ranking.weights[job]) : 0;
        });
        for (int from = 0; setups && from <= count; ++from) {
            const int previous = from < count ? constraints.families[jobs[from]] : family_before;
            for_lanes(padded, [&](int slot) {
                float* const own = setups_after(from, slot / kLanes) + slot % kLanes;
                const int family = constraints.families[jobs[slot]];
                UNROLL_LITTLE
                for (int k = 0; k < problem.machines(); ++k)
                    own[k * kLanes] = int(constraints.setup(previous, family, k));
            });
        }
    }
};
