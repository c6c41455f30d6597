// Annealing of a plant's lists: see lists/anneal.h.
#pragma once
#include "shared/lists/anneal.h"
#include "shared/plant/trials.h"

constexpr int parting_trials_bytes(int room_bytes) { return kLanes * (4 + room_bytes); }

// Where moves may part tied steps, each lane times a whole list of its own. That reaches plans in
// which jobs overtake in a buffer or during a longest wait, but is too slow for a long list.
struct PartingTrials : Proposals {
    const PlantTimetable& table;
    const Steering steering;
    float* const prices;
    char* const rooms;
    const int room_bytes;

    DEVICE PartingTrials(const PlantTimetable& table, Steering steering, int room_bytes,
                         Scratch& scratch)
        : Proposals(table, scratch),
          table(table),
          steering(steering),
          prices(scratch.take<float>(kLanes)),
          rooms(scratch.take<char>(0)),
          room_bytes(room_bytes) {}

    ROUTINE Lanes<float> changes(int first, int end) const {
        for_bits(~0u, [&](int lane) { prices[lane] = counts[lane] ? price(lane, first, end) : 0; });
        return Lanes<float>::load(prices);
    }

private:
    DEVICE float price(int lane, int first, int end) const {
        const Routes& routes = table.routes;
        Scratch room{rooms + i64(lane) * room_bytes * kLanesAreThreads};
        int* const list = room.take(routes.length);
        const Edit* const own = edits_of(lane);
        for (int i = 0, n = 0, length = 0; i <= routes.length; ++i) {
            for (; n < counts[lane] && own[n].at == i; ++n) list[length++] = own[n].option;
            const bool is_taken = first <= i && i < end && taken[i] >> lane & 1;
            if (i < routes.length && !is_taken) list[length++] = table.list[i];
        }
        const Timetable links(routes, list, room);
        const Timing timing(table.plant, links, true, room);
        timing.clear();
        if (!timing.time_from(0)) return kUnworkablePrice;
        float sum = 0;
        int latest = 0;
        for (int job = 0; job < routes.jobs; ++job) {
            latest = higher(latest, timing.end_of(job));
            sum += steering.change<float>(routes.ranking, job, timing.end_of(job),
                                          table.timing.end_of(job));
        }
        sum = steering.with_totals(sum, timing.changeovers() - table.timing.changeovers(),
                                   latest - int(table.totals->of[kMakespan]),
                                   timing.changes() - table.timing.changes());
        return sum ? sum : 1e-9f;  // another list with the same times may allow other moves
    }
};

struct PlantAnneal {
    ListAnneal anneal;
    Plant plant;

    template <Shop>
    DEVICE void run(int member, char* scratch) const {
        run_chain(member, {scratch});
    }

    ROUTINE void run_chain(int member, Scratch scratch) const {
        const PlantTimetable table(anneal.routes, plant, anneal.list_of(member), false, scratch);
        if (anneal.mix.whole_jobs || plant.most_tied > 1) table.gather(anneal.mix.whole_jobs);
        anneal.walk(member, table, PlantTrials<Judge>(table, anneal.steering, scratch));
    }
};

struct PartingAnneal {
    ListAnneal anneal;
    Plant plant;
    int room_bytes;  // for each lane

    template <Shop>
    DEVICE void run(int member, char* scratch) const {
        run_chain(member, {scratch});
    }

    ROUTINE void run_chain(int member, Scratch scratch) const {
        const PlantTimetable table(anneal.routes, plant, anneal.list_of(member), true, scratch);
        anneal.walk(member, table, PartingTrials(table, anneal.steering, room_bytes, scratch));
    }
};
