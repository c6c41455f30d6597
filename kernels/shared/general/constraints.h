// The rules that a shop may have beyond its times, and the one timing step that obeys them.
#pragma once
#include "shared/general/ranking.h"
#include "shared/shop.h"

struct Constraints {
    Ranking ranking;
    const u32* release;  // (jobs)
    // (family_count, family_count, tables), by previous and next, and then 8 more. The last family
    // stands for both ends of an order. With no setups there is one other, and all is zero.
    const u32* setups;
    const u16* narrow_setups;  // the same, or null if 16 bits can't hold a makespan
    const int* families;       // (jobs)
    int family_count;
    int tables;  // one for each single machine, or 1 for all
    int has_setups;
    // Where jobs can overtake. Otherwise all are null.
    const int* firsts;         // (stages + 1): each stage's first machine
    const int* machine_times;  // (jobs, firsts[stages]): negative where a job can't use one
    const int* tie_ranks;      // (stages, jobs): see `Problem.tie_ranks` in Python

    DEVICE int no_family() const { return family_count - 1; }
    DEVICE u32 setup(int previous, int family, int machine) const {
        return setups[(previous * family_count + family) * tables + (tables > 1 ? machine : 0)];
    }

    // An operation of a job that is `ready`, on a machine that is `free`. Returns its end.
    template <class Time>
    static DEVICE Time run(Time ready, Time free, Time setup, Time time) {
        return visit<kOrdinary, Time>(ready, free + setup, time);
    }

    // The same for a whole job, after one of the `previous` family. Returns its end. One lane.
    template <Shop shop, class Row>
    DEVICE u32 append(const Problem& problem, Row free, Row freed, int previous, int job) const {
        const u32* const times = problem.job(job);
        const int step = tables > 1;
        const u32* const setup = setups + (previous * family_count + families[job]) * tables;
        return pass_job<shop, u32>(
            problem.machines(), [=](int k) { return free[k] + setup[k * step]; },
            [=](int k) { return times[k]; }, [=](int k, u32 time) { freed[k] = time; },
            release[job]);
    }
};
