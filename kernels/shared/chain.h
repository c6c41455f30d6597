// One order of an ordinary or blocking shop, with all that it takes to price moves in it.
// One warp owns a chain. Its tables have a row for each machine and a column for each position,
// so a lane is a position, and 32 neighbouring jobs are one load.
#pragma once
#include "shared/shop.h"

template <Shop shop, class T>
struct Chain {
    using Time = T;
    using Times = Lanes<Time>;
    static constexpr int kLate = kLag<shop>;
    static constexpr int kPadRows = 3 * kLate;
    // Several places are tried at once, because each one's chain of max and add waits on itself.
    static constexpr int kAtOnce = lower(higher(kLanesInRegisters<Time> / 4, 1), kLate ? 2 : 8);

    const Problem problem;
    const int stride;  // rows end in padding, which lanes past the end may read and spoil
    Time* order;
    Time* times;   // [k][i]: of the job at position i on machine k
    Time* sums;    // [k][i]: of the times before position i
    Time* heads;   // [k][i]: when the jobs before position i have freed machine k
    Time* tails;   // [k][i]: from position i's start on machine k to the end
    Time* column;  // [k][lane]: a sweep's heads, with the lane's own job left out
    int size;
    int heads_to, tails_from;  // what is up to date; the rest is worked out when needed

    // Takes the first `size` jobs of `jobs` as the order so far. See `chain_bytes` in Python.
    ROUTINE Chain(const Problem& problem, const int* jobs, int size, char* scratch)
        : problem(problem),
          stride(problem.jobs + kLanes + 1),
          size(size),
          heads_to(0),
          tails_from(size) {
        const int rows = machines() + 2 * kPadRows, table = rows * stride;
        column = reinterpret_cast<Time*>(scratch) + kPadRows * kLanes;
        order = column + (machines() + kPadRows + 2) * kLanes;
        times = order + (1 + kPadRows) * stride;
        sums = times + table, heads = sums + table, tails = heads + table;
        Time* const all = order - 2 * kLanes;
        for_lanes(stride + 4 * table + 4 * kLanes, [=](int i) { all[i] = 0; });
        for_lanes(problem.jobs, [&](int i) { order[i] = jobs[i]; });
        for_lanes(machines(), [&](int k) {
            Time *row = times + k * stride, *sum = sums + k * stride, total = 0;
            for (int i = 0; i < problem.jobs; ++i)
                sum[i + 1] = total += row[i] = problem.job(jobs[i])[k];
        });
    }

    DEVICE int machines() const { return problem.machines(); }

    DEVICE void save(int* jobs) const {
        const Time* const from = order;
        for_lanes(problem.jobs, [=](int i) { jobs[i] = from[i]; });
    }

    DEVICE u32 makespan() {
        const int at = (heads_to + tails_from) / 2;
        refresh(at, at);
        return max_of(machines(),
                      [&](int k) { return u32(heads[k * stride + at]) + tails[k * stride + at]; });
    }

    DEVICE void move(int from, int to, int /* length: always 1 */ = 1) {
        if (from < to) slide<1>(from, to);
        if (from > to) slide<-1>(from, to);
        heads_to = lower(heads_to, lower(from, to));
        tails_from = higher(tails_from, higher(from, to) + 1);
    }

    // Adds the next job at the first of its best places (Taillard's acceleration), up to `reach`
    // back.
    ROUTINE void insert_next(int reach) {
        const int earliest = higher(size - reach, 0);
        refresh(size, earliest);
        u64 best = ~0ull;
        for (int first = earliest; first <= size; first += kLanes) {
            Times makespan;
            pass_job<shop, Times>(
                machines(), [&](int k) { return Times::load(heads + k * stride + first); },
                [&](int k) { return Times(times[k * stride + size]); },
                [&](int k, Times freed) {
                    makespan = higher(makespan, freed + Times::load(tails + k * stride + first));
                });
            const Times place = Times::index() + Time(first);
            makespan = if_less(Time(size), place, Time(kNever), makespan);
            const Time least = makespan.least();
            best = lower(best,
                         u64(least) << 32 | if_less(least, makespan, Time(kNever), place).least());
        }
        ++size;
        for_lanes(machines(), [&](int k) { tails[k * stride + size] = 0; });
        tails_from = size;
        move(size - 1, u32(best));
    }

    // Each lane takes out one of the jobs from position `first` on, and tries it up to `reach`
    // places later and earlier. Calls offer(offset, makespans) for each offset.
    template <class Offer>
    DEVICE void sweep(int first, int reach, int /* length */, Offer& offer) {
        const int last = lower(first + kLanes, size) - 1;
        refresh(last, first + 1);
        sweep_side<1>(first, lower(reach, size - 1 - first), offer);
        sweep_side<-1>(first, lower(reach, last), offer);
    }

private:
    // Seen from its end, an order is the same problem with positions and machines reversed.
    template <int direction, class Offer>
    ROUTINE void sweep_side(int first, int reach, Offer& offer) {
        const int step = direction * stride;
        const int origin = (direction > 0 ? 0 : machines() - 1) * stride + first;
        const Time* const near = (direction > 0 ? heads : tails + 1) + origin;
        const Time* const far = (direction > 0 ? tails + 1 : heads) + origin;
        const Time* const own = times + origin;
        Time* const free = column;
        for (int k = 0; k < machines() + kPadRows; ++k)
            Times::load(near + k * step).store(free + k * kLanes);
        for (int done = 0; done < reach; done += kAtOnce) {
            Times passed[kAtOnce], inserted[kAtOnce], makespan[kAtOnce];
            const Time* const next_times = own + direction * (done + 1);
            const Time* const next_far = far + direction * (done + 1);
            for (int k = 0; k < machines() + (kAtOnce + 1) * kLate; ++k) {
                Times freed = Times::load(free + k * kLanes), mine;
                UNROLL
                for (int r = 0; r < kAtOnce; ++r) {
                    const int row = (k - r * kLate) * step, lag = kLate * step,
                              place = direction * r;
                    if (r == 0 || kLate) mine = Times::load(own + row - lag).in_registers();
                    freed = visit<shop>(passed[r], freed, Times::load(next_times + row + place));
                    const Times left = visit<shop>(inserted[r], freed, mine);
                    makespan[r] =
                        higher(makespan[r], left + Times::load(next_far + row - 2 * lag + place));
                }
                freed.store(free + (k - kAtOnce * kLate) * kLanes);
            }
            UNROLL
            for (int r = 0; r < kAtOnce; ++r)
                if (done + r < reach) offer(direction * (done + r + 1), makespan[r]);
        }
    }

    // Brings the heads up to date as far as `to`, and the tails as far back as `from`.
    ROUTINE void refresh(int to, int from) {
        sync_lanes();
        if constexpr (shop == kBlocking) {
            for_lanes(2, [&](int side) {
                side ? retrace<-1>(tails_from, from) : retrace<1>(heads_to, to);
            });
            heads_to = higher(heads_to, to), tails_from = lower(tails_from, from);
        }
        while (heads_to < to || tails_from > from) {
            // The two scans share a loop so that each fills the other's waits.
            const bool forward = heads_to<to, backward = tails_from> from;
            Times ahead, behind;
            for (int k = 0; k < machines(); ++k) {
                if (forward) ahead = scan_heads(k, ahead);
                if (backward) behind = scan_tails(machines() - 1 - k, behind);
            }
            if (forward) heads_to = lower(heads_to + kLanes, size);
            if (backward) tails_from = higher(tails_from - kLanes, 0);
            sync_lanes();
        }
    }

    // A machine's idle time so far is a running maximum, so 32 heads take five steps, not 32.
    DEVICE Times scan_heads(int k, Times ready) {
        const int at = k * stride + heads_to;
        const Times before = Times::load(sums + at);
        const Times idle = higher(ready, before + Time(heads[at] - sums[at])) - before;
        const Times ends = idle.template running_max<1>() + Times::load(sums + at + 1);
        ends.store(heads + at + 1);
        return ends;
    }

    DEVICE Times scan_tails(int k, Times ready) {
        const int at = k * stride + tails_from;
        const Time total = sums[k * stride + size];
        const Times after = total - Times::load(sums + at - kLanes + 1);
        const Times idle = higher(ready, after + Time(tails[at] - total + sums[at])) - after;
        const Times ends =
            idle.template running_max<-1>() + (total - Times::load(sums + at - kLanes));
        ends.store(tails + at - kLanes);
        return ends;
    }

    // Blocking ties each machine to the next one too, which no scan along a row can follow.
    template <int direction>
    DEVICE void retrace(int from, int to) const {
        const int step = direction * stride, origin = (direction > 0 ? 0 : machines() - 1) * stride;
        for (int i = from; direction * (to - i) > 0; i += direction) {
            Time* const known = (direction > 0 ? heads : tails) + origin + i;
            const Time* const job = times + origin + i - (direction < 0);
            pass_job<shop, u32>(
                machines(), [=](int k) { return known[k * step]; },
                [=](int k) { return job[k * step]; },
                [=](int k, u32 freed) { known[k * step + direction] = freed; });
        }
    }

    // The jobs between `from` and `to` each step one place toward `from`.
    template <int direction>
    ROUTINE void slide(int from, int to) {
        const Time distance = direction * (to - from);
        Time *const times = this->times, *const sums = this->sums + (direction > 0);
        const int stride = this->stride, machines = this->machines();
        auto slide_row = [=](Time* row, Time* sum) {
            const Time own = row[from];
            for (int done = 0; done <= distance; done += kLanes) {
                const int at = direction > 0 ? from + done : from - done - (kLanes - 1);
                const Times gone = direction > 0 ? Time(done) + Times::index()
                                                 : Time(done + kLanes - 1) - Times::index();
                const Times kept = if_less(distance, gone, Times::load(row + at), own);
                const Times moved =
                    if_less(gone, distance, Times::load(row + at + direction), kept);
                Times summed;
                if (sum) {
                    const Times next =
                        Times::load(sum + at + direction) - Time(Time(direction) * u32(own));
                    summed = if_less(gone, distance, next, Times::load(sum + at));
                }
                sync_lanes();
                moved.store(row + at);
                if (sum) summed.store(sum + at);
            }
        };
        sync_lanes();
        slide_row(order, nullptr);
        for (int k = 0; k < machines; ++k)
            slide_row(times + k * stride, kLate ? nullptr : sums + k * stride);
        sync_lanes();
    }
};
