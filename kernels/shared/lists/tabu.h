// Tabu search on the critical path, for the makespan. A step is a burst of moves in one window of
// the list, with a fresh memory. If that is the whole list, the next goes on from where it ended,
// and otherwise from its best. One warp runs one member's chain.
#pragma once
#include "shared/lists/neighbours.h"
#include "shared/rng.h"
#include "shared/sort.h"

constexpr int kMostMemoryBits = 15;
constexpr int tabu_bytes(int length, int machines) {
    return (2 << kMostMemoryBits) + 44 * length + 4 * machines + 1664;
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
    int memory_bits;  // of an arc's hash, up to kMostMemoryBits
    int has_choices;  // of machines

    template <Shop>
    DEVICE void run(int member, char* scratch) const {
        run_chain(member, {scratch});
    }

private:
    struct Choice {
        u64 rank = ~0ull;
        int own, previous, option;
        const Critical* passed;
        int count;
    };
    struct Memory {
        u16* until;  // a turn, by the hash of an arc, or of an option
        int bits;
        Critical* path;
        int *blocks, *starts;  // each place's block in the path, and each block's first place
        int* leavers;          // operations whose job goes on outside the window, or ends
        int* nears;            // see `Neighbours.on_machine`
        Choice* chosen;

        DEVICE u16& arc(u32 from, u32 to) const {
            return until[(from * 0x9e3779b1 + to * 0x85ebca6b) >> (32 - bits)];
        }
        // The one that a move makes with the `i`th operation that it passes, or the reverse.
        DEVICE u16& arc(int own, const Critical* passed, int i, bool goes_later) const {
            return goes_later ? arc(passed[i].own, own) : arc(own, passed[i].own);
        }
    };

    ROUTINE void run_chain(int member, Scratch scratch) const {
        const int length = routes.length, size = lower(window, length);
        int *const list = current + i64(member) * length, *const found = scratch.take(length);
        int* const room = scratch.take(sort_words(length));
        const Memory memory{scratch.take<u16>(1 << memory_bits),
                            memory_bits,
                            scratch.take<Critical>(length),
                            scratch.take(length),
                            scratch.take(length + 1),
                            scratch.take(length),
                            scratch.take(routes.machines),
                            scratch.take<Choice>(1)};
        Scratch near{near_scratch(0, nullptr)};
        Graph graph(routes, scratch, kIsKnown<kFewNodes> ? near : scratch);
        auto copy = [=](const int* from, int* to) {
            for_lanes(length, [=](int i) { to[i] = from[i]; });
        };
        // Each step sorts the list before its burst, and what that found after it.
        for (int half = 2 * first_step; half < 2 * last_step; ++half) {
            int* const own = half % 2 ? found : list;
            const i64 cost = ShopFloor(routes, scratch)
                                 .append(own, 0, length, [=](int i, int start) { room[i] = start; })
                                 .of[kMakespan];
            sort_by_keys(own, length, room);
            if (half % 2) {
                if (size < length) copy(found, list);
                if (cost > costs[member]) continue;
                copy(found, orders + i64(member) * length);
                once([&] { costs[member] = cost; });
                continue;
            }
            const u32 step_key = draw(draw(key, member), half / 2);
            const int first =
                lower(higher(draw_below(step_key, burst, length + size) - size, 0), length - size);
            graph.load(list, first, first + size);
            copy(list, found);
            const u32 estimated = sum_across(search(graph, memory, step_key, found));
            once([&] { moves[member] += estimated; });
            if (size == length) graph.save(list);
        }
    }

    // Leaves the last of its best in `found`, and returns how many moves this lane estimated.
    ROUTINE u32 search(const Graph graph, const Memory memory, u32 step_key, int* found) const {
        int leavers = 0, least = 0x7fffffff;
        u32 estimated = 0;
        for_lanes(1 << (memory_bits - 2),
                  [&](int i) { reinterpret_cast<u64*>(memory.until)[i] = 0; });
        for_lanes(routes.machines, [&](int k) { memory.nears[k] = graph.entrances[k]; });
        in_turn(graph.first, graph.end, [&](Turn turn) {
            const int own = graph.order[turn.at];
            const bool leaves = !graph.holds(graph.links[own].after);
            if (const int rank = turn.count_if(leaves, leavers); leaves) memory.leavers[rank] = own;
        });
        for (int turn = 0;; ++turn) {
            const u32 turn_key = draw(step_key, turn);
            const u64 longest = longest_exit(graph, memory.leavers, leavers, turn_key);
            const int span = longest >> 32;
            if (span <= least) least = span, graph.save(found);
            if (turn == burst) return estimated;
            const int first = trace(graph, memory, u32(longest) ^ turn_key, turn_key);
            const Choice best =
                choose(graph, memory, first, span, least, turn, turn_key, estimated);
            if (best.rank == ~0ull) return estimated;
            const int until = turn + 1 + tenure + draw_below(turn_key, 0, tenure_spread);
            for_lanes(higher(best.count, -best.count),
                      [&](int i) { memory.arc(best.own, best.passed, i, best.count < 0) = until; });
            if (const int old = graph.options[best.own]; old != best.option) {
                const int k = routes.options[old].machine;
                memory.arc(old, ~0u) = until, memory.nears[k] = graph.entrances[k];
            }
            graph.move(best.own, best.previous, best.option);
        }
    }

    // The length of the longest path through the window, above its last operation there ^ `key`.
    DEVICE u64 longest_exit(const Graph& graph, const int* leavers, int count, u32 key) const {
        const int machines = graph.end < routes.length ? routes.machines : 0;
        return ~min_of(count + machines, [&](int i) {
            const int own = i < count ? leavers[i] : graph.links[graph.exits[i - count]].previous;
            const int exit = i < count ? graph.links[own].after : graph.exits[i - count];
            const bool leaves = i < count || (exit < routes.length && graph.holds(own));
            return ~(leaves ? u64(graph.ends[own] + graph.tails[exit]) << 32 | (own ^ key) : 0);
        });
    }

    // Fills the end of the path, back from the operation `own`. Returns where it begins.
    DEVICE int trace(const Graph& graph, const Memory& memory, int own, u32 coins) const {
        int first = routes.length;
        // Both ways' links load with their ends, so that a hop waits for memory only once.
        Links links = graph.links[own];
        for (bool holds = graph.holds(own); holds; coins = coins >> 1 | coins << 31) {
            const Links by_machine = graph.links[links.previous],
                        by_job = graph.links[links.before];
            const bool machine_holds = graph.holds(links.previous),
                       job_holds = graph.holds(links.before);
            const bool waits =
                graph.ends[links.previous] + int(coins & 1) > graph.ends[links.before];
            memory.path[--first].own = own;
            own = waits ? links.previous : links.before, links = waits ? by_machine : by_job;
            holds = waits ? machine_holds : job_holds;
        }
        int blocks = 0;
        in_turn(first, routes.length, [&](Turn turn) {
            Critical* const step = memory.path + turn.at;
            const int own = step->own, place = turn.at - first;
            step->time = graph.times[own], step->ready = graph.ready(own),
            step->rest = graph.rest(own);
            const bool starts = !place || graph.links[own].previous != step[-1].own;
            const int block = memory.blocks[place] = turn.count_if(starts, blocks) - !starts;
            if (starts) memory.starts[block] = place;
        });
        memory.starts[blocks] = routes.length - first;
        return first;
    }

    // The least estimate, with added work counted twice more, or busy machines would stay so. A
    // move that is tabu comes after all others, unless it promises a record.
    DEVICE Choice choose(const Graph& graph, const Memory& memory, int first, int span, int least,
                         int turn, u32 key, u32& estimated) const {
        const Critical* const path = memory.path + first;
        const int size = routes.length - first;
        Choice best;
        auto offer = [&](int estimate, int own, int previous, int option, const Critical* passed,
                         int count) {
            ++estimated;
            const i64 slower = count ? 0 : routes.options[option].time - graph.times[own];
            const u64 score = lower(higher(estimate + 2 * slower, 0ll), 0x7fffffffll);
            if (score > best.rank >> 32) return;
            int until = count ? 0 : memory.arc(option, ~0u);
            UNROLL_CELLS
            for (int i = 0; i < higher(count, -count); ++i)
                until = higher(until, int(memory.arc(own, passed, i, count > 0)));
            const u32 tie = mix(key + 0x9e3779b1 * own + previous);
            const u64 rank = u64(until > turn && estimate >= least) << 63 | score << 32 | tie;
            if (rank < best.rank) best = {rank, own, previous, option, passed, count};
        };
        const Neighbours<decltype(offer)> neighbours{graph, path, offer};
        for_runs(size, [&](int begin, int end) {
            for (int block = memory.blocks[begin]; memory.starts[block] < end; ++block) {
                const int low = memory.starts[block], high = memory.starts[block + 1] - 1;
                if (low < high)
                    neighbours.in_block(low, high, graph.ends[path[low].own] > path[low].time,
                                        graph.ends[path[high].own] < span, begin,
                                        lower(high, end - 1));
            }
            for (int i = begin; has_choices && i < end; ++i) {
                const int own = path[i].own;
                const Operation& operation = routes.operations[own];
                for (int option = operation.first_option; option < operation.end_option; ++option) {
                    if (option == graph.options[own]) continue;
                    int &shared = memory.nears[routes.options[option].machine], near = shared;
                    neighbours.on_machine(own, option, near);
                    if (!kLanesAreThreads) shared = near;
                }
            }
        });
        if (best.rank == least_across(best.rank)) *memory.chosen = best;
        sync_lanes();
        return *memory.chosen;
    }
};
