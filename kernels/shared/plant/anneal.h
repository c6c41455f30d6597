// Annealing of a plant's lists: see lists/anneal.h.
#pragma once
#include "shared/lists/anneal.h"
#include "shared/plant/trials.h"

constexpr int parting_trials_bytes(int room_bytes) { return kLanes * (24 + room_bytes); }

// Where moves may part tied steps, each lane times a whole list of its own. That reaches plans in
// which jobs overtake in a buffer or during a longest wait, but is too slow for a long list.
template <class AnyJudge>
struct PartingTrials : Proposals {
    using Floats = Lanes<float>;
    const typename AnyJudge::Table& table;
    const AnyJudge judge;
    int *const changeovers, *const moved, *const latest;  // a row each
    char* const rooms;
    const int room_bytes;

    template <class AnySteering>
    DEVICE PartingTrials(const typename AnyJudge::Table& table, AnySteering steering,
                         int room_bytes, Scratch& scratch)
        : Proposals(table, scratch),
          table(table),
          judge(table, steering, scratch),
          changeovers(scratch.take(kLanes)),
          moved(scratch.take(kLanes)),
          latest(scratch.take(kLanes)),
          rooms(scratch.take<char>(0)),
          room_bytes(room_bytes) {}

    ROUTINE Floats changes(int first, int end) const {
        table.find_lasts(0), judge.set_out();
        Ints(0).store(changeovers), Ints(0).store(moved);
        Ints(table.totals->of[kMakespan]).store(latest);
        sync_lanes();
        for_bits(~0u, [&](int lane) {
            if (counts[lane] || AnyJudge::kHasHolds) time(lane, first, end);
        });
        const Floats price =
            judge.price(Ints::load(changeovers), Ints::load(latest), Ints::load(moved));
        // Another list with the same times may allow other moves.
        const Floats least = if_less(0.f, Floats::from(Ints::load(counts)), 1e-9f, 0.f);
        return if_less(Floats::from(Ints::load(latest) - table.plant.hours.never), 0.f,
                       if_less(0.f, price * price, price, least), kUnworkablePrice);
    }

private:
    DEVICE void time(int lane, int first, int end) const {
        const Routes& routes = table.routes;
        Scratch room{rooms + i64(lane) * room_bytes * kLanesAreThreads};
        int* const list = room.take(routes.length);
        int* const holds = AnyJudge::kHasHolds ? room.take(routes.length) : nullptr;
        const Edit* const own = edits_of(lane);
        for (int i = 0, n = 0, length = 0; i <= routes.length; ++i) {
            for (; n < counts[lane] && own[n].at == i; ++n) list[length++] = own[n].option;
            if (i == routes.length) break;
            const bool is_in_window = first <= i && i < end;
            if (!(is_in_window && taken[i] >> lane & 1)) list[length++] = table.list[i];
            if (holds) holds[table[i].option.operation] = judge.held(i, is_in_window, lane, 0);
        }
        const Timetable links(routes, list, room);
        const Timing timing(table.plant, links, true, room, holds);
        timing.clear();
        latest[lane] = timing.time_from(0) ? 0 : table.plant.hours.never;
        if (latest[lane]) return;
        for (int i = 0; i < routes.length; ++i) {
            const int was = table.positions[links[i].option.operation];
            judge.put_in(was, list[i], timing.visits[i].begin, lane);
            if (!links[i].rest) judge.template ended<float>(table[was], links[i].end, lane);
            latest[lane] = higher(latest[lane], links[i].end);
        }
        changeovers[lane] = timing.changeovers() - table.timing.changeovers();
        moved[lane] = timing.changes() - table.timing.changes();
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
        anneal.walk(member, table,
                    PartingTrials<Judge>(table, anneal.steering, room_bytes, scratch));
    }
};
