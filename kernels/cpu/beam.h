// Grows a beam on a team of threads. Each expands its share of a layer's nodes, one picks the
// children that live on, and each places its share of those.
#pragma once
#include <algorithm>
#include <atomic>
#include <thread>
#include <vector>

#include "shared/beam/beam.h"

class Barrier {
    std::atomic<int> waiting{0}, round{0};

public:
    // The last thread to arrive does `work`, alone.
    template <class Work>
    void meet(int threads, Work work) {
        const int current = round.load();
        if (waiting.fetch_add(1) + 1 == threads) {
            work();
            waiting.store(0), round.fetch_add(1);
        }
        for (int spins = 0; round.load() == current; ++spins)
            if (spins > 2000) std::this_thread::yield();
    }
};

// Children in the order of their links. Guides are never negative, so their bits sort as they do.
struct alignas(64) Shortlist {
    std::vector<u32> guides, links;
    size_t size = 0;
    float cutoff;
    bool dropped = false;

    void reserve(size_t more) {
        if (guides.size() < size + more)
            guides.resize(2 * (size + more)), links.resize(guides.size());
    }

    // Keeps the `width` best, found digit by digit. Sorting would mispredict a branch a child.
    void trim(size_t width) {
        if (size <= width) return;
        u32 low = kNever, high = 0;
        for (size_t i = 0; i < size; ++i)
            low = lower(low, guides[i]), high = higher(high, guides[i]);
        size_t ties = width;  // how many of those from `low` to `high` live on
        while (low < high) {
            const int shift = higher(24 - __builtin_clz(high - low), 0);
            u32 counts[257] = {};
            for (size_t i = 0; i < size; ++i) ++counts[lower((guides[i] - low) >> shift, 256u)];
            u32 digit = 0;
            while (counts[digit] < ties) ties -= counts[digit++];
            low += digit << shift, high = lower(high, low + (1u << shift) - 1);
        }
        size_t kept = 0;
        for (size_t i = 0; i < size; ++i) {
            const bool tied = guides[i] == low, lives = (guides[i] < low) | (tied & (ties > 0));
            guides[kept] = guides[i], links[kept] = links[i];
            kept += lives, ties -= tied & lives;
        }
        size = kept, dropped = true;
        memcpy(&cutoff, &low, sizeof cutoff);
    }
};

struct GrowBeam {
    Beam beam;
    int first_depth;
    int last_depth;

    struct Team {
        std::vector<Shortlist> lists;
        Barrier barrier;
        explicit Team(int threads) : lists(threads) {}
    };

    template <Shop shop>
    void run(int thread, char* scratch, Team& team) const {
        const int threads = team.lists.size();
        auto share = [&](int depth, auto work) {
            const i64 nodes = beam.nodes.count(depth);
            for (int i = nodes * thread / threads; i < nodes * (thread + 1) / threads; ++i) work(i);
        };
        Shortlist& list = team.lists[thread];
        for (int depth = first_depth; depth < last_depth; ++depth) {
            list.size = 0, list.cutoff = kDead;
            share(depth, [&](int node) {
                beam.slots.narrow() ? expand<shop, u16>(depth, node, scratch, list)
                                    : expand<shop, u32>(depth, node, scratch, list);
            });
            if (threads > 1) list.trim(beam.nodes.width);
            team.barrier.meet(threads, [&] { choose(depth, team.lists); });
            const bool packs = (depth + 1) % kPackEvery == 0;
            share(depth + 1, [&](int node) {
                beam.place<shop>(depth, node);
                if (packs) beam.slots.mark_free(beam.nodes.at(depth + 1, node));
            });
            // No wait is needed otherwise: each thread expands the very nodes that it placed.
            if (!packs) continue;
            team.barrier.meet(threads, [&] { beam.slots.pack(); });
            share(depth + 1,
                  [&](int node) { beam.slots.renumber(beam.nodes.at(depth + 1, node)); });
        }
    }

    template <Shop shop, class Time>
    void expand(int depth, int node, char* scratch, Shortlist& list) const {
        list.reserve(beam.slots.blocks() * kLanes);
        beam.expand<shop, Time>(
            depth, node, scratch, [&](int block, int side, Lanes<float> guides) {
                u32 bits = bits_less(guides, list.cutoff);
                if (!bits) return;
                float values[kLanes];
                guides.store(values);
                for (; bits; bits &= bits - 1, ++list.size) {
                    memcpy(&list.guides[list.size], values + lowest_bit(bits), sizeof(float));
                    list.links[list.size] =
                        beam.link(node, block * kLanes + lowest_bit(bits), side);
                }
            });
        if (list.size > 2 * size_t(beam.nodes.width) + 64) list.trim(beam.nodes.width);
    }

    void choose(int depth, std::vector<Shortlist>& lists) const {
        Shortlist& all = lists[0];
        for (size_t i = 1; i < lists.size(); ++i) {
            all.reserve(lists[i].size);
            std::copy_n(lists[i].guides.begin(), lists[i].size, all.guides.begin() + all.size);
            std::copy_n(lists[i].links.begin(), lists[i].size, all.links.begin() + all.size);
            all.size += lists[i].size, all.dropped |= lists[i].dropped;
        }
        all.trim(beam.nodes.width);
        std::copy_n(all.links.begin(), all.size, beam.nodes.links + i64(depth) * beam.nodes.width);
        beam.nodes.status[kNodeCount + (depth + 1) % 2] = all.size;
        beam.nodes.status[kDropped] |= all.dropped;
    }
};
