// The GPU's form of the names in cpu/lanes.h: a Lanes value is one register in each thread of a
// warp. NVRTC has no standard headers, and gets MACHINES, SHOP and FORMS as constants.
#pragma once
#include "shared/types.h"

#define DEVICE __device__ __forceinline__
#define ROUTINE DEVICE
#ifndef UNROLL
#define UNROLL _Pragma("unroll")
#endif
#define UNROLL_MACHINES UNROLL
#define UNROLL_NEVER _Pragma("unroll 1")
#define UNROLL_CELLS _Pragma("unroll 4")
#define UNROLL_SHORT_ROUTES _Pragma("unroll (kFixedMachines <= 20 ? kFixedMachines : 10)")
#define UNROLL_LITTLE _Pragma("unroll 2")  // or NVRTC unrolls every machine, and spills

constexpr int kFixedMachines = MACHINES;
constexpr bool kLanesAreThreads = true;
constexpr u32 kWholeWarp = 0xffffffff;

DEVICE int this_lane() { return threadIdx.x % kLanes; }
DEVICE int this_warp() { return threadIdx.x / kLanes; }
DEVICE int block_warps() { return blockDim.x / kLanes; }
DEVICE void sync_lanes() { __syncwarp(); }

extern __shared__ u32 shared_words[];
DEVICE char* near_scratch(int bytes, char*) {
    return reinterpret_cast<char*>(shared_words) + this_warp() * bytes;
}

template <Form form>
constexpr bool kIsKnown = FORMS >> form & 1;

template <Form form, class Work>
DEVICE void in_form(bool, Work work) {
    work(Flag<kIsKnown<form>>());
}

// What a value is worked on as, whatever it is stored as.
template <class Stored>
using Worked = decltype(Stored() + 0u);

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
    static DEVICE Lanes load(const Stored* from, int at = 0) {
        return T(from[at + this_lane()]);
    }
    template <class Stored>
    DEVICE void store(Stored* to, int at = 0) const {
        to[at + this_lane()] = own;
    }
    template <class Other>
    static DEVICE Lanes from(Lanes<Other> other) {
        return T(other.own);
    }
    template <class Function>
    static DEVICE Lanes of(Function value_of_lane) {
        return T(value_of_lane(this_lane()));
    }
    static DEVICE Lanes index() { return T(this_lane()); }
    static DEVICE Lanes from_bits(u32 bits) { return 0 - (bits >> this_lane() & 1); }
    DEVICE Lanes in_registers() const { return *this; }
    DEVICE T get(int lane) const { return __shfl_sync(kWholeWarp, own, lane); }

    friend DEVICE Lanes operator+(Lanes a, Lanes b) { return a.own + b.own; }
    friend DEVICE Lanes operator-(Lanes a, Lanes b) { return a.own - b.own; }
    friend DEVICE Lanes operator*(Lanes a, Lanes b) { return a.own * b.own; }
    friend DEVICE Lanes operator/(Lanes a, Lanes b) { return a.own / b.own; }
    friend DEVICE Lanes operator&(Lanes a, Lanes b) { return a.own & b.own; }
    friend DEVICE Lanes gather(const u32* table, Lanes at) { return table[at.own]; }
    friend DEVICE Lanes look_up(const int* row, int, Lanes at) { return row[at.own]; }
    friend DEVICE Lanes if_bit(u32 bits, Lanes yes, Lanes no) {
        return bits >> this_lane() & 1 ? yes : no;
    }
    DEVICE Lanes operator<<(int bits) const { return own << bits; }
    DEVICE Lanes operator>>(int bits) const { return own >> bits; }
    friend DEVICE Lanes higher(Lanes a, Lanes b) { return max(a.own, b.own); }
    friend DEVICE Lanes lower(Lanes a, Lanes b) { return min(a.own, b.own); }
    friend DEVICE Lanes if_less(Lanes a, Lanes b, Lanes yes, Lanes no) {
        return a.own < b.own ? yes.own : no.own;
    }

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
    template <int direction = 1>
    DEVICE Lanes running_sum() const {
        T sum = own;
        UNROLL
        for (int gap = 1; gap < kLanes; gap *= 2) {
            const T other = direction > 0 ? __shfl_up_sync(kWholeWarp, sum, gap)
                                          : __shfl_down_sync(kWholeWarp, sum, gap);
            if (direction > 0 ? this_lane() >= gap : this_lane() + gap < kLanes) sum += other;
        }
        return sum;
    }
};

DEVICE Lanes<u32> monus(Lanes<u32> a, Lanes<u32> b) { return higher(a, b) - b; }
DEVICE Lanes<u32> capped_sum(Lanes<u32> a, Lanes<u32> b) { return lower(a + b, 0xffffu); }
DEVICE Lanes<u32> high_product(Lanes<u32> a, Lanes<u32> b) { return a * b >> 16; }

DEVICE u32 running_sum(u32 value) { return Lanes<u32>(value).running_sum().own; }
DEVICE Lanes<int> widened(Lanes<u32> lanes) { return int(lanes.own); }
DEVICE void store_unless(u32 bits, Lanes<int> lanes, int* to) {
    if (!(bits >> this_lane() & 1)) lanes.store(to);
}
DEVICE void store_narrow(Lanes<int> lanes, u16* to) { lanes.store(to); }
DEVICE Lanes<int> bits_as_lanes(u32 bits) { return int(bits >> this_lane() & 1); }

template <class T>
DEVICE void gather_rows(const T* table, Lanes<u32> rows, int count, T* to, int stride) {
    UNROLL_LITTLE
    for (int k = 0; k < count; ++k) to[k * stride + this_lane()] = table[rows.own + k];
}

template <class T>
constexpr int kLanesInRegisters = 128;

DEVICE float square_root(float value) { return sqrtf(value); }

DEVICE u32 bits_less(Lanes<u32> a, Lanes<u32> b) {
    return __ballot_sync(kWholeWarp, a.own < b.own);
}

DEVICE bool any_less(Lanes<int> a, Lanes<int> b) {
    return __ballot_sync(kWholeWarp, a.own < b.own);
}

// Lanes don't run in step, so these wait before they write, for lanes that still read the old
// values, and after, for lanes that will read the new ones.
template <class Work>
DEVICE void for_lanes(int count, Work work) {
    sync_lanes();
    UNROLL_NEVER
    for (int i = this_lane(); i < count; i += kLanes) work(i);
    sync_lanes();
}

template <class Work>
DEVICE void for_bits(u32 bits, Work work) {
    if (bits >> this_lane() & 1) work(this_lane());
}
DEVICE void mark_lane(u32* word, int lane) { atomicOr(word, 1u << lane); }

template <class Work>
DEVICE void once(Work work) {
    sync_lanes();
    if (this_lane() == 0) work();
    sync_lanes();
}

template <class T, class Combine, class Value>
DEVICE T fold(int count, T neutral, Combine combine, Value value) {
    UNROLL_NEVER
    for (int i = this_lane(); i < count; i += kLanes) neutral = combine(neutral, value(i));
    return across_lanes(neutral, combine);
}

DEVICE void copy_words(const u32* from, u32* to, int count) {
    for_lanes(count, [&](int i) { to[i] = from[i]; });
}

DEVICE void set_bits(u32* word, u32 bits) { atomicOr(word, bits); }
DEVICE void lower_to(u64* word, u64 value) { atomicMin(word, value); }
DEVICE int lowest_bit(u32 bits) { return __ffs(bits) - 1; }
DEVICE int highest_bit(u32 bits) { return 31 - __clz(bits); }
DEVICE int count_bits(u32 bits) { return __popc(bits); }
