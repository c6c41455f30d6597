// Grows a batch of beams on any number of threads. Each takes whole beams while there are any, and
// then helps with the others' layers. Whoever finishes a layer chooses and opens the next, so there
// is no barrier, and the result doesn't depend on who did what.
#pragma once
#include "cpu/shortlist.h"
#include "cpu/threads.h"
#include "shared/forward/beam.h"

constexpr int kNodesAtOnce = 8;
constexpr int kNodesInTask = 32;

// A beam's open layer, as tasks. Python gives each 128 bytes, all zero at first.
struct alignas(128) Schedule {
    int unclaimed;  // tasks; -1 once this launch has no more of the beam to do
    int unfinished;
    int depth;
    CutoffGuess guess;
};

struct Growth {
    u8* schedules;  // (beams, 128)
    int count;
    int last_depth;

    template <Shop shop, class AnyBeam, class All>
    void launch(const All& beams, Team team) const {
        for (int index = 0; index < count; ++index)
            offer_layer(AnyBeam(beams, index), schedule(index));
        int next = 0;
        team.run([&](int thread, char* scratch) {
            for (int index; (index = fetch_add(next, 1)) < count;)
                for (Backoff backoff; load(schedule(index).unclaimed) >= 0; backoff.wait())
                    work_on<shop, AnyBeam>(beams, index, scratch);
            Backoff backoff;
            for (bool any = true; any; backoff.wait()) {
                any = false;
                for (int i = 0; i < count; ++i) {
                    const int index = (thread + i) % count;
                    any |= load(schedule(index).unclaimed) >= 0;
                    work_on<shop, AnyBeam>(beams, index, scratch);
                }
            }
        });
    }

private:
    Schedule& schedule(int index) const { return reinterpret_cast<Schedule*>(schedules)[index]; }

    template <class AnyBeam>
    void offer_layer(const AnyBeam& beam, Schedule& layer) const {
        const bool grows = layer.depth < last_depth && beam.grows(layer.depth);
        layer.unfinished = (beam.state.node_count + kNodesInTask - 1) / kNodesInTask;
        store(layer.unclaimed, grows ? layer.unfinished : -1);
    }

    // Returns when the beam has no task to claim.
    template <Shop shop, class AnyBeam, class All>
    ROUTINE void work_on(const All& beams, int index, char* scratch) const {
        Schedule& layer = schedule(index);
        if (load(layer.unclaimed) <= 0) return;
        const AnyBeam beam(beams, index);
        while (const int left = take_one(layer.unclaimed)) {
            const int depth = layer.depth, nodes = beam.state.node_count;
            const int first = ((nodes + kNodesInTask - 1) / kNodesInTask - left) * kNodesInTask;
            const int end = lower(first + kNodesInTask, nodes);
            for (int i = higher(first, 1); i < end; ++i) beam.template place<shop>(depth, i);
            for (int i = first; i < end; i += kNodesAtOnce)
                beam.template expand<shop>(depth, i, lower(kNodesAtOnce, end - i), scratch);
            if (fetch_add(layer.unfinished, -1) > 1) continue;
            choose_children(beam, depth, layer.guess, reinterpret_cast<u32*>(scratch));
            if (beam.grows(++layer.depth)) beam.template open<shop>(layer.depth, scratch);
            offer_layer(beam, layer);
        }
    }
};

struct GrowBeams {
    Beams beams;
    Growth growth;
};

struct GrowForward {
    ForwardBeams beams;
    Growth growth;
};
