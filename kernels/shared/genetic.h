// The genetic half of HGSA: selection, crossover, mutation and survival.
#pragma once
#include "shared/shop.h"
#include "shared/rng.h"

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

// One lane breeds one child.
struct Breed {
    Problem problem;
    const int* parents;
    const i64* costs;
    int* children;
    u8* kept;  // (members, jobs), working room
    u32 key;
    int members;
    int groups;
    int crossover_rate;
    int location_rate;  // of crossovers; the rest are two-point
    int keeps_ends;     // two-point: whether the first parent gives the ends or the middle
    int mutation_rate;
    int all_breed;  // whether each member has one child, or both parents win tournaments

    template <Shop>
    ROUTINE void run(int member, char*) const {
        const int jobs = problem.jobs;
        const u32 stream = draw(key, member);
        const Group group = Group::of_member(member, members, groups);
        int parent = all_breed ? member : tournament(group, stream, 0);
        // Groups trade members: the last of each takes after the next group's best.
        if (groups > 1 && member == group.first + group.size - 1)
            parent = Group((group.index + 1) % groups, members, groups).first;

        int* const child = children + i64(member) * jobs;
        for (int i = 0; i < jobs; ++i) child[i] = parents[i64(parent) * jobs + i];
        if (happens(stream, 4, crossover_rate))
            cross(child, parents + i64(tournament(group, stream, 2)) * jobs,
                  kept + i64(member) * jobs, stream);
        if (happens(stream, 8, mutation_rate)) mutate(child, stream);
    }

    DEVICE int tournament(const Group& group, u32 stream, int counter) const {
        const int a = group.first + draw_below(stream, counter, group.size);
        const int b = group.first + draw_below(stream, counter + 1, group.size);
        return costs[b] < costs[a] ? b : a;
    }

    // Some jobs keep their places, and the others fill the gaps in the mate's order.
    DEVICE void cross(int* child, const int* mate, u8* keeps, u32 stream) const {
        const int jobs = problem.jobs, a = draw_below(stream, 6, jobs),
                  b = draw_below(stream, 7, jobs);
        const bool by_location = happens(stream, 5, location_rate);
        for (int i = 0; i < jobs; ++i) {
            const bool inside = lower(a, b) <= i && i <= higher(a, b);
            keeps[child[i]] =
                by_location ? happens(stream, 16 + i, kOdds / 2) : inside != bool(keeps_ends);
        }
        for (int i = 0, next = 0; i < jobs; ++i) {
            if (keeps[child[i]]) continue;
            while (keeps[mate[next]]) ++next;
            child[i] = mate[next++];
        }
    }

    DEVICE void mutate(int* child, u32 stream) const {
        const int a = draw_below(stream, 10, problem.jobs),
                  b = draw_below(stream, 11, problem.jobs);
        int low = lower(a, b), high = higher(a, b);
        if (happens(stream, 9, kOdds / 2))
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
    Problem problem;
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
        const int jobs = problem.jobs, size = group.size;
        u16* const place = places + i64(2 * group.first) * jobs;
        u32* const room = nearest + 2 * group.first;
        auto order = [&](int i) {
            return (i < size ? children : parents) + i64(group.first + i % size) * jobs;
        };
        auto cost = [&](int i) {
            const int member = group.first + i % size;  // apart, or g++ 12's UBSan miscompiles it
            return i < size ? child_costs[member] : parent_costs[member];
        };

        for_lanes(2 * size, [&](int i) { room[i] = kNever; });
        for (int i = 0; radius >= 0 && i < 2 * size; ++i) {
            const int* const row = order(i);
            for_lanes(jobs, [&](int at) { place[i * jobs + row[at]] = at; });
        }
        for (int taken = group.first; taken < group.first + size; ++taken) {
            const int pick = first_least(2 * size, [&](int i) {
                return room[i] > u32(radius + 1) ? u64(cost(i)) : ~0ull - room[i];
            });
            const int* const row = order(pick);
            for_lanes(jobs, [&](int at) { survivors[i64(taken) * jobs + at] = row[at]; });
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
