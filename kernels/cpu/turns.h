// Loops in which a pass may depend on earlier ones. A CPU takes them one by one. A GPU takes 32 at
// once, and a Turn tells each of the others under way: see cuda/turns.h.
#pragma once
#include "cpu/lanes.h"

// Of the passes under way, those that have the same key as this one.
struct Kin {
    int before;    // the last of them before it, or -1
    int rank;      // how many are before it
    bool is_last;  // whether none is after it
};

// A value that the pass `at` gives, as memory has it. That pass may still be under way.
struct Source {
    int at;
    int& value;
};

// All that it offers waits for the other passes under way, so each of them must call it.
struct Turn {
    const int at;
    static constexpr bool is_own = true;  // a GPU's spare lanes repeat a pass, which counts once

    DEVICE Kin kin(int /* key */, int /* keys */) const { return {-1, 0, true}; }
    // Returns `counter++` if it `counts`, and otherwise `counter`.
    DEVICE int count_if(bool counts, int& counter) const { return (counter += counts) - counts; }
    // What the source's pass has as `own`.
    DEVICE int from(Source source, int /* own */) const { return source.value; }
    // What this pass gives, by a function of two sources, which it brings up to date.
    template <class Function>
    DEVICE int settle(Source, Source, Function value) const {
        return value();
    }
};

// Calls work(turn) from `first` to `end - 1`, or the other way. It may stop once `is_done()`.
template <int direction = 1, class Work, class IsDone>
inline void in_turn(int first, int end, Work work, IsDone is_done) {
    for (int i = direction > 0 ? first : end - 1;
         (direction > 0 ? i < end : i >= first) && !is_done(); i += direction)
        work(Turn{i});
}
template <int direction = 1, class Work>
inline void in_turn(int first, int end, Work work) {
    in_turn<direction>(first, end, work, [] { return false; });
}

// Calls work(first, end) in each lane, for runs that together go from 0 to `count`.
template <class Work>
inline void for_runs(int count, Work work) {
    work(0, count);
}

// Combines what the lanes have gathered in such loops. Every lane gets the result.
template <class T, class Combine>
DEVICE T across_lanes(T value, Combine) {
    return value;
}

// Calls work(i, items[i]) in all lanes together, from `first` to `end - 1`.
template <class Item, class Work>
inline void walk_together(const Item* items, int first, int end, Work work) {
    for (int i = first; i < end; ++i) work(i, items[i]);
}
