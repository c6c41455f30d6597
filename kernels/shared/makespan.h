// The makespan of every order in a population. One lane scores one order.
#pragma once
#include "shared/shop.h"

struct Makespans {
    Problem problem;
    const int* orders;  // (members, jobs)
    i64* costs;         // (members)

    template <Shop shop>
    ROUTINE void run(int member, char*) const {
        const int jobs = problem.jobs, machines = problem.machines();
        const int* order = orders + i64(member) * jobs;
        if constexpr (shop == kNoWait) {
            u32 makespan = delay(problem, order[jobs - 1], jobs);
            for (int i = 1; i < jobs; ++i) makespan += delay(problem, order[i - 1], order[i]);
            costs[member] = makespan;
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
                    free[k + 1 - kBlockingOffset<shop>] = visit<shop>(end, free[k + 1], times[k]);
                free[machines] = end;
            }
            costs[member] = end;
        }
    }
};

// Kernels trust their orders, so a user's rows come through here. One lane copies and checks one.
struct CheckOrders {
    Problem problem;
    const u32* words;  // (members, jobs, words_a_job): whole numbers, the low word first
    int* orders;       // (members, jobs)
    u8* seen;          // (members, jobs), working room
    u8* wrong;         // (members): whether the row lacks a job
    int words_a_job;   // 1 or 2

    template <Shop>
    ROUTINE void run(int member, char*) const {
        const u32 jobs = problem.jobs;
        const u32* const given = words + i64(member) * jobs * words_a_job;
        int* const order = orders + i64(member) * jobs;
        u8* const marks = seen + i64(member) * jobs;
        u32 strays = 0;
        if (words_a_job == 1)
            for (u32 i = 0; i < jobs; ++i) order[i] = given[i];
        else
            for (u32 i = 0; i < jobs; ++i)
                order[i] = given[2 * u64(i)], strays |= given[2 * u64(i) + 1];
        for (u32 i = 0; i < jobs; ++i) strays |= u32(order[i]) >= jobs, marks[i] = 0;
        u8 whole = !strays;
        for (u32 i = 0; i < (strays ? 0 : jobs); ++i) marks[order[i]] = 1;
        for (u32 i = 0; i < jobs; ++i) whole &= marks[i];
        wrong[member] = !whole;
    }
};
