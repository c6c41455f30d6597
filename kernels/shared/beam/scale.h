// Children are priced in 16 bits, whatever the times: ticks × 2^shift, capped at kTop. Times round
// down and gaps round up, so that a child's bound is never too high.
#pragma once
#include "shared/beam/nodes.h"

using Shorts = Lanes<Worked<u16>>;
constexpr int kTop = 0xffff;

struct Scale {
    int up, down;

    DEVICE explicit Scale(int shift) : up(higher(shift, 0)), down(higher(-shift, 0)) {}
    DEVICE float factor() const { return float(1 << up) / float(1 << down); }

    template <class Ticks>
    DEVICE Ticks floor(Ticks ticks) const {
        return lower(lower(ticks >> down, Ticks(kTop)) << up, Ticks(kTop));
    }
    template <class Ticks>
    DEVICE Ticks ceiling(Ticks ticks) const {
        return floor(ticks + ((1 << down) - 1));
    }
};
