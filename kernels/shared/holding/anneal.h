// Annealing of lists and their holds together: see lists/anneal.h.
#pragma once
#include "shared/holding/judge.h"
#include "shared/plant/anneal.h"

template <class Trials>
struct HoldingTrials : Trials {
    const HoldMix hold_mix;

    template <class... Arguments>
    DEVICE HoldingTrials(HoldMix hold_mix, Arguments&... arguments)
        : Trials(arguments...), hold_mix(hold_mix) {}

    ROUTINE void draw_moves(const HoldingTimetable& table, u32 key, MoveMix mix, int first, int end,
                            int reach) const {
        const HeldWindow window = this->judge.window;
        window.set_out(table, first, end);
        this->propose(first, end, [&](int lane) {
            const u32 own = draw(key, lane);
            const HoldMove holds{table, window, first, end, lane, draw(own, 32)};
            if (happens(own, 33, hold_mix.hold_rate)) return holds.draw_alone(hold_mix), 0;
            ListMove<HoldingTimetable> move{table, mix, first, end, this->edits_of(lane)};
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
        const HoldingTimetable& table = this->table;
        const int from = table.timing.parts_ties ? 0 : first;  // as the lanes were timed
        sync_lanes();
        for_lanes(table.routes.length - from, [&](int n) {
            table.hold_at(from + n) =
                this->judge.held(from + n, first <= from + n && from + n < end, lane, 0);
        });
        if (this->counts[lane]) Proposals::make(lane, first, end);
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
        const HoldingTimetable table = table_of(member, false, scratch);
        if (anneal.mix.whole_jobs || plant.most_tied > 1) table.gather(anneal.mix.whole_jobs);
        anneal.walk(
            member, table,
            HoldingTrials<PlantTrials<HoldingJudge>>(hold_mix, table, hold_steering, scratch));
    }

    DEVICE HoldingTimetable table_of(int member, bool parts_ties, Scratch& scratch) const {
        return {anneal.routes,           plant,  holding, anneal.list_of(member), parts_ties,
                caps ? caps[member] : 0, scratch};
    }
};

struct PartingHoldingAnneal {
    HoldingAnneal holding_anneal;
    int room_bytes;  // for each lane

    template <Shop>
    DEVICE void run(int member, char* scratch) const {
        run_chain(member, {scratch});
    }

    ROUTINE void run_chain(int member, Scratch scratch) const {
        const HoldingAnneal& own = holding_anneal;
        const HoldingTimetable table = own.table_of(member, true, scratch);
        own.anneal.walk(member, table,
                        HoldingTrials<PartingTrials<HoldingJudge>>(
                            own.hold_mix, table, own.hold_steering, room_bytes, scratch));
    }
};
