// MME construction: line the jobs up by MinMax, or at random, then insert them one by one.
// Each kernel leaves every row a permutation, so the clock may stop the work between launches.
#pragma once
#include "shared/rng.h"
#include "shared/tour.h"

// Fills positions `first` to `last - 1` by the paper's formula 9, from the jobs between there and
// the final position. One warp lines up one member.
struct MinMax {
    Problem problem;
    int* orders;
    u32 key;
    int first;
    int last;

    template <Shop>
    ROUTINE void run(int member, char*) const {
        int* const order = orders + i64(member) * problem.jobs;
        const u64 fit_weight = draw_below(key, member, 257);  // r, in 256ths
        for (int i = first; i < last; ++i) {
            const u32* previous = problem.job(order[i - 1]);
            const u64 best = min_of(problem.jobs - 1 - i, [&](int ahead) {
                const u32* job = problem.job(order[i + ahead]);
                u32 misfit = 0, total = job[problem.machines() - 1];
                for (int k = 0; k + 1 < problem.machines(); ++k) {
                    misfit += higher(job[k], previous[k + 1]) - lower(job[k], previous[k + 1]);
                    total += job[k];
                }
                return (fit_weight * misfit + (256 - fit_weight) * total) << 16 | ahead;
            });
            once([&] { exchange(order[i], order[i + (best & 0xffff)]); });
        }
    }
};

// Shuffles the jobs from position `first` on. One lane shuffles one member.
struct Shuffle {
    Problem problem;
    int* orders;
    u32 key;
    int first;

    template <Shop>
    ROUTINE void run(int member, char*) const {
        int* const order = orders + i64(member) * problem.jobs;
        const u32 stream = draw(key, member);
        for (int i = first; i < problem.jobs; ++i)
            exchange(order[i], order[i + draw_below(stream, i, problem.jobs - i)]);
    }
};

// Inserts the jobs at positions `first` to `last - 1` among those before them, each at its best
// place. One warp builds one member.
struct Insert {
    Problem problem;
    int* orders;
    u32 horizon;  // no order's makespan exceeds this
    int reach;    // how far back a job may go
    int first;
    int last;

    template <Shop shop>
    ROUTINE void run(int member, char* scratch) const {
        int* const order = orders + i64(member) * problem.jobs;
        with_chain<shop>(problem, order, first, horizon, scratch, [&](auto& chain) {
            for (int i = first; i < last; ++i) chain.insert_next(reach);
            chain.save(order);
        });
    }
};
