// The GPU's form of the names in cpu/lanes.h: a Lanes value is one register in each thread of a
// warp. NVRTC has no standard headers, and gets MACHINES and SHOP as constants.
#pragma once
#include "shared/types.h"

#define DEVICE __device__ __forceinline__
#define ROUTINE DEVICE
#ifndef UNROLL
#define UNROLL _Pragma("unroll")
#endif
#define UNROLL_MACHINES UNROLL
#define UNROLL_LITTLE _Pragma("unroll 2")  // or NVRTC unrolls every machine, and spills

constexpr bool kHasNarrowLanes = false;
constexpr int kFixedMachines = MACHINES;
constexpr u32 kWholeWarp = 0xffffffff;

DEVICE int this_lane() { return threadIdx.x % kLanes; }
DEVICE void sync_lanes() { __syncwarp(); }

template <class T, class Combine>
DEVICE T across_lanes(T value, Combine combine) {
    UNROLL
    for (int gap = kLanes / 2; gap > 0; gap /= 2)
        value = combine(value, __shfl_xor_sync(kWholeWarp, value, gap));
    return value;
}

template <class T>
struct Lanes {
    T own;

    DEVICE Lanes(T value = 0) : own(value) {}

    template <class Stored>
    static DEVICE Lanes load(const Stored* from) {
        return T(from[this_lane()]);
    }
    DEVICE void store(T* to) const { to[this_lane()] = own; }
    template <class Other>
    static DEVICE Lanes from(Lanes<Other> other) {
        return T(other.own);
    }
    template <class Function>
    static DEVICE Lanes of(Function value_of_lane) {
        return T(value_of_lane(this_lane()));
    }
    static DEVICE Lanes index() { return T(this_lane()); }
    static DEVICE Lanes twice(int word) { return T(word); }
    static DEVICE Lanes from_bits(u32 bits) { return T(0) - T(bits >> this_lane() & 1); }
    DEVICE Lanes in_registers() const { return *this; }
    DEVICE T get(int lane) const { return __shfl_sync(kWholeWarp, own, lane); }

    friend DEVICE Lanes operator+(Lanes a, Lanes b) { return a.own + b.own; }
    friend DEVICE Lanes operator-(Lanes a, Lanes b) { return a.own - b.own; }
    friend DEVICE Lanes operator*(Lanes a, Lanes b) { return a.own * b.own; }
    friend DEVICE Lanes operator/(Lanes a, Lanes b) { return a.own / b.own; }
    DEVICE Lanes operator<<(int bits) const { return own << bits; }
    DEVICE Lanes operator>>(int bits) const { return own >> bits; }
    friend DEVICE Lanes higher(Lanes a, Lanes b) { return a.own > b.own ? a.own : b.own; }
    friend DEVICE Lanes lower(Lanes a, Lanes b) { return a.own < b.own ? a.own : b.own; }
    friend DEVICE Lanes if_less(Lanes a, Lanes b, Lanes yes, Lanes no) {
        return a.own < b.own ? yes.own : no.own;
    }

    friend DEVICE Lanes monus(Lanes a, Lanes b) { return a.own > b.own ? a.own - b.own : 0; }
    friend DEVICE Lanes capped_sum(Lanes a, Lanes b) {
        return a.own + b.own < 0xffff ? a.own + b.own : 0xffff;
    }
    friend DEVICE Lanes high_product(Lanes a, Lanes b) { return u32(a.own) * b.own >> 16; }

    DEVICE T least() const {
        return across_lanes(+own, [](auto a, auto b) { return a < b ? a : b; });
    }
    DEVICE T most() const {
        return across_lanes(+own, [](auto a, auto b) { return a > b ? a : b; });
    }
    DEVICE auto sum() const {
        return across_lanes(+own, [](auto a, auto b) { return a + b; });
    }
    template <int direction>
    DEVICE Lanes running_max() const {
        Lanes out = own;
        UNROLL
        for (int gap = 1; gap < kLanes; gap *= 2)  // a lane with no source reads itself
            out = higher(out,
                         direction > 0 ? __shfl_up_sync(kWholeWarp, out.own, gap)
                                       : __shfl_down_sync(kWholeWarp, out.own, gap));
        return out;
    }
};

template <class T>
constexpr int kLanesInRegisters = 64;

DEVICE float square_root(float value) { return sqrtf(value); }

DEVICE u32 bits_less(Lanes<u16> a, Lanes<u16> b) {
    return __ballot_sync(kWholeWarp, a.own < b.own);
}

// Lanes don't run in step, so these wait before they write, for lanes that still read the old
// values, and after, for lanes that will read the new ones.
template <class Work>
DEVICE void for_lanes(int count, Work work) {
    sync_lanes();
    for (int i = this_lane(); i < count; i += kLanes) work(i);
    sync_lanes();
}

template <class Work>
DEVICE void once(Work work) {
    for_lanes(1, [&](int) { work(); });
}

template <class T, class Combine, class Value>
DEVICE T fold(int count, T neutral, Combine combine, Value value) {
    for (int i = this_lane(); i < count; i += kLanes) neutral = combine(neutral, value(i));
    return across_lanes(neutral, combine);
}

DEVICE void copy_words(const u32* from, u32* to, int count) {
    for_lanes(count, [&](int i) { to[i] = from[i]; });
}

DEVICE void set_bits(u32* word, u32 bits) { atomicOr(word, bits); }
DEVICE int lowest_bit(u32 bits) { return __ffs(bits) - 1; }
DEVICE int count_bits(u32 bits) { return __popc(bits); }
