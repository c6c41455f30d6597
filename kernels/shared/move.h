// An exchange: two runs of jobs change places.
#pragma once
#include "shared/arithmetic.h"
#include "shared/rng.h"

// Runs A, M and B become B, M and A. With M empty, that is an insertion.
struct Move {
    int a, middle, b;  // their lengths

    // Short runs and short ways are the likeliest. There must be two jobs or more.
    static DEVICE Move drawn(u32 key, int jobs, int reach, int run_levels, int swap_rate) {
        auto length = [&](int counter, int levels, int most) {
            return 1
                + draw_below(key, counter, lower(1 << draw_below(key, counter + 1, levels), most));
        };
        const int run = length(0, run_levels, jobs - 1), most = lower(reach, jobs - run);
        const int way = length(2, 2 + highest_bit(most), most);
        if (!happens(key, 4, swap_rate))
            return happens(key, 5, kOdds / 2) ? Move{run, 0, way} : Move{way, 0, run};
        const int other = length(5, run_levels, way);
        return {run, way - other, other};
    }

    DEVICE int span() const { return a + middle + b; }
    DEVICE Move undone() const { return {b, middle, a}; }
    // Where the job now at `offset` from the move's first position stood before.
    DEVICE int source(int offset) const {
        if (offset < 0 || offset >= span()) return offset;
        return offset + (offset < b ? a + middle : offset < b + middle ? a - b : -b - middle);
    }
};
