// What a forward beam expects an order to cost, from its start. Python makes the weights: see
// search/beams/forward_guides.py. A child's guide adds up:
//
//   what its jobs have cost so far
//   when each machine is free, times what a tick there would cost the jobs still to come
//   a penalty for each machine that is too close behind the one before, and so may soon be idle
//   where the makespan counts, the highest bound of any machine
//   a price for each job still to come
#pragma once
#include "shared/beam/guide.h"
#include "shared/forward/window.h"

// A layer's weights. One for each machine follows, and then a price for each slot.
struct ForwardWeights {
    float tick;  // the machines' weights and the bound's, in sum
    float crowding;
    float gap;  // wanted between machines
    float bound;
    float scale;  // from a guide to the whole numbers by which children are chosen

    DEVICE const float* by_machine() const { return &scale + 1; }
};

// A parent, with its times counted from when its first machine is free.
struct Parent {
    const float *free, *rests;  // see ForwardNode
    float origin;
    int last_slot;
};

template <Shop shop, bool has_setups, bool has_bound>
DEVICE Floats child_guides(const Window& window, const ForwardWeights& layer, const Parent& parent,
                           int block) {
    const float *const times = window.times(block), *const weights = layer.by_machine();
    const float* const setups = has_setups ? window.setups_after(parent.last_slot, block) : nullptr;
    const float gap = layer.gap;
    Floats fronts, crowding, bound, before;
    const Floats end = pass_job<shop, Floats>(
        window.problem.machines(),
        [&](int k) {
            return has_setups ? parent.free[k] + Floats::load(setups, k * kLanes) : parent.free[k];
        },
        [&](int k) { return Floats::load(times, k * kLanes); },
        [&](int k, Floats freed) {
            const Floats lack = higher(before - freed, 0.f);
            fronts = fronts + freed * weights[k], crowding = crowding + lack * lack;
            before = freed + gap;
            if constexpr (has_bound)
                bound = higher(bound, freed + parent.rests[k] - Floats::load(times, k * kLanes));
        },
        higher(Floats::load(window.release(block)) - parent.origin, 0.f));
    const Floats late = higher(end - (Floats::load(window.due(block)) - parent.origin), 0.f);
    Floats own = late * Floats::load(window.weights(block));
    if constexpr (has_bound) own = own + bound * layer.bound;
    return own + fronts + crowding * layer.crowding;
}
