// Where the rows of a sweep's first machine start among a chain's cells: see Strip.
#pragma once

// Whether a lane works on two cells at once.
template <class Cell>
constexpr bool kHasPairs = kIsKnown<kPairedCells> && sizeof(Cell) == 2;

struct SweepRows {
    int free, free_step;  // when each lane's machine is free, with its own job left out
    int own;              // that job's time
    int times, far;       // at its first place: the passed job's time, and the rest of the order
    int step;             // from one machine's row of those three to the next
    int freed;            // where `free` goes for the places after these, or -1
    int machines;
};
