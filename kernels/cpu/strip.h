// What a sweep reads of a chain's tables, a machine at a time, to try `count` places for each of 32
// jobs. cuda/strip.h offers the same names.
#pragma once
#include "cpu/lanes.h"
#include "shared/sweep_rows.h"

template <class Cell, int direction, int count>
struct Strip {
    using Cells = Lanes<Cell>;
    static constexpr int kValues = count;  // of that type, which hold all the places
    static constexpr int kLag = 0;         // passes beyond one for each machine

    Cell* const cells;
    const SweepRows rows;
    int k;

    DEVICE Strip(Cell* cells, SweepRows rows) : cells(cells), rows(rows) {}

    // Goes to a machine, and returns when that is free.
    DEVICE Cells open(int machine) {
        return Cells::load(cells, rows.free + (k = machine) * rows.free_step);
    }
    DEVICE Cells own() const { return at(rows.own).in_registers(); }
    DEVICE Cells time(int value) const { return at(rows.times + direction * value); }
    DEVICE Cells far(int value) const { return at(rows.far + direction * value); }
    DEVICE void close(Cells freed) const {
        if (rows.freed >= 0) freed.store(cells, rows.freed + k * kLanes);
    }
    static DEVICE Cells at_place(Cells value, int /* place */) { return value; }

private:
    DEVICE Cells at(int row) const { return Cells::load(cells + row + k * rows.step); }
};
