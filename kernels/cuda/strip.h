// The GPU's form of cpu/strip.h. Each row is fetched a machine early, since a miss would otherwise
// stall the sweep, and goes through shared memory, from which the lanes read it at every shift.
#pragma once
#include "cuda/lanes.h"
#include "shared/sweep_rows.h"

// Two 16-bit values in each lane. From sm_90, a maximum of both takes one instruction.
struct Pairs {
    u32 own;

    DEVICE Pairs(u32 both = 0) : own(both) {}
    friend DEVICE Pairs operator+(Pairs a, Pairs b) { return __vadd2(a.own, b.own); }
    friend DEVICE Pairs higher(Pairs a, Pairs b) { return __vmaxu2(a.own, b.own); }
};

struct alignas(8) Passed {
    u32 time, far;
};
__shared__ Passed staged_cells[4][2 * kLanes];  // for each warp of a block

// In pairs, the high halves take the later half of the places, and run one machine behind. Each
// half starts or ends with a machine of no times.
template <class Cell, int direction, int count>
struct Strip {
    using Cells = Either<kHasPairs<Cell>, Pairs, Lanes<u32>>;
    static constexpr int kValues = count >> kHasPairs<Cell>, kLag = kHasPairs<Cell>;

    DEVICE Strip(Cell* cells, SweepRows rows)
        : rows(rows),
          free(cells + rows.free + this_lane()),
          owns(cells + rows.own + this_lane()),
          times(cells + rows.times - kBack + this_lane()),
          fars(cells + rows.far - kBack + this_lane()),
          column(cells + rows.freed + this_lane()) {
        fetch(true);
    }

    DEVICE Cells open(int machine) {
        const u32 freed = both(next.free, carried);
        k = machine, mine = both(next.own, high.own);
        sync_lanes();
        staged[0] = both(next.near, high.near), staged[kLanes] = both(next.beyond, high.beyond);
        sync_lanes();
        if (kHasPairs<Cell>) fetch_high();
        free += rows.free_step, owns += rows.step, times += rows.step, fars += rows.step;
        fetch(k + 1 < rows.machines);
        return freed;
    }
    DEVICE Cells own() const { return mine; }
    DEVICE Cells time(int value) const { return staged[kBack + direction * value].time; }
    DEVICE Cells far(int value) const { return staged[kBack + direction * value].far; }
    DEVICE void close(Cells freed) {
        if (rows.freed >= 0 && k >= kLag) column[(k - kLag) * kLanes] = freed.own >> 16 * kLag;
        carried = freed.own;
    }
    static DEVICE Lanes<u32> at_place(Cells value, int place) {
        return kHasPairs<Cell> ? value.own >> place / kValues * 16 & 0xffff : value.own;
    }

private:
    static constexpr int kBack = direction > 0 ? 0 : kValues - 1;
    struct Row {
        u32 free, own;
        Passed near, beyond;
    };

    const SweepRows rows;
    const Cell *free, *owns, *times, *fars;  // this lane's, on the machine fetched last
    Cell* const column;
    Passed* const staged = staged_cells[this_warp()] + this_lane();
    const bool has_beyond = this_lane() < kValues - 1;
    Row next{}, high{};
    u32 mine, carried = 0;
    int k;

    DEVICE void fetch(bool has_machine) {
        if (kHasPairs<Cell>) next = {};
        if (!has_machine) return;
        next.free = *free, next.own = *owns, next.near = {*times, *fars};
        if (has_beyond) next.beyond = {times[kLanes], fars[kLanes]};
    }
    DEVICE void fetch_high() {
        constexpr int kLater = direction * kValues;
        if (k == rows.machines) return;
        high.own = next.own, high.near = {times[kLater], fars[kLater]};
        if (has_beyond) high.beyond = {times[kLater + kLanes], fars[kLater + kLanes]};
    }
    static DEVICE u32 both(u32 low, u32 high) { return kHasPairs<Cell> ? low + high * 65536 : low; }
    static DEVICE Passed both(Passed low, Passed high) {
        return {both(low.time, high.time), both(low.far, high.far)};
    }
};
