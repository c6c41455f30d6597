// Annealing of lists, under any objectives. A step evaluates 32 moves in one window, adds Gumbel
// noise, and makes the cheapest or stays put. One warp runs one member's chain.
#pragma once
#include "shared/anneal.h"
#include "shared/lists/trials.h"

struct ListAnneal {
    Routes routes;
    Steering steering;
    MoveMix mix;
    int* current;  // these as in GeneralAnneal
    int* orders;
    i64* costs;
    u64* moves;
    const float* noise;
    u32 key;
    int first_step;
    int last_step;
    int dwell;         // steps in the same window
    int reach;         // the least, in positions
    int reach_levels;  // it doubles up to so many times, less one
    int least_window;
    int width;  // of a member

    template <Shop>
    DEVICE void run(int member, char* scratch) const {
        run_chain(member, {scratch});
    }

    ROUTINE void run_chain(int member, Scratch scratch) const {
        const Timetable table(routes, list_of(member), scratch);
        walk(member, table, Trials(table, steering, scratch));
    }

    DEVICE int* list_of(int member) const { return current + i64(member) * width; }

    template <class Table, class Trials>
    DEVICE void walk(int member, const Table& table, const Trials& trials) const {
        using Floats = Lanes<float>;
        const int length = routes.length;
        const u32 stream = draw(key, member);
        table.clear();
        i64 best = costs[member];
        int changed = 0, marked = length;  // from here on
        bool is_sorted = false, has_moved = false;
        // The list is timed in one place only, which keeps a GPU's code short.
        for (int step = first_step;;) {
            if (changed < length) {
                if (!table.time_from(changed)) break;
                changed = marked = length;
            }
            if (const i64 cost = table.cost(); has_moved && cost <= best)
                best = cost,
                for_lanes(width, [&](int i) { orders[i64(member) * width + i] = table.list[i]; });
            if (has_moved = false; step == last_step) break;
            if (!mix.whole_jobs && !mix.parts_ties && step % (4 * dwell) == 0 && !is_sorted) {
                table.sort(), changed = 0, is_sorted = true;
                continue;
            }
            const u32 window_key = draw(stream, step / dwell * 2),
                      step_key = draw(stream, 2 * step + 1);
            ++step, is_sorted = false;
            const int way = reach << draw_below(window_key, 0, reach_levels);
            const int size = lower(higher(2 * way, least_window), length);
            const int aim = draw_below(window_key, 1, length + size / 2) - size * 3 / 4;
            int first = lower(higher(aim, 0), length - size), end = first + size;
            if (mix.whole_jobs)
                first -= table[first].step, end += table[end - 1].rest;
            else if (!mix.parts_ties)
                first -= table.lead_at(first), end += table.trail_at(end - 1);
            if (mix.redraws && first < marked) table.mark_delays(first), marked = first;

            trials.draw_moves(table, step_key, mix, first, end, way);
            const Floats changes = trials.changes(first, end);
            const float staying = noise[draw(step_key, kLanes + 1) % kNoiseSize];
            // Most moves that change no price change nothing at all, and would crowd out the rest.
            const Floats noisy =
                changes + Floats::load(noise + draw(step_key, kLanes) % kNoiseSize);
            const Floats prices = if_less(0.f, changes * changes, noisy, staying);
            const float least = prices.least();
            if (least >= staying) continue;
            const int lane = if_less(least, prices, kLanes, Floats::index()).least();
            changed = trials.make(lane, first, end), has_moved = true;
        }
        once([&] { costs[member] = best, moves[member] += kLanes * u64(last_step - first_step); });
    }
};
