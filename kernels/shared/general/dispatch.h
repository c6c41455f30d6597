// One order as a schedule, where stages have several machines or are skipped: see `dispatch` in
// Python. One lane follows one order.
#pragma once
#include "shared/general/constraints.h"

constexpr int dispatch_words(int jobs, int machines) { return 3 * jobs + 2 * machines; }

// One lane's words. A GPU's lanes have theirs side by side, so that their loads coalesce.
struct LaneWords {
    u32* first;

    static DEVICE LaneWords of(char* scratch, int lane, int words) {
        return {reinterpret_cast<u32*>(scratch) + lane * (kLanesAreThreads ? 1 : words)};
    }
    DEVICE u32& operator[](int i) const { return first[i * (kLanesAreThreads ? kLanes : 1)]; }
    DEVICE LaneWords operator+(int count) const { return {&(*this)[count]}; }
};

template <class JobAt>
DEVICE Totals dispatch(const Problem& problem, const Constraints& constraints, int size,
                       JobAt job_at, LaneWords line) {
    const int machines = constraints.firsts[problem.machines()];
    const LaneWords arrivals = line + size, ready = arrivals + size;
    const LaneWords free = ready + problem.jobs, previous = free + machines;
    for (int i = 0; i < size; ++i)
        line[i] = job_at(i), ready[line[i]] = constraints.release[line[i]];
    for (int k = 0; k < machines; ++k) free[k] = 0, previous[k] = constraints.no_family();
    Totals totals{};
    UNROLL_NEVER
    for (int stage = 0; stage < problem.machines(); ++stage) {
        const int* const ranks =
            constraints.tie_ranks ? constraints.tie_ranks + stage * problem.jobs : nullptr;
        u32 clock = 0;
        for (int i = 0; i < size; ++i) {
            const int job = line[i], family = constraints.families[job];
            u64 best = ~0ull;
            int chosen = -1;
            for (int k = constraints.firsts[stage]; k < constraints.firsts[stage + 1]; ++k) {
                const int time = constraints.machine_times[job * machines + k];
                const u32 setup = constraints.setup(previous[k], family, k);
                const u32 end = Constraints::run<u32>(ready[job], free[k], setup, time);
                const u64 choice = time < 0 ? ~0ull : u64(end) << 32 | free[k];
                chosen = choice < best ? k : chosen, best = lower(choice, best);
            }
            if (chosen >= 0) {
                if (constraints.ranking.counts(kSetups))
                    totals.of[kSetups] += constraints.setup(previous[chosen], family, chosen);
                clock = free[chosen] = ready[job] = best >> 32, previous[chosen] = family;
            }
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
    for (int i = 0; i < size; ++i) constraints.ranking.add(totals, line[i], ready[line[i]]);
    for (int k = constraints.firsts[problem.machines() - 1]; k < machines; ++k)
        totals.last_ends += free[k];
    return totals;
}
