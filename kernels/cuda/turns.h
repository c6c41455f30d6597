// The GPU's form of the names in cpu/turns.h. Each lane takes one of 32 neighbouring passes.
#pragma once
#include "cuda/lanes.h"

struct Kin {
    int before, rank;
    bool is_last;
};

struct Source {
    int at;
    int& value;
};

struct Turn {
    const int first, direction, lane, at;  // spare lanes take the last one's number
    const bool is_own;

    DEVICE Turn(int first, int direction, int count)
        : first(first),
          direction(direction),
          lane(min(this_lane(), count - 1)),
          at(first + direction * lane),
          is_own(this_lane() < count) {}

    DEVICE Kin kin(int key, int keys) const {
        u32 same = __ballot_sync(kWholeWarp, is_own);
        UNROLL_LITTLE
        for (int bit = 1; bit < keys; bit *= 2) {
            const u32 have = __ballot_sync(kWholeWarp, key & bit);
            same &= key & bit ? have : ~have;
        }
        const u32 before = same & earlier();
        sync_lanes();
        return {before ? first + direction * highest_bit(before) : -1, count_bits(before),
                same >> lane == 1};
    }

    DEVICE int count_if(bool counts, int& counter) const {
        const u32 bits = __ballot_sync(kWholeWarp, counts && is_own);
        const int own = counter + count_bits(bits & earlier());
        counter += count_bits(bits);
        sync_lanes();
        return own;
    }

    DEVICE int from(Source source, int own) const {
        const u32 other = direction * (source.at - first);
        const int theirs = __shfl_sync(kWholeWarp, own, other);
        return other < u32(lane) ? theirs : source.value;
    }

    // Values spread along the lanes until none changes. That takes as many rounds as the longest
    // chain among them has links, or fewer if memory's values were still right.
    template <class Function>
    DEVICE int settle(Source a, Source b, Function value) const {
        int own = value(), before;
        do {
            a.value = from(a, own), b.value = from(b, own), before = value();
            a.value = from(a, before), b.value = from(b, before), own = value();
        } while (__ballot_sync(kWholeWarp, own != before));
        sync_lanes();
        return own;
    }

private:
    DEVICE u32 earlier() const { return (1u << lane) - 1; }
};

template <int direction = 1, class Work, class IsDone>
DEVICE void in_turn(int first, int end, Work work, IsDone is_done) {
    sync_lanes();
    UNROLL_NEVER
    for (int done = 0; done < end - first && !is_done(); done += kLanes) {
        work(Turn(direction > 0 ? first + done : end - 1 - done, direction, end - first - done));
        sync_lanes();
    }
}
template <int direction = 1, class Work>
DEVICE void in_turn(int first, int end, Work work) {
    in_turn<direction>(first, end, work, [] { return false; });
}

template <class Work>
DEVICE void for_runs(int count, Work work) {
    const int each = (count + kLanes - 1) / kLanes, first = this_lane() * each;
    sync_lanes();
    if (first < count) work(first, min(first + each, count));
    sync_lanes();
}

// Each lane fetches one item, so that the warp waits for memory once in 32.
template <class Item>
__shared__ Item staged_items[4][kLanes];  // for each warp of a block

template <class Item, class Work>
DEVICE void walk_together(const Item* items, int first, int end, Work work) {
    Item* const staged = staged_items<Item>[this_warp()];
    UNROLL_NEVER
    for (; first < end; first += kLanes) {
        const int count = min(end - first, kLanes);
        for_lanes(count, [&](int i) { staged[i] = items[first + i]; });
        UNROLL_NEVER
        for (int i = 0; i < count; ++i) work(first + i, Item(staged[i]));
    }
}
