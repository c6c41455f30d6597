// The genetic half of HGSA: selection, crossover, mutation and survival.
#pragma once
#include "shared/shop.h"
#include "shared/rng.h"
#include "shared/sort.h"

// What members are: orders of jobs, or lists of operations (see lists/routes.h).
struct Rows {
    const int* operations;  // of each option, in a list; otherwise null
    int length;
    int width;  // with any holds, which go along unchanged

    DEVICE int item(int entry) const { return operations ? operations[entry] : entry; }
};

// Members `first` to `first + size - 1`, who mate and compete among themselves.
struct Group {
    int index, first, size;

    DEVICE Group(int index, int members, int groups)
        : index(index),
          first(i64(index) * members / groups),
          size(i64(index + 1) * members / groups - first) {}
    static DEVICE Group of_member(int member, int members, int groups) {
        return Group((i64(member + 1) * groups - 1) / members, members, groups);
    }
};

constexpr int breed_bytes(int length) { return 12 * length + 1024; }

// One warp breeds one child.
struct Breed {
    Rows rows;
    const int* parents;
    const i64* costs;
    int* children;
    u32 key;
    int members;
    int groups;
    int crossover_rate;
    int location_rate;  // of crossovers, which for lists are relinkings; the rest are two-point
    int keeps_ends;     // two-point: whether the first parent gives the ends or the middle
    int mutation_rate;
    int all_breed;  // whether members have a child in turn, or both parents win tournaments

    template <Shop>
    ROUTINE void run(int index, char* scratch) const {
        const int jobs = rows.length, member = index % members;
        const u32 stream = draw(key, index);
        const Group group = Group::of_member(member, members, groups);
        int parent = all_breed ? member : tournament(group, stream, 0);
        // Groups trade members: the last of each takes after the next group's best.
        if (groups > 1 && member == group.first + group.size - 1)
            parent = Group((group.index + 1) % groups, members, groups).first;

        int* const child = children + i64(index) * rows.width;
        int* const room = reinterpret_cast<int*>(scratch);
        for_lanes(rows.width, [&](int i) { child[i] = parents[i64(parent) * rows.width + i]; });
        if (happens(stream, 4, crossover_rate)) {
            const int* const mate = parents + i64(tournament(group, stream, 2)) * rows.width;
            if (rows.operations && happens(stream, 5, location_rate))
                relink(child, mate, room, stream);
            else
                cross(child, mate, room, room + jobs, stream);
        }
        if (happens(stream, 8, mutation_rate)) once([&] { mutate(child, stream); });
    }

    DEVICE int tournament(const Group& group, u32 stream, int counter) const {
        const int a = group.first + draw_below(stream, counter, group.size);
        const int b = group.first + draw_below(stream, counter + 1, group.size);
        return costs[b] < costs[a] ? b : a;
    }

    // Some jobs keep their places, and the others fill the gaps in the mate's order.
    DEVICE void cross(int* child, const int* mate, int* keeps, int* others, u32 stream) const {
        const int jobs = rows.length, a = draw_below(stream, 6, jobs),
                  b = draw_below(stream, 7, jobs);
        const bool by_location = happens(stream, 5, location_rate);
        for_lanes(jobs, [&](int i) {
            const bool inside = lower(a, b) <= i && i <= higher(a, b);
            keeps[rows.item(child[i])] =
                by_location ? happens(stream, 16 + i, kOdds / 2) : inside != bool(keeps_ends);
        });
        auto for_others = [&](const int* row, auto work) {
            int count = 0;
            in_turn(0, jobs, [&](Turn turn) {
                const bool moves = !keeps[rows.item(row[turn.at])];
                if (const int rank = turn.count_if(moves, count); moves) work(turn.at, rank);
            });
        };
        for_others(mate, [=](int i, int rank) { others[rank] = mate[i]; });
        for_others(child, [=](int i, int rank) { child[i] = others[rank]; });
    }

    // Each operation goes the same share of the way to its place in the mate, so whatever comes
    // first in both still does. That share of them take the mate's machines.
    DEVICE void relink(int* child, const int* mate, int* keys, u32 stream) const {
        const int share = 3 + draw_below(stream, 6, 6);  // in sixteenths
        int* const places = keys + rows.length;
        for_lanes(rows.length, [&](int i) { places[rows.item(mate[i])] = i; });
        for_lanes(rows.length, [&](int i) {
            const int place = places[rows.item(child[i])];
            keys[i] = i * (16 - share) + place * share;
            if (draw_below(stream, 16 + i, 16) < share) child[i] = mate[place];
        });
        sort_by_keys(child, rows.length, keys);
    }

    DEVICE void mutate(int* child, u32 stream) const {
        const int a = draw_below(stream, 10, rows.length), b = draw_below(stream, 11, rows.length);
        int low = lower(a, b), high = higher(a, b);
        if (rows.operations)  // an insertion, but never past the next operation
            for (; low < high && rows.item(child[low + 1]) != rows.item(child[low]) + 1; ++low)
                exchange(child[low], child[low + 1]);
        else if (happens(stream, 9, kOdds / 2))
            for (; low < high; ++low) exchange(child[low], child[low + 1]);  // insertion
        else
            for (; low < high; ++low, --high) exchange(child[low], child[high]);  // inversion
    }
};

// Of a group's children and parents, takes again and again the best that stands further than
// `radius` from all those taken; failing that, the furthest. The distance between two orders is
// how far their jobs stand apart, in sum. One warp judges one group, so the cost is quadratic
// only in a group's size.
struct Survive {
    Rows rows;
    const int* children;
    const i64* child_costs;
    const int* parents;
    const i64* parent_costs;
    int* survivors;
    i64* costs;
    u16* places;   // (2 × members, jobs), working room
    u32* nearest;  // (2 × members), working room: 1 + the distance, or 0 once taken
    int members;
    int groups;
    int radius;  // negative lets even duplicates survive

    template <Shop>
    ROUTINE void run(int index, char*) const {
        const Group group(index, members, groups);
        const int jobs = rows.length, size = group.size;
        u16* const place = places + i64(2 * group.first) * jobs;
        u32* const room = nearest + 2 * group.first;
        auto order = [&](int i) {
            return (i < size ? children : parents) + i64(group.first + i % size) * rows.width;
        };
        auto cost = [&](int i) {
            const int member = group.first + i % size;  // apart, or g++ 12's UBSan miscompiles it
            return i < size ? child_costs[member] : parent_costs[member];
        };

        for_lanes(2 * size, [&](int i) { room[i] = kNever; });
        for (int i = 0; radius >= 0 && i < 2 * size; ++i) {
            const int* const row = order(i);
            for_lanes(jobs, [&](int at) { place[i * jobs + rows.item(row[at])] = at; });
        }
        for (int taken = group.first; taken < group.first + size; ++taken) {
            const int pick = first_least(2 * size, [&](int i) {
                return room[i] > u32(radius + 1) ? u64(cost(i)) : ~0ull - room[i];
            });
            const int* const row = order(pick);
            for_lanes(rows.width,
                      [&](int at) { survivors[i64(taken) * rows.width + at] = row[at]; });
            once([&] { costs[taken] = cost(pick), room[pick] = 0; });
            for (int i = 0; radius >= 0 && i < 2 * size; ++i) {
                if (room[i] == 0) continue;
                const u16 *a = place + i * jobs, *b = place + pick * jobs;
                const u32 distance = sum_of(jobs, [=](int job) {
                    return u16(higher(a[job], b[job]) - lower(a[job], b[job]));
                });
                once([&] { room[i] = lower(room[i], distance + 1); });
            }
        }
    }
};

// Finds the first best member, so that only two numbers need leave the device. One warp.
struct Fittest {
    const i64* costs;
    i64* found;  // its cost and its index
    int members;

    template <Shop>
    ROUTINE void run(int, char*) const {
        const int best = first_least(members, [&](int i) { return costs[i]; });
        once([&] { found[0] = costs[best], found[1] = best; });
    }
};
