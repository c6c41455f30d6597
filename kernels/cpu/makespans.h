// The makespans of 32 orders at once, a lane each.
#pragma once
#include "cpu/transposer.h"
#include "shared/shop.h"

struct MakespansAcross {
    Problem problem;
    const u16* narrow_times;  // (jobs, stride), or null if 16 bits can't hold a makespan
    const u32* wide_times;    // (jobs, stride), padded with zeros
    const int* orders;        // (members, jobs)
    i64* costs;               // (members)
    int stride;  // a multiple of 8, above the number of machines if the shop is blocking
    int members;

    // One item is 32 members. 16-bit sums stop at their limit, and are then done again in 32.
    template <Shop shop>
    ROUTINE void run(int item, char*) const {
        const int first = item * kLanes, count = lower(kLanes, members - first);
        if (!narrow_times || !score<shop>(narrow_times, first, count))
            score<shop>(wide_times, first, count);
    }

private:
    static DEVICE Lanes<u16>::Part plus(Lanes<u16>::Part a, Lanes<u16>::Part b) {
        return capped_sum(a, b);
    }
    static DEVICE Lanes<u32>::Part plus(Lanes<u32>::Part a, Lanes<u32>::Part b) { return a + b; }

    // Returns whether every sum fitted.
    template <Shop shop, class T>
    ROUTINE bool score(const T* times, int first, int count) const {
        using Part = typename Lanes<T>::Part;
        constexpr int kPerPart = Lanes<T>::kPerPart, kRun = 16;
        const int jobs = problem.jobs, step = stride;
        bool fits = true;
        for (int lane = 0; lane < count; lane += kPerPart) {
            Part fronts[kMaxMachines + 9], end{};
            u32 starts[kPerPart] = {};  // no-wait: of the last job, from which its fronts count
            for (int k = 0; k <= step; ++k) fronts[k] = Part{};
            for (int done = 0; done < jobs; done += kRun) {
                const int run = lower(kRun, jobs - done);
                u32 rows[kRun][kPerPart];
                for (int i = 0; i < kPerPart; ++i) {
                    const int* const order =
                        orders + i64(first + lower(lane + i, count - 1)) * jobs + done;
                    __builtin_prefetch(order + 2 * kRun);
                    UNROLL
                    for (int at = 0; at < run; ++at) rows[at][i] = order[at] * step;
                }
                for (int at = 0; at < run; ++at) {
                    Part delay{};
                    end = pass<shop>(times, rows[at], fronts + 1, delay);
                    if constexpr (shop == kNoWait)
                        for (int i = 0; i < kPerPart; ++i) starts[i] += delay[i];
                }
            }
            for (int i = 0; i < lower(kPerPart, count - lane); ++i)
                costs[first + lane + i] = starts[i] + end[i], fits &= end[i] != T(kNever);
        }
        return fits;
    }

    // Takes each lane's job through all machines. Returns its end.
    template <Shop shop, class T, class Part>
    DEVICE Part pass(const T* times, const u32* rows, Part* free, Part& delay) const {
        constexpr int kSide = Transposer<T>::kSide;
        const int machines = problem.machines() + kBlockingOffset<shop>;
        Part end{};
        auto visit_some = [&](int k, int count) {
            Part columns[kSide];
            Transposer<T>::fetch(times + k, rows, columns);
            UNROLL
            for (int i = 0; i < count; ++i) {
                const Part start = free[k + i] > end ? free[k + i] : end, late = start - end;
                if constexpr (shop == kNoWait) delay = late > delay ? late : delay;
                end = plus(shop == kNoWait ? end : start, columns[i]);
                free[k + i - kBlockingOffset<shop>] = kBlockingOffset<shop> ? start : end;
            }
        };
        int k = 0;
        for (; machines - k > kSide / 2; k += kSide) visit_some(k, kSide);
        if (k < machines) visit_some(k, kSide / 2);  // which saves half the shuffles
        return end;
    }
};
