// 32 moves in one window of a list, a lane each.
#pragma once
#include "shared/lists/moves.h"

constexpr int proposals_bytes(int length) {
    return 8 * length + 256 + 4 * kLanes * (4 * kMostEdits + 4 + 2);
}

struct Proposals {
    const Timetable& table;
    Edit* const edits;               // see `edits_of`
    u32 *const taken, *const put;    // (length + 1): a bit for each lane that does so there
    int *const counts, *const done;  // of each lane's edits

    DEVICE Proposals(const Timetable& table, Scratch& scratch)
        : table(table),
          edits(scratch.take<Edit>((kMostEdits + 1) * kLanes)),
          taken(scratch.take<u32>(table.routes.length + 1)),
          put(scratch.take<u32>(table.routes.length + 1)),
          counts(scratch.take(kLanes)),
          done(scratch.take(kLanes)) {}

    template <class Table>
    ROUTINE void draw_moves(const Table& table, u32 key, MoveMix mix, int first, int end,
                            int reach) const {
        propose(first, end, [&](int lane) {
            ListMove<Table> move{table, mix, first, end, edits_of(lane)};
            move.draw_from(draw(key, lane), reach);
            return move.count;
        });
    }

    // draw_edits(lane) fills its edits, and returns their count.
    template <class DrawEdits>
    DEVICE void propose(int first, int end, DrawEdits draw_edits) const {
        for_lanes(end + 1 - first, [&](int i) { taken[first + i] = put[first + i] = 0; });
        sync_lanes();
        for_bits(~0u, [&](int lane) {
            const int count = draw_edits(lane);
            for (int n = 0; n < count; ++n) {
                const Edit edit = edits_of(lane)[n];
                mark_lane(taken + edit.from, lane), mark_lane(put + edit.at, lane);
            }
            counts[lane] = count, done[lane] = 0;
        });
        table.find_lasts(first);
    }

    // Makes one lane's move in the list. Returns the first position that changed.
    ROUTINE int make(int lane, int /* first */, int /* end */) const {
        sync_lanes();
        const Edit* const own = edits_of(lane);
        const int count = counts[lane];
        int low = own[0].at, high = own[count - 1].at, kept = 0, n = 0;
        for (int n = 0; n < count; ++n)
            low = lower(low, own[n].from), high = higher(high, own[n].from + 1);
        in_turn(low, high + 1, [&](Turn turn) {
            const bool stays = turn.at < high && !(taken[turn.at] >> lane & 1);
            int* const place = table.spare + turn.count_if(stays, kept);
            for (; n < count && own[n].at <= turn.at; ++n)
                if (own[n].at == turn.at) place[n] = own[n].option;
            if (stays) place[n] = table.list[turn.at];
        });
        for_lanes(high - low, [&](int i) { table.list[low + i] = table.spare[i]; });
        return low;
    }

    // An odd length spreads the lanes over a cache.
    DEVICE Edit* edits_of(int lane) const { return edits + lane * (kMostEdits + 1); }
};
