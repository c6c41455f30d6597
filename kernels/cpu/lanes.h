// The CPU's form of a warp: one thread, whose 32 lanes fill one or more SIMD registers.
// cuda/lanes.h offers the same names, and every other kernel file is written against them.
#pragma once
#include <cstring>
#include <type_traits>
#include <utility>
#ifdef __SSE2__
#include <immintrin.h>
#endif

#include "shared/types.h"

#define DEVICE inline __attribute__((always_inline))
#define ROUTINE __attribute__((noinline))  // too large to copy into each caller
#define UNROLL _Pragma("GCC unroll 8")
#define UNROLL_MACHINES

constexpr bool kHasNarrowLanes = true;
constexpr int kFixedMachines = 0;  // known only at run time

#if defined(__AVX512BW__)
constexpr int kRegisterBytes = 64, kRegisters = 32;
#elif defined(__AVX2__)
constexpr int kRegisterBytes = 32, kRegisters = 16;
#else
constexpr int kRegisterBytes = 16, kRegisters = 16;
#endif

// Held as register-sized parts, because GCC turns a select on a wider vector into scalar code.
template <class T>
struct Lanes {
    typedef T Part __attribute__((vector_size(kRegisterBytes)));
    static constexpr int kPerPart = kRegisterBytes / sizeof(T), kParts = kLanes / kPerPart;
    Part parts[kParts];

#define EACH_PART(expression)                                   \
    Lanes out;                                                  \
    UNROLL                                                      \
    for (int i = 0; i < kParts; ++i) out.parts[i] = expression; \
    return out;

    DEVICE Lanes(T value = 0) {
        UNROLL
        for (Part& part : parts) part = value - Part{};
    }

    // Reads 32 neighbours at any alignment, converting them to T.
    template <class Stored>
    static DEVICE Lanes load(const Stored* from) {
        EACH_PART(load_part(from + i * kPerPart))
    }
    DEVICE void store(T* to) const {
        UNROLL
        for (int i = 0; i < kParts; ++i) memcpy(to + i * kPerPart, &parts[i], sizeof(Part));
    }
    template <class Other>
    static DEVICE Lanes from(Lanes<Other> other) {
        EACH_PART(__builtin_convertvector(other.parts[i], Part))
    }
    template <class Function>
    static DEVICE Lanes of(Function value_of_lane) {
        T values[kLanes];
        for (int lane = 0; lane < kLanes; ++lane) values[lane] = value_of_lane(lane);
        return load(values);
    }
    static DEVICE Lanes index() { EACH_PART(counting(Indices{}) + T(i * kPerPart)) }
    // All ones in the lanes whose bit is set, and zero in the others.
    static DEVICE Lanes from_bits(u32 bits) {
        constexpr int kBits = kPerPart < 16 ? kPerPart : 16;
        const Part lane = counting(Indices{}), bit = (T(1) - Part{}) << (lane % kBits);
        EACH_PART(
            Part(((lane < kBits ? T(bits >> i * kPerPart) - Part{} : T(bits >> 16) - Part{}) & bit)
                 != 0))
    }
    // Stops GCC from loading a value again for each use, which slows the sweep by a tenth.
    DEVICE Lanes in_registers() {
#ifdef __AVX2__
        UNROLL
        for (Part& part : parts) asm("" : "+v"(part));
#endif
        return *this;
    }
    DEVICE T get(int lane) const {
        T values[kLanes];
        store(values);
        return values[lane];
    }

    friend DEVICE Lanes operator+(Lanes a, Lanes b) { EACH_PART(a.parts[i] + b.parts[i]) }
    friend DEVICE Lanes operator-(Lanes a, Lanes b) { EACH_PART(a.parts[i] - b.parts[i]) }
    friend DEVICE Lanes operator*(Lanes a, Lanes b) { EACH_PART(a.parts[i] * b.parts[i]) }
    friend DEVICE Lanes operator/(Lanes a, Lanes b) { EACH_PART(a.parts[i] / b.parts[i]) }
    DEVICE Lanes operator<<(int bits) const { EACH_PART(parts[i] << bits) }
    DEVICE Lanes operator>>(int bits) const { EACH_PART(parts[i] >> bits) }
    friend DEVICE Lanes higher(Lanes a, Lanes b) { EACH_PART(larger(a.parts[i], b.parts[i])) }
    friend DEVICE Lanes lower(Lanes a, Lanes b) { EACH_PART(smaller(a.parts[i], b.parts[i])) }
    friend DEVICE Lanes if_less(Lanes a, Lanes b, Lanes yes, Lanes no) {
        EACH_PART(a.parts[i] < b.parts[i] ? yes.parts[i] : no.parts[i])
    }

    DEVICE T least() const {
        Part all = parts[0];
        UNROLL
        for (int i = 1; i < kParts; ++i) all = smaller(all, parts[i]);
        T least = all[0];
        for (int i = 1; i < kPerPart; ++i) least = all[i] < least ? all[i] : least;
        return least;
    }
    DEVICE u32 sum() const {
        T values[kLanes];
        store(values);
        u32 sum = 0;
        for (T value : values) sum += value;
        return sum;
    }
    // Each lane's maximum with all lanes before it (direction 1) or after it (direction -1).
    template <int direction>
    DEVICE Lanes running_max() const {
        Lanes out;
        UNROLL
        for (int step = 0; step < kParts; ++step) {
            const int i = direction > 0 ? step : kParts - 1 - step;
            out.parts[i] = scan<direction, 1>(parts[i]);
            if (step == 0) continue;
            const Part carry = spread<direction, kPerPart>(out.parts[i - direction], Indices{});
            out.parts[i] = larger(out.parts[i], carry);
        }
        return out;
    }
#undef EACH_PART

private:
    using Indices = std::make_integer_sequence<int, kPerPart>;
    template <int... lane>
    static DEVICE Part counting(std::integer_sequence<int, lane...>) {
        return Part{T(lane)...};
    }
    // Floats compare as their bits do unless both are negative, and whole numbers compare faster.
    static DEVICE Part larger(Part a, Part b) {
        typedef int Bits __attribute__((vector_size(kRegisterBytes)));
        if constexpr (std::is_same_v<T, float>)
            return Part(Bits(a) > Bits(b) ? Bits(a) : Bits(b));
        else
            return a > b ? a : b;
    }
    static DEVICE Part smaller(Part a, Part b) { return a < b ? a : b; }

    template <class Stored>
    static DEVICE Part load_part(const Stored* from) {
        typedef Stored Source __attribute__((vector_size(kPerPart * sizeof(Stored))));
        Source source;
        memcpy(&source, from, sizeof source);
        return __builtin_convertvector(source, Part);
    }

    // Sklansky's scan: in each pair of runs, the second takes the first's last lane. Unlike
    // shifting, its first rounds stay within 128 bits, where shuffles are quick.
    template <int direction, int run>
    static DEVICE Part scan(Part part) {
        if constexpr (run == kPerPart)
            return part;
        else
            return scan<direction, 2 * run>(larger(part, spread<direction, run>(part, Indices{})));
    }
    static constexpr int source_lane(int direction, int run, int lane) {
        if (direction < 0) return kPerPart - 1 - source_lane(1, run, kPerPart - 1 - lane);
        return run == kPerPart ? run - 1 : lane & run ? lane / run * run - 1 : lane;
    }
    template <int direction, int run, int... lane>
    static DEVICE Part spread(Part part, std::integer_sequence<int, lane...>) {
#ifdef __clang__
        return __builtin_shufflevector(part, part, source_lane(direction, run, lane)...);
#else
        return __builtin_shuffle(part, Part{T(source_lane(direction, run, lane))...});
#endif
    }
};

// How many Lanes<T> a loop can keep in registers.
template <class T>
constexpr int kLanesInRegisters = kRegisters / Lanes<T>::kParts;

DEVICE Lanes<float> square_root(Lanes<float> lanes) {
    float values[kLanes];
    lanes.store(values);
    return Lanes<float>::of([&](int lane) { return __builtin_sqrtf(values[lane]); });
}

// One bit for each lane in which a < b.
DEVICE u32 bits_less(Lanes<float> a, Lanes<float> b) {
    u32 bits = 0;
    UNROLL
    for (int i = 0; i < a.kParts; ++i) {
#if defined(__AVX512BW__)
        const u32 part = _mm512_cmp_ps_mask(a.parts[i], b.parts[i], _CMP_LT_OQ);
#elif defined(__AVX2__)
        const u32 part = _mm256_movemask_ps(__m256(a.parts[i] < b.parts[i]));
#elif defined(__SSE2__)
        const u32 part = _mm_movemask_ps(__m128(a.parts[i] < b.parts[i]));
#else
        u32 part = 0;
        for (int j = 0; j < a.kPerPart; ++j) part |= u32(a.parts[i][j] < b.parts[i][j]) << j;
#endif
        bits |= part << i * a.kPerPart;
    }
    return bits;
}

// Memory that one lane wrote is ready for the others.
DEVICE void sync_lanes() {}

// Calls work(0) to work(count - 1), shared among the lanes. None may depend on another.
template <class Work>
DEVICE void for_lanes(int count, Work work) {
#ifndef __clang__
#pragma GCC ivdep
#endif
    for (int i = 0; i < count; ++i) work(i);
}

// Calls work() in one lane only.
template <class Work>
DEVICE void once(Work work) {
    work();
}

// Combines value(0) to value(count - 1), in any order. Every lane gets the result.
template <class T, class Combine, class Value>
DEVICE T fold(int count, T neutral, Combine combine, Value value) {
    for (int i = 0; i < count; ++i) neutral = combine(neutral, value(i));
    return neutral;
}

DEVICE void set_bits(u32* word, u32 bits) {
    if (bits & ~__atomic_load_n(word, __ATOMIC_RELAXED))
        __atomic_fetch_or(word, bits, __ATOMIC_RELAXED);
}
DEVICE int lowest_bit(u32 bits) { return __builtin_ctz(bits); }
DEVICE int count_bits(u32 bits) { return __builtin_popcount(bits); }
