// Random numbers are hashes of (key, counter), so that they don't depend on who asks first.
// The mixer's constants are Chris Wellons's "lowbias32".
#pragma once

DEVICE u32 mix(u32 x) {
    x = (x ^ x >> 16) * 0x7feb352d;
    x = (x ^ x >> 15) * 0x846ca68b;
    return x ^ x >> 16;
}
DEVICE u32 draw(u32 key, u32 counter) { return mix(key + mix(counter + 0x9e3779b9)); }
DEVICE int draw_below(u32 key, u32 counter, int limit) {
    return u64(draw(key, counter)) * limit >> 32;
}
constexpr int kOdds = 1 << 16;  // a rate of kOdds means always
DEVICE bool happens(u32 key, u32 counter, int rate) {
    return draw_below(key, counter, kOdds) < rate;
}
