// Tabu search on the critical path, for the makespan. A step is a burst of moves in one window of
// the list, with a fresh memory. If that is the whole list, the next goes on from where it ended,
// and otherwise from its best. One lane of a warp runs one member's chain.
#pragma once
#include "shared/lists/neighbours.h"
#include "shared/rng.h"
#include "shared/sort.h"

constexpr int kTabuBits = 15;
constexpr int tabu_bytes(int length, int machines) {
    return (4 << kTabuBits) + 24 * length + 4 * machines + 1536;
}

struct Tabu {
    Routes routes;
    int* current;  // these as in Anneal
    int* orders;
    i64* costs;
    u64* moves;
    u32 key;
    int first_step;
    int last_step;
    int window;
    int burst;   // moves in a step
    int tenure;  // the fewest moves for which one may not be undone
    int tenure_spread;

    template <Shop>
    DEVICE void run(int member, char* scratch) const {
        once([&] { run_chain(member, {scratch}); });
    }

private:
    struct Memory {
        int* until;  // by the hash of an arc, or of an option
        int* path;
        int* leavers;  // operations whose job goes on outside the window, or ends
        int* nears;    // see `Neighbours.on_machine`

        DEVICE int& arc(u32 from, u32 to) const {
            return until[(from * 0x9e3779b1 + to * 0x85ebca6b) >> (32 - kTabuBits)];
        }
    };
    struct Choice {
        u64 rank = ~0ull;
        int own, previous, option;
        const int* passed;
        int count;
    };

    ROUTINE void run_chain(int member, Scratch scratch) const {
        const int length = routes.length, size = lower(window, length);
        int *const list = current + i64(member) * length, *const found = scratch.take(length);
        int* const room = scratch.take(sort_words(length));
        const Memory memory{scratch.take(1 << kTabuBits), scratch.take(length),
                            scratch.take(length), scratch.take(routes.machines)};
        Graph graph(routes, scratch);
        auto sorted = [&](int* own) {
            ShopFloor floor(routes, scratch);
            for (int i = 0; i < length; ++i) room[i] = floor.append(own[i]);
            sort_by_keys(own, length, room);
            return floor.totals.of[kMakespan];
        };
        for (int step = first_step; step < last_step; ++step) {
            const u32 step_key = draw(draw(key, member), step);
            const int first =
                lower(higher(draw_below(step_key, burst, length + size) - size, 0), length - size);
            sorted(list);
            graph.load(list, first, first + size);
            for (int i = 0; i < length; ++i) found[i] = list[i];
            moves[member] += search(graph, memory, step_key, found);
            if (size == length) graph.save(list);
            const i64 cost = sorted(found);
            for (int i = 0; size < length && i < length; ++i) list[i] = found[i];
            if (cost > costs[member]) continue;
            costs[member] = cost;
            for (int i = 0; i < length; ++i) orders[i64(member) * length + i] = found[i];
        }
    }

    // Leaves the last of its best in `found`, and returns how many moves it estimated.
    ROUTINE u32 search(const Graph graph, const Memory memory, u32 step_key, int* found) const {
        int leavers = 0, least = 0x7fffffff;
        u32 estimated = 0;
        for (int i = 0; i < 1 << kTabuBits; ++i) memory.until[i] = 0;
        for (int k = 0; k < routes.machines; ++k) memory.nears[k] = graph.entrances[k];
        for (int i = graph.first; i < graph.end; ++i)
            if (!graph.holds(graph.links[graph.order[i]].after))
                memory.leavers[leavers++] = graph.order[i];
        for (int turn = 0;; ++turn) {
            const u32 turn_key = draw(step_key, turn);
            const u64 longest = longest_exit(graph, memory.leavers, leavers, turn_key);
            const int span = longest >> 32;
            if (span <= least) least = span, graph.save(found);
            if (turn == burst) return estimated;
            int* const end = memory.path + routes.length;
            int* path = end;
            for (u32 own = u32(longest) ^ turn_key, coins = turn_key; graph.holds(own);
                 coins = coins >> 1 | coins << 31) {
                const Links links = graph.links[*--path = own];
                own = graph.ends[links.previous] + int(coins & 1) > graph.ends[links.before]
                    ? links.previous
                    : links.before;
            }
            const Choice best =
                choose(graph, memory, path, end - path, span, least, turn, turn_key, estimated);
            if (best.rank == ~0ull) return estimated;
            const int until = turn + 1 + tenure + draw_below(turn_key, 0, tenure_spread);
            for (int i = 0; i < best.count; ++i) memory.arc(best.own, best.passed[i]) = until;
            for (int i = 0; i < -best.count; ++i) memory.arc(best.passed[i], best.own) = until;
            if (const int old = graph.options[best.own]; old != best.option) {
                const int k = routes.options[old].machine;
                memory.arc(old, ~0u) = until, memory.nears[k] = graph.entrances[k];
            }
            graph.move(best.own, best.previous, best.option);
        }
    }

    // The length of the longest path through the window, above its last operation there ^ `key`.
    DEVICE u64 longest_exit(const Graph& graph, const int* leavers, int count, u32 key) const {
        u64 longest = 0;
        auto leave = [&](int own, int tail) {
            longest = higher(longest, u64(graph.ends[own] + tail) << 32 | (own ^ key));
        };
        for (int i = 0; i < count; ++i) leave(leavers[i], graph.rest(leavers[i]));
        for (int k = 0; graph.end < routes.length && k < routes.machines; ++k)
            if (const int exit = graph.exits[k], own = graph.links[exit].previous;
                exit < routes.length && graph.holds(own))
                leave(own, graph.tails[exit]);
        return longest;
    }

    // The least estimate, with added work counted twice more, or busy machines would stay so. A
    // move that is tabu comes after all others, unless it promises a record.
    DEVICE Choice choose(const Graph& graph, const Memory& memory, const int* path, int size,
                         int span, int least, int turn, u32 key, u32& estimated) const {
        Choice best;
        auto offer = [&](int estimate, int own, int previous, int option, const int* passed,
                         int count) {
            ++estimated;
            const i64 slower = count ? 0 : routes.options[option].time - graph.times[own];
            const u64 score = lower(higher(estimate + 2 * slower, 0ll), 0x7fffffffll);
            if (score > best.rank >> 32) return;
            bool is_tabu = !count && memory.arc(option, ~0u) > turn;
            for (int i = 0; i < count && !is_tabu; ++i) is_tabu = memory.arc(passed[i], own) > turn;
            for (int i = 0; i < -count && !is_tabu; ++i)
                is_tabu = memory.arc(own, passed[i]) > turn;
            const u32 tie = mix(key + 4099 * own + previous);
            const u64 rank = u64(is_tabu && estimate >= least) << 63 | score << 32 | tie;
            if (rank < best.rank) best = {rank, own, previous, option, passed, count};
        };
        const Neighbours<decltype(offer)> neighbours{graph, path, offer};
        for (int low = 0, high; low < size; low = high + 1) {
            for (high = low; high + 1 < size && graph.links[path[high]].next == path[high + 1];)
                ++high;
            if (low < high)
                neighbours.in_block(low, high, graph.ends[path[low]] > graph.times[path[low]],
                                    graph.ends[path[high]] < span);
        }
        for (int i = 0; i < size; ++i) {
            const Operation& operation = routes.operations[path[i]];
            for (int option = operation.first_option; option < operation.end_option; ++option)
                if (option != graph.options[path[i]])
                    neighbours.on_machine(path[i], option,
                                          memory.nears[routes.options[option].machine]);
        }
        return best;
    }
};
