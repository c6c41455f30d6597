// The makespans of 32 orders at once, a lane each. Their jobs' times lie in 32 different rows, so
// they are fetched 16 bytes at a time and transposed in registers.
#pragma once
#include "shared/shop.h"

template <class T>
struct Transposer {
    using Part = typename Lanes<T>::Part;
    static constexpr int kSide = 16 / sizeof(T), kPerPart = Lanes<T>::kPerPart;

    // columns[k] gets element k of each lane's row, for one register's lanes.
    static DEVICE void fetch(const T* table, const u32* rows, Part (&columns)[kSide]) {
        UNROLL
        for (int i = 0; i < kSide; ++i) columns[i] = pieces(table, rows + i);
        UNROLL
        for (int round = 1; round < kSide; round *= 2) {
            Part mixed[kSide];
            UNROLL
            for (int i = 0; i < kSide / 2; ++i) {
                mixed[2 * i] = interleave<0>(columns[i], columns[i + kSide / 2], Indices{});
                mixed[2 * i + 1] = interleave<1>(columns[i], columns[i + kSide / 2], Indices{});
            }
            UNROLL
            for (int i = 0; i < kSide; ++i) columns[i] = mixed[i];
        }
    }

private:
    using Indices = typename Lanes<T>::Indices;

    // 16 bytes from every kSide-th row.
    static DEVICE Part pieces(const T* table, const u32* rows) {
#ifdef __AVX2__
        auto piece = [&](int i) {
            return _mm_loadu_si128((const __m128i*)(table + rows[i * kSide]));
        };
        const __m256i low = _mm256_set_m128i(piece(1), piece(0));
#ifdef __AVX512BW__
        return Part(_mm512_inserti64x4(_mm512_castsi256_si512(low),
                                       _mm256_set_m128i(piece(3), piece(2)), 1));
#else
        return Part(low);
#endif
#else
        Part part;
        __builtin_memcpy(&part, table + rows[0], sizeof part);
        return part;
#endif
    }

    // Within each 16 bytes, the lower or upper halves of a and b, turn by turn.
    template <int half, int... lane>
    static DEVICE Part interleave(Part a, Part b, Sequence<lane...>) {
        return shuffle<(lane / kSide * kSide + half * kSide / 2 + lane % kSide / 2
                        + lane % 2 * kPerPart)...>(a, b);
    }
};

struct MakespansAcross {
    Problem problem;
    const u16* narrow_times;  // (jobs, stride), or null if 16 bits can't hold a makespan
    const u32* wide_times;    // (jobs, stride), padded with zeros
    const int* orders;        // (members, jobs)
    u32* makespans;           // (members)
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
                makespans[first + lane + i] = starts[i] + end[i], fits &= end[i] != T(kNever);
        }
        return fits;
    }

    // Takes each lane's job through all machines. Returns its end.
    template <Shop shop, class T, class Part>
    DEVICE Part pass(const T* times, const u32* rows, Part* free, Part& delay) const {
        constexpr int kSide = Transposer<T>::kSide;
        const int machines = problem.machines() + kLag<shop>;
        Part end{};
        auto visit_some = [&](int k, int count) {
            Part columns[kSide];
            Transposer<T>::fetch(times + k, rows, columns);
            UNROLL
            for (int i = 0; i < count; ++i) {
                const Part start = free[k + i] > end ? free[k + i] : end, late = start - end;
                if constexpr (shop == kNoWait) delay = late > delay ? late : delay;
                end = plus(shop == kNoWait ? end : start, columns[i]);
                free[k + i - kLag<shop>] = kLag<shop> ? start : end;
            }
        };
        int k = 0;
        for (; machines - k > kSide / 2; k += kSide) visit_some(k, kSide);
        if (k < machines) visit_some(k, kSide / 2);  // which saves half the shuffles
        return end;
    }
};
