// A move takes a few operations out of a window of the list, and puts each in elsewhere. Each lane
// draws its own: one operation, or a run of its family, goes next to another on a machine that it
// can use, or changes places with it. Steps that are tied to it go with it, and any of its job's
// others that it would pass go along.
#pragma once
#include "shared/lists/timetable.h"
#include "shared/rng.h"

struct alignas(16) Edit {
    int at;      // it goes before what stood here
    int from;    // where it stood
    int option;  // or kBestOption, until it is known which that is
};
constexpr int kBestOption = -1;
constexpr int kMostEdits = 128;
constexpr int kUndoRedraws = 4;

struct MoveMix {
    int whole_jobs;   // whether all of a job goes to one place, and chooses its machines anew
    int parts_ties;   // whether the list may part tied steps: see plant/anneal.h
    int family_rate;  // of looking for a neighbour of the same family
    int swap_rate;
    int run_rate;
    int run_reach;  // how many of its family may go along, on either side
    int redraws;    // of an operation that holds up no late job
    int undo_rate;  // in a replan: of moves that take back a change
};

// Bits of one draw, each a choice. Those with two are true three times in four.
enum Coin {
    kLooksLater = 1,
    kKinLater = 2,
    kGoesAfter = 4,
    kRunEarlier = 3 << 3,
    kRunLater = 3 << 5,
    kSparesRun = 3 << 7,
    kChoosesAnew = 1 << 9,
    kNotWhole = 3 << 10,
    kLeavesTied = 1 << 12,
};

template <class Table>
struct ListMove {
    const Table& table;
    const MoveMix mix;
    const int first, end;  // the window
    Edit* const edits;     // by `at` and then `from`
    int count = 0;
    u32 coins = 0;

    DEVICE void draw_from(u32 key, int reach, bool stays_in_place = false) {
        coins = draw(key, 3);
        bool undoes = false;
        if constexpr (Table::kCountsChanges)
            undoes = !stays_in_place && happens(key, 31, mix.undo_rate) && draw_undoing(key);
        if (stays_in_place)
            draw_option(key);
        else if (!undoes)
            draw_any(key, reach);
        if (count == kMostEdits) count = 0;  // some may be missing
    }

private:
    // An operation goes back behind its old predecessor, or that one comes back before it. Those
    // that have stayed with the one that moves may go along.
    DEVICE bool draw_undoing(u32 key) {
        int i = first + draw_below(key, 0, end - first);
        for (int n = 0; n < kUndoRedraws && !table.is_change(i); ++n)
            i = first + draw_below(key, 7 + n, end - first);
        const int home = table.is_change(i) ? table.old_option(i) : -1;
        const int other = home < 0 ? -1 : table.old_previous(home);
        if (!holds(other)) return false;
        const bool pulls = coins & kLooksLater && home == table.list[i];
        const int mover = pulls ? other : i, option = pulls ? table.old_option(other) : home;
        if (option < 0) return false;
        coins &= ~kChoosesAnew;
        int low = mover, high = mover;
        for (int n = draw_below(key, 1, 2 * kUndoRedraws); n && option == table.list[mover]; --n) {
            const int near = pulls ? table[low].previous : table[high].next;
            if (!holds(near) || table.is_change(pulls ? low : near)) break;
            (pulls ? low : high) = near;
        }
        carry_all(low, high, mover, pulls ? i : gap_after(other), option);
        return true;
    }

    DEVICE void draw_option(u32 key) {
        const int i = first + draw_below(key, 0, end - first);
        const Operation& own = table.routes.operations[table[i].option.operation];
        const int others = own.end_option - own.first_option - 1;
        const int option = own.first_option + draw_below(key, 1, others);
        if (others) carry(i, gap_before(i), option + (option >= table.list[i]));
    }

    DEVICE void draw_any(u32 key, int reach) {
        int i = first + draw_below(key, 0, end - first);
        for (int n = 0; n < mix.redraws && !table[i].delays; ++n)
            i = first + draw_below(key, 7 + n, end - first);
        const int low = higher(first, i - reach);
        const Entry& own = table[i];
        const Operation& operation = table.routes.operations[own.option.operation];
        const int option = operation.first_option
            + draw_below(key, 1, operation.end_option - operation.first_option);
        const int machine = table.routes.options[option].machine;
        const int aim = low + draw_below(key, 2, lower(end, i + reach + 1) - low);

        int other = aim;
        while (holds(other) && (table[other].option.machine != machine || other == i))
            other += coins & kLooksLater ? 1 : -1;
        const bool has_other = holds(other);
        if (!has_other) other = aim;
        if (has_other && happens(key, 4, mix.family_rate))
            other = kin_near(other, i, coins & kKinLater);
        const bool is_kin = table[other].family == own.family;
        const int back =
            has_other && happens(key, 5, mix.swap_rate) ? option_on(other, own.option.machine) : -1;
        const bool has_run = happens(key, 6, mix.run_rate) && !(back >= 0 && is_kin);
        const int earlier = has_run && coins & kRunEarlier ? mix.run_reach : 0,
                  later = has_run && coins & kRunLater ? mix.run_reach : 0;

        const bool goes_after =
            back < 0 && (machine == own.option.machine && !is_kin ? other > i : coins & kGoesAfter);
        if (mix.whole_jobs && has_other && !is_kin && back < 0 && coins & kSparesRun)
            other = run_end(other, goes_after, mix.run_reach);  // splitting it seldom pays
        carry_run(i, goes_after ? gap_after(other) : other, option, earlier, later);
        if (back >= 0) carry_run(other, i, back, earlier, later);
    }

    DEVICE bool holds(int position) const { return first <= position && position < end; }

    // How many of its job's move as one with an operation, before it and after it.
    DEVICE int lead(int position) const {
        return as_one(table[position].step, table.lead_at(position));
    }
    DEVICE int trail(int position) const {
        return as_one(table[position].rest, table.trail_at(position));
    }
    DEVICE int as_one(int in_job, int tied) const {
        if (!mix.parts_ties) return mix.whole_jobs ? in_job : tied;
        return !(coins & kNotWhole) ? in_job : coins & kLeavesTied ? 0 : tied;
    }
    // The nearest position, at or before this, that comes between no such operations.
    DEVICE int gap_before(int at) const {
        return mix.parts_ties || at == table.routes.length ? at : higher(at - lead(at), first);
    }

    DEVICE int gap_after(int position) const {
        return lower(position + 1 + !mix.parts_ties * trail(position), end);
    }

    // Of speed levels, its present one or else the quickest.
    DEVICE int option_on(int position, int machine) const {
        if (table[position].option.machine == machine) return table.list[position];
        const Operation& operation = table.routes.operations[table[position].option.operation];
        int found = -1;
        for (int i = operation.end_option - 1; i >= operation.first_option; --i)
            found = table.routes.options[i].machine == machine ? i : found;
        return found;
    }

    // Up to eight along its machine, the first of the same family as `own`.
    DEVICE int kin_near(int position, int own, bool later) const {
        for (int i = position, hops = 0; hops < 8 && holds(i);
             ++hops, i = later ? table[i].next : table[i].previous)
            if (i != own && table[i].family == table[own].family) return i;
        return position;
    }

    // Up to `most` along its machine, the last of an unbroken run of its family.
    DEVICE int run_end(int position, bool later, int most) const {
        for (; most; --most) {
            const int i = later ? table[position].next : table[position].previous;
            if (!holds(i) || table[i].family != table[position].family) break;
            position = i;
        }
        return position;
    }

    DEVICE void carry_run(int position, int at, int option, int earlier, int later) {
        carry_all(run_end(position, false, earlier), run_end(position, true, later), position, at,
                  option);
    }

    // From `low` to `high` along a machine. The one at `position` takes that option.
    DEVICE void carry_all(int low, int high, int position, int at, int option) {
        for (int i = low; i <= high; i = table[i].next) {
            int own = i == position ? option : option_on(i, table.routes.options[option].machine);
            for (int n = 0; n < count; ++n)
                if (table[edits[n].from].job == table[i].job) own = -1;
            if (own >= 0) carry(i, gap_before(at), own);
        }
    }

    // Those that go along keep their machines, and go where the list has come to their new time.
    DEVICE void carry(int position, int at, int option) {
        const bool chooses = mix.whole_jobs || (!mix.parts_ties && coins & kChoosesAnew);
        int head = position, tail = position;
        for (int n = lead(position); n && table[head].before >= first; --n)
            head = table[head].before;
        for (int n = trail(position); n && table[tail].after < end; --n) tail = table[tail].after;
        for (int i = head; i <= tail; i = table[i].after)
            add({at, i, i == position ? option : chooses ? kBestOption : table.list[i]});
        int time = table[lower(at, table.routes.length - 1)].start();
        for (int i = table[head].before, to = at; i >= to; i = table[i].before) {
            time -= table[i].option.time;
            while (!trail(i) && to > first && table[to - 1].start() >= time)
                to = gap_before(to - 1);
            add({to, i, table.list[i]});
        }
        for (int i = tail, to = at; table[i].after < to; i = table[i].after) {
            time += table[i].option.time;
            while (!trail(i) && to < end && table[to].start() < time)
                to += 1 + !mix.parts_ties * trail(to);
            add({to, table[i].after, table.list[table[i].after]});
        }
    }

    DEVICE void add(Edit edit) {
        if (count == kMostEdits) return;
        auto rank = [](Edit each) { return u64(each.at) << 32 | each.from; };
        int n = count++;
        for (; n && rank(edits[n - 1]) > rank(edit); --n) edits[n] = edits[n - 1];
        edits[n] = edit;
    }
};
