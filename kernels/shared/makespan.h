// The makespan of every order in a population. One lane scores one order.
#pragma once
#include "shared/shop.h"

struct Makespans {
    Problem problem;
    const int* orders;  // (members, jobs)
    u32* makespans;     // (members)

    template <Shop shop>
    ROUTINE void run(int member, char*) const {
        const int jobs = problem.jobs, machines = problem.machines();
        const int* order = orders + i64(member) * jobs;
        if constexpr (shop == kNoWait) {
            u32 makespan = delay(problem, order[jobs - 1], jobs);
            for (int i = 1; i < jobs; ++i) makespan += delay(problem, order[i - 1], order[i]);
            makespans[member] = makespan;
        } else {
            // On a GPU the loops over machines unroll, which keeps `free` in registers.
            u32 free[(kFixedMachines ? kFixedMachines : kMaxMachines) + 1], end = 0;
            UNROLL_MACHINES
            for (int k = 0; k <= machines; ++k) free[k] = 0;
            for (int i = 0; i < jobs; ++i) {
                const u32* times = problem.job(order[i]);
                end = 0;
                UNROLL_MACHINES
                for (int k = 0; k < machines; ++k)
                    free[k + 1 - kLag<shop>] = visit<shop>(end, free[k + 1], times[k]);
                free[machines] = end;
            }
            makespans[member] = end;
        }
    }
};
