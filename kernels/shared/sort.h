// A stable sort of a row by whole keys, a byte at a time. One warp.
#pragma once
#include "shared/arithmetic.h"

DEVICE constexpr int sort_words(int length) { return 3 * length + 256; }

// The keys are the first `length` of the `sort_words` in `room`.
DEVICE void sort_by_keys(int* row, int length, int* room) {
    int *keys = room, *other_keys = room + length, *other = room + 2 * length, *own = row;
    int* const places = room + 3 * length;
    const u32 most = max_of(length, [=](int i) { return u32(keys[i]); });
    for (int shift = 0; shift < 32 && (most >> shift || own != row); shift += 8) {
        auto take_places = [&](auto put) {
            in_turn(0, length, [&](Turn turn) {
                const int byte = keys[turn.at] >> shift & 255, first = places[byte];
                const Kin kin = turn.kin(byte, 256);
                if (kin.is_last) places[byte] = first + kin.rank + 1;
                put(turn.at, first + kin.rank);
            });
        };
        for_lanes(256, [=](int i) { places[i] = 0; });
        take_places([](int, int) {});
        Lanes<int> before;
        for (int i = 0; i < 256; i += kLanes) {
            const Lanes<int> counts = Lanes<int>::load(places, i);
            const Lanes<int> up_to = before + counts.running_sum();
            (up_to - counts).store(places, i), before = up_to.get(kLanes - 1);
        }
        take_places([=](int i, int place) { other_keys[place] = keys[i], other[place] = own[i]; });
        exchange(keys, other_keys), exchange(own, other);
    }
}
