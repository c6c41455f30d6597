// Beam search from the start of a window only, since a sum of ends can't be known from behind. It
// serves one sum or the makespan, with releases and setups. Its layers take the same steps as those
// of beam/beam.h, and the same code chooses their children. One warp works on a node.
#pragma once
#include "shared/beam/beam.h"
#include "shared/forward/guide.h"
#include "shared/rng.h"

constexpr int forward_node_words(int machines, int slots) {
    return 4 + 2 * machines + slots / kLanes;
}
constexpr int forward_scratch_words(int machines, int slots) { return slots + 2 * machines; }

struct ForwardNode {
    u32* words;
    int machines;

    DEVICE i64& sum() const { return *reinterpret_cast<i64*>(words); }  // of its window's jobs
    DEVICE u32& hash() const { return words[2]; }                       // of which those are
    DEVICE u32& last_slot() const { return words[3]; }
    DEVICE u32* free() const { return words + 4; }
    DEVICE u32* rests() const { return free() + machines; }   // work to come, and the time after it
    DEVICE u32* taken() const { return rests() + machines; }  // slots' bits
};

struct ForwardBeams {
    Window window;
    BeamState* states;           // (beams)
    int* orders;                 // (beams, jobs)
    const float* guide_weights;  // (beams, depths, 5 + machines + most): see ForwardWeights
    const int* rests;            // (beams, machines): the root's
    const float* delays;         // (beams): what a tick costs the jobs beyond the lookahead
    u32* layers;                 // (beams, 2, width, node_words)
    u32* links;                  // (beams, depths, width): the parent and the slot
    u64* duplicates;             // (beams, 2 × width): the best node that has each hash
    Offspring* offspring;        // (beams, width)
    u16* guides;                 // (beams, width, most)
    int node_words;
    int depths;
    int width;
    int reach;      // how many places earlier a job may come
    int lookahead;  // jobs after the window that a leaf is followed through
};

struct ForwardBeam {
    const ForwardBeams& all;
    const i64 index;
    const Window window;
    BeamState& state;
    int* const order;
    Offspring* const offspring;

    DEVICE ForwardBeam(const ForwardBeams& all, i64 index)
        : all(all),
          index(index),
          window(all.window.of(index)),
          state(all.states[index]),
          order(all.orders + index * window.problem.jobs),
          offspring(all.offspring + index * all.width) {}

    DEVICE bool grows(int depth) const { return depth < state.free_jobs; }
    DEVICE int width() const { return all.width; }
    DEVICE int most_slots() const { return window.most; }
    DEVICE int slot_bits() const { return kSlotBits; }
    DEVICE int blocks() const { return blocks_for(state.slot_count); }
    DEVICE u16* guides_of(int node) const {
        return all.guides + (index * width() + node) * window.most;
    }

    // Any lane. Duplicates compete for an entry, where the latest layer wins.
    DEVICE void link(int depth, int node, int parent, int slot) const {
        links(depth)[node] = parent << kSlotBits | slot;
        const u64 guide = offspring[parent].base + guides_of(parent)[slot];
        lower_to(duplicate_entry(duplicate_key(depth, node)),
                 ~u64(depth) << 54 | guide << 22 | node);
    }

    template <Shop shop>
    ROUTINE void start() const {
        const ForwardNode root = at(0, 0);
        const int first = state.first_free, count = state.free_jobs;
        window.fill(order + first, count, family_at(first - 1));
        for_lanes(2 * width(), [&](int i) { all.duplicates[index * 2 * width() + i] = ~0ull; });
        for_lanes(all.node_words, [&](int i) { root.words[i] = 0; });
        for_lanes(machines(), [&](int k) { root.rests()[k] = all.rests[index * machines() + k]; });
        once([&] {
            follow<shop>(root, family_at(-1), 0, first);
            if (count % kLanes) root.taken()[count / kLanes] = kNever << count % kLanes;
            root.sum() = 0, root.last_slot() = count, state.node_count = 1;
        });
    }

    template <Shop shop>
    ROUTINE void open(int depth, char*) const {
        place_first<shop>(depth);
    }

    template <Shop shop>
    DEVICE void place_first(int depth) const {
        once([&] {
            state.slot_count = lower(state.free_jobs, depth + 1 + all.reach);
            state.expanded += state.node_count;
        });
        make<shop>(depth, 0);  // all guides count from this node
    }

    template <Shop shop>
    DEVICE void place(int depth, int node) const {
        if (!has_better_duplicate(depth, node)) make<shop>(depth, node);
    }

    // Returns the least guide among the nodes' children.
    template <Shop shop>
    DEVICE u32 expand(int depth, int first, int count, char* scratch) const {
        u32 least = kNoChild;
        for (int node = first; node < first + count; ++node) {
            Offspring of_node{0, kNoChild};
            if (!has_better_duplicate(depth, node))
                of_node = expand_one<shop>(depth, node, reinterpret_cast<float*>(scratch));
            once([&] { offspring[node] = of_node; });
            least = lower(least, of_node.least);
        }
        return least;
    }

    // A leaf has no children, so its `Offspring` takes its score.
    template <Shop shop>
    DEVICE void score_leaf(int node) const {
        const int depth = state.free_jobs, jobs = window.problem.jobs;
        const int next = state.first_free + depth, end = lower(next + all.lookahead, jobs);
        const ForwardNode leaf = at(depth, node);
        make<shop>(depth, node);
        once([&] {
            follow<shop>(leaf, window.constraints.families[window.jobs[leaf.last_slot()]], next,
                         end);
            i64 fronts = 0;
            for (int k = 0; k < machines(); ++k) fronts += leaf.free()[k];
            const i64 score = end == jobs
                ? window.constraints.ranking.cost(leaf.sum(), leaf.free()[machines() - 1])
                : leaf.sum() + fronts / machines() * i64(all.delays[index]);
            offspring[node] = {u32(score >> 32), u32(score)};
        });
    }

    // Follows the best leaf's links back to the root, and writes its jobs into `order`.
    ROUTINE void trace() const {
        const int best = first_least(state.node_count, [&](int i) {
            return u64(offspring[i].base) << 32 | offspring[i].least;
        });
        once([&] {
            for (int depth = state.free_jobs - 1, node = best; depth >= 0; --depth) {
                const u32 link = links(depth)[node];
                order[state.first_free + depth] = window.jobs[link % kMostSlots];
                node = link >> kSlotBits;
            }
        });
    }

private:
    static constexpr int kSlotBits = 10, kMostSlots = 1 << kSlotBits;
    static constexpr float kFar = 1e30f;

    DEVICE int machines() const { return window.problem.machines(); }
    DEVICE u32* links(int depth) const {
        return all.links + (index * all.depths + depth) * width();
    }
    DEVICE ForwardNode at(int depth, int node) const {
        return {all.layers + ((2 * index + (depth & 1)) * width() + node) * all.node_words,
                machines()};
    }
    DEVICE int family_at(int position) const {
        return position < 0 ? window.constraints.no_family()
                            : window.constraints.families[order[position]];
    }

    // Of a node of layer depth + 1. Duplicates hold the same jobs, and end with the same one.
    DEVICE u32 duplicate_key(int depth, int node) const {
        const u32 link = links(depth)[node];
        return at(depth, link >> kSlotBits).hash() ^ mix(mix(link % kMostSlots + 1));
    }
    DEVICE u64* duplicate_entry(u32 key) const {
        return all.duplicates + index * 2 * width() + (u64(key) * width() >> 31);
    }
    DEVICE bool has_better_duplicate(int depth, int node) const {
        if (depth == 0) return false;
        const u32 key = duplicate_key(depth - 1, node);
        const int best = *duplicate_entry(key) % (1 << 22);
        return best != node && duplicate_key(depth - 1, best) == key;
    }

    template <Shop shop>
    DEVICE void make(int depth, int node) const {
        if (depth == 0) return;
        const u32 link = links(depth - 1)[node], slot = link % kMostSlots;
        const ForwardNode parent = at(depth - 1, link >> kSlotBits), child = at(depth, node);
        const int job = window.jobs[slot];
        const Constraints& constraints = window.constraints;
        for_lanes(blocks_for(state.free_jobs), [&](int i) {
            child.taken()[i] = parent.taken()[i] | u32(i == slot / kLanes) << slot % kLanes;
        });
        for_lanes(machines(), [&](int k) {
            child.rests()[k] = parent.rests()[k] - window.problem.job(job)[k];
        });
        once([&] {
            const int previous = depth > 1 ? constraints.families[window.jobs[parent.last_slot()]]
                                           : family_at(state.first_free - 1);
            const u32 end = constraints.append<shop>(window.problem, parent.free(), child.free(),
                                                     previous, job);
            child.sum() = parent.sum() + constraints.ranking.tardiness(job, end);
            child.hash() = parent.hash() ^ mix(slot + 1), child.last_slot() = slot;
        });
    }

    // Adds the order's jobs from position `first` up to `end`. One lane.
    template <Shop shop>
    DEVICE void follow(ForwardNode node, int previous, int first, int end) const {
        for (int i = first; i < end; previous = family_at(i++)) {
            const u32 time = window.constraints.append<shop>(window.problem, node.free(),
                                                             node.free(), previous, order[i]);
            node.sum() += window.constraints.ranking.tardiness(order[i], time);
        }
    }

    template <Shop shop>
    DEVICE Offspring expand_one(int depth, int index_in_layer, float* room) const {
        const ForwardNode node = at(depth, index_in_layer), first = at(depth, 0);
        const int row = sizeof(ForwardWeights) / sizeof(float) + machines() + window.most;
        const ForwardWeights& layer = *reinterpret_cast<const ForwardWeights*>(
            all.guide_weights + (index * all.depths + depth) * row);
        const float* const prices = layer.by_machine() + machines();
        float *const free = room + window.most, *const rests = free + machines();
        const int origin = node.free()[0];
        for_lanes(machines(), [&](int k) {
            free[k] = int(node.free()[k] - origin), rests[k] = int(node.rests()[k]);
        });
        const Parent parent{free, rests, float(origin), int(node.last_slot())};

        Floats least = kFar, to_come;
        for (int block = 0; block < blocks(); ++block) {
            const u32 taken = node.taken()[block];
            Floats own = kFar;
            if (taken != kNever) {
                const Floats is_taken = Floats::from(bits_as_lanes(taken)),
                             price = Floats::load(prices, block * kLanes);
                own = if_less(0.f, is_taken, kFar, guides_in<shop>(layer, parent, block) - price);
                to_come = to_come + if_less(0.f, is_taken, 0.f, price);
            }
            own.store(room, block * kLanes), least = lower(least, own);
        }
        const float best = least.least();
        for (int block = 0; block < blocks(); ++block) {
            const Floats own = Floats::load(room, block * kLanes);
            const Floats steps =
                if_less(own, kFar, lower((own - best) * layer.scale, kDead - 1.f), float(kDead));
            store_narrow(Ints::from(steps), guides_of(index_in_layer) + block * kLanes);
        }
        const float so_far =
            float(node.sum() - first.sum()) + float(origin - int(first.free()[0])) * layer.tick;
        const float steps = (so_far + to_come.sum() + best) * layer.scale;
        const u32 base = (1 << 30) + int(higher(lower(steps, 1e9f), -1e9f));
        return {base, base};
    }

    template <Shop shop>
    DEVICE Floats guides_in(const ForwardWeights& layer, const Parent& parent, int block) const {
        Floats guides;
        in_form<kSetupTimes>(window.setups, [&](auto setups) {
            constexpr bool kHas = decltype(setups)::holds;
            guides = layer.bound == 0
                ? child_guides<shop, kHas, false>(window, layer, parent, block)
                : child_guides<shop, kHas, true>(window, layer, parent, block);
        });
        return guides;
    }
};

// These three are as StartBeams, ScoreLeaves and TraceBeams.
struct StartForward {
    ForwardBeams beams;

    template <Shop shop>
    ROUTINE void run(int index, char* scratch) const {
        const ForwardBeam beam(beams, index);
        beam.start<shop>();
        beam.open<shop>(0, scratch);
    }
};

struct ScoreForward {
    ForwardBeams beams;
    int portions;

    template <Shop shop>
    ROUTINE void run(int item, char*) const {
        const ForwardBeam beam(beams, item / portions);
        for (int leaf = item % portions; leaf < beam.state.node_count; leaf += portions)
            beam.score_leaf<shop>(leaf);
    }
};

struct TraceForward {
    ForwardBeams beams;

    template <Shop>
    ROUTINE void run(int index, char*) const {
        ForwardBeam(beams, index).trace();
    }
};
