// What a shop may have beyond its times. The kernels that take Terms serve every such problem.
#pragma once
#include "shared/shop.h"

struct Terms {
    const u32* release;  // (jobs)
    const u32* due;      // (jobs)
    const u32* weights;  // (jobs), of max(0, end - due): null if only the makespan counts
    // (family_count, family_count, tables), by previous and next, and then 8 more. The last family
    // stands for both ends of an order. With no setups there is one other, and all is zero.
    const u32* setups;
    const u16* narrow_setups;  // the same, or null if 16 bits can't hold a makespan
    const int* families;       // (jobs)
    int family_count;
    int tables;  // one for each single machine, or 1 for all
    int has_setups;
    int tie_bits;  // see `Problem.cost` in Python
    int tie_shift;
    // Where jobs can overtake. Otherwise all are null.
    const int* firsts;         // (stages + 1): each stage's first machine
    const int* machine_times;  // (jobs, firsts[stages]): negative where a job can't use one
    const int* tie_ranks;      // (stages, jobs): see `Problem.tie_ranks` in Python

    DEVICE int no_family() const { return family_count - 1; }
    DEVICE u32 setup(int previous, int family, int machine) const {
        return setups[(previous * family_count + family) * tables + (tables > 1 ? machine : 0)];
    }
    DEVICE i64 charge(int job, u32 end) const {
        return weights ? i64(weights[job]) * (higher(end, due[job]) - due[job]) : 0;
    }
    DEVICE i64 cost(i64 sum, u32 makespan) const {
        return weights ? sum << tie_bits | makespan >> tie_shift : makespan;
    }

    // Adds a job to machines that are `free` from then, after one of the `previous` family.
    // Returns its end. One lane.
    template <Shop shop>
    DEVICE u32 append(const Problem& problem, const u32* free, u32* freed, int previous,
                      int job) const {
        const u32* const times = problem.job(job);
        const int step = tables > 1;
        const u32* const setup = setups + (previous * family_count + families[job]) * tables;
        return pass_job<shop, u32>(
            problem.machines(), [=](int k) { return free[k] + setup[k * step]; },
            [=](int k) { return times[k]; }, [=](int k, u32 time) { freed[k] = time; },
            release[job]);
    }
};
