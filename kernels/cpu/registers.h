// One SIMD register, and the few things that each instruction set spells in its own way.
#pragma once
#include "shared/types.h"

#ifdef __SSE2__
#include <immintrin.h>
#endif

#define DEVICE inline __attribute__((always_inline))
#define ROUTINE __attribute__((noinline, flatten))  // too large to copy into each caller
#define UNROLL _Pragma("GCC unroll 8")
#define UNROLL_MACHINES
#define UNROLL_NEVER
#define UNROLL_CELLS
#define UNROLL_SHORT_ROUTES
#define UNROLL_LITTLE

#if defined(__AVX512BW__)
constexpr int kRegisterBytes = 64, kRegisters = 32;
#define X86(operation, a, b) _mm512_##operation(__m512i(a), __m512i(b))
#elif defined(__AVX2__)
constexpr int kRegisterBytes = 32, kRegisters = 16;
#define X86(operation, a, b) _mm256_##operation(__m256i(a), __m256i(b))
#elif defined(__aarch64__)
constexpr int kRegisterBytes = 16, kRegisters = 32;
#else
constexpr int kRegisterBytes = 16, kRegisters = 16;
#ifdef __SSE2__
#define X86(operation, a, b) _mm_##operation(__m128i(a), __m128i(b))
#endif
#endif

// 0, 1, ... as template arguments.
template <int... values>
struct Sequence {};
template <int count, int... values>
struct Counting : Counting<count - 1, count - 1, values...> {};
template <int... values>
struct Counting<0, values...> {
    using Type = Sequence<values...>;
};

// Lanes of a and then b, by number.
template <int... source, class Vector>
DEVICE Vector shuffle(Vector a, Vector b) {
#if defined(__clang__) || __GNUC__ >= 12
    return __builtin_shufflevector(a, b, source...);
#else
    return __builtin_shuffle(a, b, decltype(a < b){source...});
#endif
}

// Combines the upper half with the lower until one value is left: the order of a warp's shuffles.
template <class T, int count, class Vector, class Combine>
DEVICE T halve(Vector vector, Combine combine) {
    if constexpr (count == 1) {
        return vector[0];
    } else {
        typedef T Half __attribute__((vector_size(count / 2 * sizeof(T))));
        Half halves[2];
        __builtin_memcpy(halves, &vector, sizeof halves);
        return halve<T, count / 2>(combine(halves[0], halves[1]), combine);
    }
}

typedef u16 ShortRegister __attribute__((vector_size(kRegisterBytes)));

#ifdef X86
DEVICE ShortRegister monus(ShortRegister a, ShortRegister b) {
    return ShortRegister(X86(subs_epu16, a, b));
}
DEVICE ShortRegister capped_sum(ShortRegister a, ShortRegister b) {
    return ShortRegister(X86(adds_epu16, a, b));
}
DEVICE ShortRegister high_product(ShortRegister a, ShortRegister b) {
    return ShortRegister(X86(mulhi_epu16, a, b));
}
#undef X86
#else
DEVICE ShortRegister monus(ShortRegister a, ShortRegister b) { return (a > b ? a : b) - b; }
DEVICE ShortRegister capped_sum(ShortRegister a, ShortRegister b) { return a + (b < ~a ? b : ~a); }
DEVICE ShortRegister high_product(ShortRegister a, ShortRegister b) {
    typedef u32 Wide __attribute__((vector_size(2 * kRegisterBytes)));
    const Wide product = __builtin_convertvector(a, Wide) * __builtin_convertvector(b, Wide);
    return __builtin_convertvector(product >> 16, ShortRegister);
}
#endif

typedef int IntRegister __attribute__((vector_size(kRegisterBytes)));
typedef int IntRegisters __attribute__((vector_size(2 * kRegisterBytes)));

DEVICE void widen(ShortRegister shorts, IntRegister& low, IntRegister& high) {
    const IntRegisters both = __builtin_convertvector(shorts, IntRegisters);
    IntRegister halves[2];
    __builtin_memcpy(halves, &both, sizeof both);
    low = halves[0], high = halves[1];
}
template <int... lane>
DEVICE ShortRegister even_lanes(ShortRegister a, ShortRegister b, Sequence<lane...>) {
    return shuffle<2 * lane...>(a, b);
}
DEVICE ShortRegister narrow(IntRegister low, IntRegister high) {
    return even_lanes(ShortRegister(low), ShortRegister(high),
                      Counting<kRegisterBytes / 2>::Type{});
}

DEVICE IntRegister gathered(const u32* table, IntRegister at) {
#if defined(__AVX512BW__)
    return IntRegister(_mm512_i32gather_epi32(__m512i(at), table, 4));
#elif defined(__AVX2__)
    return IntRegister(_mm256_i32gather_epi32(reinterpret_cast<const int*>(table), __m256i(at), 4));
#else
    return IntRegister{int(table[at[0]]), int(table[at[1]]), int(table[at[2]]), int(table[at[3]])};
#endif
}

// The same from a row of `size` cells, of which 32 may be read. A short one fits in registers.
DEVICE IntRegister looked_up(const int* row, int size, IntRegister at) {
#if defined(__AVX512BW__)
    if (size <= 32)
        return IntRegister(_mm512_permutex2var_epi32(_mm512_loadu_si512(row), __m512i(at),
                                                     _mm512_loadu_si512(row + 16)));
#elif defined(__AVX2__)
    auto among_eight = [=](const int* from) {
        return IntRegister(
            _mm256_permutevar8x32_epi32(_mm256_loadu_si256((const __m256i*)from), __m256i(at)));
    };
    if (size <= 16) return at < 8 ? among_eight(row) : among_eight(row + 8);
#endif
    return gathered(reinterpret_cast<const u32*>(row), at);
}

// One bit for each lane in which a < b.
DEVICE u32 bits_less(ShortRegister a, ShortRegister b) {
#if defined(__AVX512BW__)
    return _mm512_cmplt_epu16_mask(__m512i(a), __m512i(b));
#elif defined(__AVX2__)
    const __m256i less = __m256i(a < b);
    return _mm_movemask_epi8(
        _mm_packs_epi16(_mm256_castsi256_si128(less), _mm256_extracti128_si256(less, 1)));
#elif defined(__SSE2__)
    return _mm_movemask_epi8(_mm_packs_epi16(__m128i(a < b), _mm_setzero_si128()));
#else
    const ShortRegister bits = ShortRegister(a < b) & ShortRegister{1, 2, 4, 8, 16, 32, 64, 128};
    return halve<u16, 8>(bits, [](auto x, auto y) { return x | y; });
#endif
}
