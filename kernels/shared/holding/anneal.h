// Annealing of lists and their holds together: see lists/anneal.h.
#pragma once
#include "shared/holding/judge.h"
#include "shared/lists/anneal.h"

struct HoldingTrials : PlantTrials<HoldingJudge> {
    const HoldMix hold_mix;

    DEVICE HoldingTrials(const HoldingTimetable& table, HoldSteering steering, HoldMix hold_mix,
                         Scratch& scratch)
        : PlantTrials(table, steering, scratch), hold_mix(hold_mix) {}

    ROUTINE void draw_moves(const HoldingTimetable& table, u32 key, MoveMix mix, int first, int end,
                            int reach) const {
        judge.window.set_out(table, first, end);
        propose(first, end, [&](int lane) {
            const u32 own = draw(key, lane);
            const HoldMove holds{table, judge.window, first, end, lane, draw(own, 32)};
            if (happens(own, 33, hold_mix.hold_rate)) return holds.draw_alone(hold_mix), 0;
            ListMove<HoldingTimetable> move{table, mix, first, end, edits_of(lane)};
            move.draw_from(own, reach, happens(own, 34, hold_mix.option_rate));
            // The soonest machine is seldom the thriftiest, so those that go along keep theirs.
            for (int n = 0; n < move.count; ++n)
                if (Edit& edit = move.edits[n]; edit.option == kBestOption)
                    edit.option = table.list[edit.from];
            holds.follow(move.edits, move.count);
            return move.count;
        });
    }

    ROUTINE int make(int lane, int first, int end) const {
        sync_lanes();
        for_lanes(table.routes.length - first, [&](int n) {
            const int i = first + n;
            table.hold_at(i) =
                i < end ? judge.window.holds[i * kLanes + lane] : table.readings[i].hold;
        });
        if (counts[lane]) Proposals::make(lane, first, end);
        return first;
    }
};

struct HoldingAnneal {
    ListAnneal anneal;
    Plant plant;
    Holding holding;
    HoldSteering hold_steering;
    HoldMix hold_mix;
    const i64* caps;  // (members), or null

    template <Shop>
    DEVICE void run(int member, char* scratch) const {
        run_chain(member, {scratch});
    }

    ROUTINE void run_chain(int member, Scratch scratch) const {
        const HoldingTimetable table(anneal.routes, plant, holding, anneal.list_of(member), false,
                                     caps ? caps[member] : 0, scratch);
        if (anneal.mix.whole_jobs || plant.most_tied > 1) table.gather(anneal.mix.whole_jobs);
        anneal.walk(member, table, HoldingTrials(table, hold_steering, hold_mix, scratch));
    }
};
