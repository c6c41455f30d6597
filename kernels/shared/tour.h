// One order of a no-wait shop, with the interface of Chain. Its makespan is a sum of delays
// between neighbours, so a run of jobs moves for the price of three of them.
#pragma once
#include "shared/chain.h"

constexpr int kTourPadding = kLanes + 2;
constexpr int tour_bytes(int jobs) { return 4 * 3 * (jobs + 2 * kTourPadding); }

struct Tour {
    using Time = u32;
    using Times = Lanes<Time>;

    const Problem problem;
    u32* order;  // padded at both ends with the job that stands for the ends
    u32* gaps;   // [i]: the delay from the job before position i to the job at it
    u32* spare;
    int size;

    ROUTINE Tour(const Problem& problem, const int* jobs, int size, char* scratch)
        : problem(problem), size(size) {
        const int stride = problem.jobs + 2 * kTourPadding;
        order = reinterpret_cast<u32*>(scratch) + kTourPadding, gaps = order + stride,
        spare = gaps + stride;
        for_lanes(stride, [&](int i) {
            i -= kTourPadding;
            order[i] = 0 <= i && i < problem.jobs ? jobs[i] : problem.jobs, gaps[i] = 0;
        });
        for_lanes(size + 1, [&](int i) { measure(i); });
    }

    DEVICE void save(int* jobs) const {
        for_lanes(problem.jobs, [&](int i) { jobs[i] = order[i]; });
    }

    DEVICE u32 cost() const {
        return sum_of(size + 1, [&](int i) { return gaps[i]; });
    }

    // Moves the `length` jobs at `from` so that they start at `to`.
    ROUTINE void move(int from, int to, int length = 1) {
        const int low = lower(from, to), count = higher(from, to) - low + length;
        const int shift = from < to ? length : from - to;
        rotate(order + low, count, shift);
        rotate(gaps + low, count, shift);
        once([&] { measure(low), measure(low + count - shift), measure(low + count); });
    }

    DEVICE void insert_next(int reach) {
        const int job = order[size], earliest = higher(size - reach, 0);
        const u64 best = min_of(size + 1 - earliest, [&](int i) {
            i += earliest;
            const u32 added =
                delay(problem, order[i - 1], job) + delay(problem, job, at(i)) - gaps[i];
            return u64(added) << 32 | i;
        });
        ++size;
        once([&] { measure(size - 1), measure(size); });
        move(size - 1, u32(best));
    }

    template <class Offer>
    DEVICE void sweep(int first, int reach, int length, Offer& offer) const {
        const u32 *heads = order + first, *tails = heads + length - 1;
        const Times without = cost() - Times::load(gaps + first)
            - Times::load(gaps + first + length)
            + Times::of([&](int lane) { return delay(problem, heads[lane - 1], tails[lane + 1]); });
        auto try_offset = [&](int offset) {
            const int cut = first + offset + (offset > 0 ? length : 0);
            const Times added = Times::of([&](int lane) {
                return delay(problem, order[cut + lane - 1], heads[lane])
                    + delay(problem, tails[lane], order[cut + lane]);
            });
            offer(offset, without + added - Times::load(gaps + cut));
        };
        const int last_start = size - length;
        for (int d = 1; d <= lower(reach, last_start - first); ++d) try_offset(d);
        for (int d = 1; d <= lower(reach, lower(first + kLanes - 1, last_start)); ++d)
            try_offset(-d);
    }

private:
    DEVICE int at(int i) const { return i < size ? order[i] : problem.jobs; }
    DEVICE void measure(int i) const { gaps[i] = delay(problem, order[i - 1], at(i)); }

    DEVICE void rotate(u32* row, int count, int shift) const {
        u32* const copy = spare;
        for_lanes(count, [=](int i) { copy[i] = row[i]; });
        for_lanes(count - shift, [=](int i) { row[i] = copy[shift + i]; });
        for_lanes(shift, [=](int i) { row[count - shift + i] = copy[i]; });
    }
};

// Calls work(chain) with the right kind of chain for the shop, with the narrowest tables that hold
// every makespan up to `horizon`.
template <Shop shop, class Work>
DEVICE void with_chain(const Problem& problem, const int* jobs, int size, u32 horizon,
                       char* scratch, Work work) {
    if constexpr (shop == kNoWait) {
        Tour tour(problem, jobs, size, scratch);
        work(tour);
    } else {
        in_form<kNarrowCells>(horizon < kNarrowLimit, [&](auto narrow) {
            Chain<shop, Either<decltype(narrow)::holds, u16, u32>> chain(problem, jobs, size,
                                                                         scratch);
            work(chain);
        });
    }
}
