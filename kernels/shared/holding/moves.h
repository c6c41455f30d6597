// How one lane changes the holds in a window: as a move of its own, or after one in the list.
#pragma once
#include "shared/holding/timetable.h"
#include "shared/lists/moves.h"

struct HoldMix {
    int hold_rate;    // of moves that change only holds
    int option_rate;  // of the others, those that change only an operation's machine or speed
    int least_shift;  // ticks: a shift is up to this, doubled up to so many times, less one
    int shift_levels;
};

constexpr int kMostHops = 64;  // along a block: operations of one machine with no gap between
constexpr int kMostCompanions = 16;

// Each lane's holds by position, and which positions are held as the list stands.
struct HeldWindow {
    int *const holds, *const held, *const held_before;

    DEVICE HeldWindow(int length, Scratch& scratch)
        : holds(scratch.take(i64(length) * kLanes)),
          held(scratch.take(length)),
          held_before(scratch.take(length + 1)) {}

    ROUTINE void set_out(const HoldingTimetable& table, int first, int end) const {
        for (int i = first; i < end; ++i) Ints(table.readings[i].hold).store(holds, i * kLanes);
        int count = 0;
        in_turn(first, end + 1, [&](Turn turn) {
            const bool is_held = turn.at < end && table.readings[turn.at].hold;
            const int rank = held_before[turn.at] = turn.count_if(is_held, count);
            if (is_held) held[rank] = turn.at;
        });
    }
};

struct HoldMove {
    const HoldingTimetable& table;
    const HeldWindow window;
    const int first, end, lane;
    const u32 key;

    DEVICE void draw_alone(HoldMix mix) const {
        enum { kHeld = 1, kBlock = 2, kLater = 4, kCompany = 8, kOnward = 16 };
        const u32 coins = draw(key, 0);
        const int count = window.held_before[end], kind = draw_below(key, 1, 8);
        int i = first + draw_below(key, 2, end - first);
        if (count && coins & kHeld) i = window.held[draw_below(key, 2, count)];
        for (int n = 0; n < kMostHops && coins & kBlock && !gap_before(i); ++n)
            i = table[i].previous >= first ? table[i].previous : i;
        if (kind == 0 && hold(i)) {
            hold(i) = 0;  // and perhaps the pause comes one operation later
            const int later = coins & kOnward ? table[i].after : table[i].next;
            if (coins & kLater && later < end) begin_at(later, begin(later));
        } else if (kind == 1 && table.holding.wanted_ends && !table[i].rest) {
            end_when_due(i, table.list[i]);
        } else if (const int gap = kind <= 2 ? gap_after_block(i) : 0; gap) {
            begin_at(i, begin(i) + gap);
        } else {
            const int most = mix.least_shift << draw_below(key, 3, mix.shift_levels);
            const bool is_later = coins & kLater || !(hold(i) || coins & kCompany);
            const int shift = (1 + draw_below(key, 4, most)) * (is_later ? 1 : -1);
            const int companions = 1 + draw_below(key, 5, kMostCompanions >> draw_below(key, 6, 4));
            const int own = window.held_before[i], way = coins & kOnward ? 1 : -1;
            for (int n = 0; n <= companions && coins & kCompany; ++n)
                if (const int rank = own + way * n; 0 <= rank && rank < count && (n || way > 0))
                    begin_at(window.held[rank], begin(window.held[rank]) + shift);
            begin_at(i, begin(i) + shift);
        }
    }

    // Pauses mostly stay where they are, while operations come and go around them.
    DEVICE void follow(const Edit* edits, int count) const {
        const int kind = draw_below(key, 1, 8);
        for (int n = 0; n < count; ++n) {
            const int from = edits[n].from, next = table[from].next;
            if (draw_below(key, 0, 4) && next < end) hold(next) = higher(hold(next), hold(from));
        }
        for (int n = 0; n < count; ++n) {
            const Edit edit = edits[n];
            const Option& option = table.routes.options[edit.option];
            const int other = held_next(edit.at, option.machine);
            hold(edit.from) = 0;
            if (kind == 0 && edit.option != table.list[edit.from])
                begin_at(edit.from, begin(edit.from));
            else if (kind == 1)
                hold(edit.from) = higher(table[lower(edit.at, end - 1)].start(), 0);
            else if (kind == 2 && table.holding.wanted_ends && !table[edit.from].rest)
                end_when_due(edit.from, edit.option);
            else if (kind == 3 && other >= 0)
                hold(edit.from) =
                    clock(edit.option, table.readings[other].run.set_up - option.time);
            else if (kind >= 4 && other >= 0)
                hold(edit.from) = table.readings[other].hold;
        }
    }

private:
    DEVICE int& hold(int position) const { return window.holds[position * kLanes + lane]; }
    DEVICE int begin(int position) const { return table.readings[position].run.begin; }
    DEVICE int gap_before(int position) const {
        const Run<int> run = table.readings[position].run;
        return run.set_up - run.since;
    }

    DEVICE int clock(int option, int work) const {
        const Hours& hours = table.plant.hours;
        if (work <= 0) return 0;
        return lower(hours.clock(table.plant.steps[option].calendar, work, 0), hours.never - 1);
    }
    DEVICE void begin_at(int position, int work) const {
        hold(position) = clock(table.list[position], work);
    }
    DEVICE void end_when_due(int position, int option) const {
        const int due = table.holding.wanted_ends[table[position].job];
        hold(position) =
            clock(option,
                  table.plant.hours.worked(table.plant.steps[option].calendar, due, 0, 0)
                      - table.routes.options[option].time);
    }

    DEVICE int gap_after_block(int position) const {
        for (int n = 0; n < kMostHops && (position = table[position].next) < table.routes.length;
             ++n)
            if (gap_before(position)) return gap_before(position);
        return 0;
    }

    // The first operation on that machine from a position on, if it is held and near. Or else -1.
    DEVICE int held_next(int position, int machine) const {
        const int last = window.held_before[lower(position + 4 * table.routes.machines, end)];
        for (int n = window.held_before[position]; n < last; ++n) {
            const Entry& entry = table[window.held[n]];
            if (entry.option.machine == machine && entry.previous < position) return window.held[n];
        }
        return -1;
    }
};
