// The GPU's form of the names in cpu/fractions.h. Floats hold them exactly, and take half the
// instructions that integers would: a sum can stop at zero, and a product can round down as it is
// added.
#pragma once
#include "cuda/lanes.h"

using Fraction = float;
using Fractions = Lanes<float>;

constexpr float kFractionBit = 1.f / 65536;
constexpr float kFractionBase = 128;  // from here to twice this, a float's last bit is that

DEVICE Fraction as_fraction(int whole) { return whole * kFractionBit; }
DEVICE Lanes<u32> as_wholes(Fractions fractions) {
    return __float_as_uint(fractions.own + kFractionBase) & 0xffff;
}

DEVICE Lanes<u32> as_wholes(Lanes<u32> wholes) { return wholes; }

DEVICE Fractions monus(Fractions a, Fractions b) {
#ifdef __CUDA_ARCH__
    float rest;
    asm("sub.rn.ftz.sat.f32 %0, %1, %2;" : "=f"(rest) : "f"(a.own), "f"(b.own));
    return rest;
#else
    return higher(a - b, 0.f);
#endif
}
DEVICE Fractions capped_sum(Fractions a, Fractions b) { return lower(a + b, 1 - kFractionBit); }
DEVICE Fractions loose_sum(Fractions a, Fractions b) { return a + b; }
DEVICE Fractions wrapped_sum(Fractions a, Fractions b) {
    const float sum = a.own + b.own;
    return kIsKnown<kWrappingLeads> && sum >= 1 ? sum - 1 : sum;
}

template <bool is_capped>
struct Products {
    float sum = kFractionBase;

    DEVICE void add(Fractions a, Fractions b) {
        sum = __fmaf_rd(a.own, b.own, sum);
        if (kFixedMachines > kFractionBase && sum >= 2 * kFractionBase - 1) sum -= 1;
    }
    DEVICE Lanes<u32> wholes() const {
        return __float_as_uint(is_capped ? fminf(sum, kFractionBase + 1 - kFractionBit) : sum)
            & 0xffff;
    }
};

// The rows are interleaved, so that one load brings a column.
template <int rows, class Value = Fraction>
struct Broadcasts {
    static constexpr bool kHoldsFractions = Value(0.5) != 0;
    int* words;
    int length;

    DEVICE void store(int row, int at, Lanes<int> wholes) const {
        reinterpret_cast<Value*>(words)[(at + this_lane()) * rows + row] =
            kHoldsFractions ? Value(as_fraction(wholes.own)) : Value(wholes.own);
    }
    struct alignas(4 * rows) Column {
        Value of[rows];
        DEVICE Lanes<Value> operator[](int row) const { return of[row]; }
    };
    DEVICE Column column(int at) const { return reinterpret_cast<const Column*>(words)[at]; }
    DEVICE Lanes<Value> load(int row, int at) const { return column(at)[row]; }
};
