// A stable sort of a row by whole keys, a byte at a time. One lane.
#pragma once
#include "shared/arithmetic.h"

DEVICE constexpr int sort_words(int length) { return 3 * length + 256; }

// The keys are the first `length` of the `sort_words` in `room`.
DEVICE void sort_by_keys(int* row, int length, int* room) {
    int *keys = room, *other_keys = room + length, *other = room + 2 * length, *own = row;
    int* const places = room + 3 * length;
    int bits = 0;
    for (int i = 0; i < length; ++i) bits |= keys[i];
    for (int shift = 0; shift < 32 && (bits >> shift || own != row); shift += 8) {
        for (int i = 0; i < 256; ++i) places[i] = 0;
        for (int i = 0; i < length; ++i) ++places[keys[i] >> shift & 255];
        for (int i = 0, sum = 0; i < 256; ++i) sum += places[i], places[i] = sum - places[i];
        for (int i = 0; i < length; ++i) {
            const int place = places[keys[i] >> shift & 255]++;
            other_keys[place] = keys[i], other[place] = own[i];
        }
        exchange(keys, other_keys), exchange(own, other);
    }
}
