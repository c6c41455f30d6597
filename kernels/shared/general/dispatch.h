// One order as a schedule, where stages have several machines or are skipped: see `dispatch` in
// Python. One lane follows one order.
#pragma once
#include "shared/general/terms.h"

struct Outcome {
    i64 sum;
    u32 makespan;
    i64 last_ends;  // when the last stage's machines are free, in sum
};

// `room` holds 3 × jobs + 2 × single machines.
template <class JobAt>
DEVICE Outcome dispatch(const Problem& problem, const Terms& terms, int size, JobAt job_at,
                        u32* room) {
    const int machines = terms.firsts[problem.machines()];
    u32 *const line = room, *const arrivals = line + size, *const ready = arrivals + size;
    u32 *const free = ready + problem.jobs, *const previous = free + machines;
    for (int i = 0; i < size; ++i) line[i] = job_at(i), ready[line[i]] = terms.release[line[i]];
    for (int k = 0; k < machines; ++k) free[k] = 0, previous[k] = terms.no_family();
    UNROLL_NEVER
    for (int stage = 0; stage < problem.machines(); ++stage) {
        const int* const ranks = terms.tie_ranks ? terms.tie_ranks + stage * problem.jobs : nullptr;
        u32 clock = 0;
        for (int i = 0; i < size; ++i) {
            const int job = line[i], family = terms.families[job];
            u64 best = ~0ull;
            int chosen = -1;
            for (int k = terms.firsts[stage]; k < terms.firsts[stage + 1]; ++k) {
                const int time = terms.machine_times[job * machines + k];
                const u32 start = higher(ready[job], free[k] + terms.setup(previous[k], family, k));
                const u64 choice = time < 0 ? ~0ull : u64(start + time) << 32 | free[k];
                chosen = choice < best ? k : chosen, best = lower(choice, best);
            }
            if (chosen >= 0)
                clock = free[chosen] = ready[job] = best >> 32, previous[chosen] = family;
            // Jobs leave nearly in order, so an insertion sort is nearly linear.
            const u32 arrival = higher(ready[job], clock);
            auto goes_before = [&](int place) {
                if (arrivals[place] != arrival) return arrival < arrivals[place];
                return ranks && ranks[job] < ranks[line[place]];
            };
            int place = i;
            for (; place && goes_before(place - 1); --place)
                arrivals[place] = arrivals[place - 1], line[place] = line[place - 1];
            arrivals[place] = arrival, line[place] = job;
        }
    }
    Outcome found{};
    for (int i = 0; i < size; ++i) {
        found.sum += terms.charge(line[i], ready[line[i]]);
        found.makespan = higher(found.makespan, ready[line[i]]);
    }
    for (int k = terms.firsts[problem.machines() - 1]; k < machines; ++k)
        found.last_ends += free[k];
    return found;
}
