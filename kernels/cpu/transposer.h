// Rows that lie apart, as lanes. They are fetched 16 bytes at a time and transposed in registers.
#pragma once
#include "cpu/lanes.h"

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

// to[k × stride + lane] = table[rows[lane] + k], for each k below `count` rounded up to 8.
template <class T>
DEVICE void gather_rows(const T* table, Lanes<u32> rows, int count, T* to, int stride) {
    constexpr int kSide = Transposer<T>::kSide, kPerPart = Lanes<T>::kPerPart;
    u32 starts[kLanes];
    rows.store(starts);
    for (int k = 0; k < count; k += kSide)
        for (int lane = 0; lane < kLanes; lane += kPerPart) {
            typename Lanes<T>::Part columns[kSide];
            Transposer<T>::fetch(table + k, starts + lane, columns);
            UNROLL
            for (int i = 0; i < kSide; ++i)
                __builtin_memcpy(to + (k + i) * stride + lane, &columns[i], sizeof columns[i]);
        }
}
