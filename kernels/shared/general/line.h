// One order with all that it takes to price moves in it, with releases and setups.
// As in a Chain, tables have a row for each machine and a column for each position. 32 lanes make
// the same move at 32 neighbouring positions, so whatever they read is one load.
#pragma once
#include "shared/move.h"
#include "shared/general/constraints.h"

constexpr int kLinePadding = 200;
constexpr int line_bytes(int jobs, int machines, int cell) {
    return 4 * kLanes + (jobs + kLinePadding) * (16 + cell * (4 * machines + 14));
}

// How a move changes the weighted sum and the makespan.
struct Change {
    Lanes<float> sum, makespan;
};

template <Shop shop, class Cell, bool has_setups>
struct Line {
    using Time = Worked<Cell>;
    using Times = Lanes<Time>;
    using Floats = Lanes<float>;
    static constexpr bool kHasTails = shop == kOrdinary;
    static constexpr int kAtOnce = 4;  // positions in one pass over the machines

    const Problem problem;
    const Constraints constraints;
    // A row is 32 cells of padding, the positions, 40 of padding, and 4 × 32 spare.
    const int jobs, stride, spare;
    u32* const words;  // rows: weights as floats, families, the late jobs' weight before, weights
    Cell* const cells;
    // Where rows and tables start among the cells. The first row is working room.
    const int order, release, due;
    const int paid;    // [i]: the later of end and due
    const int floors;  // [i]: the least makespan that releases from position i on allow
    const int times;   // [k][i]
    const int setups;  // [k][i]: before position i. The spare cells take a move's new ones.
    const int heads;   // [k][i]: when the jobs before position i have freed machine k
    const int tails;   // [k][i]: from then to the end
    int heads_to = 0, tails_from;  // what is up to date
    i64 sum = 0;

    ROUTINE Line(const Problem& problem, const Constraints& constraints, const int* given,
                 char* scratch)
        : problem(problem),
          constraints(constraints),
          jobs(problem.jobs),
          stride(jobs + kLinePadding),
          spare(jobs + 40),
          words(reinterpret_cast<u32*>(scratch) + kLanes),
          cells(reinterpret_cast<Cell*>(words + 4 * stride) + kLanes),
          order(2 * stride),
          release(order + stride),
          due(release + stride),
          paid(due + stride),
          floors(paid + stride),
          times(floors + stride),
          setups(times + machines() * stride),
          heads(setups + (machines() + 7) * stride),
          tails(heads + machines() * stride),
          tails_from(jobs) {
        Cell* const all = cells - kLanes;
        for_lanes(tails + machines() * stride, [=](int i) { all[i] = 0; });
        for_lanes(jobs + 1, [&](int i) { cells[order + i] = i < jobs ? given[i] : 0; });
        for_lanes(spare + kLanes, [&](int i) {
            weights()[i] = whole_weights()[i] = 0, families()[i - 1] = constraints.no_family();
        });
        describe(0, jobs);
        for_lanes(machines(), [&](int k) {
            for (int i = 0; i < jobs; ++i) cells[times + k * stride + i] = problem.job(given[i])[k];
        });
        for (int i = 1; has_setups && i < jobs; ++i) set_setups(i);
        settle();
    }

    DEVICE void save(int* to) const {
        const Cell* const from = cells + order;
        for_lanes(jobs, [=](int i) { to[i] = from[i]; });
    }

    // Tails give a move's makespan at once, so heads too need be fresh only near the move.
    DEVICE bool is_lazy() const { return kHasTails && !constraints.ranking.weights; }

    DEVICE u32 makespan() {
        if (!is_lazy()) return cells[ends() + jobs - 1];
        const int at = (heads_to + tails_from) / 2;
        refresh_heads(at), refresh_tails(at);
        return higher(u32(cells[floors + at]), max_of(machines(), [&](int k) {
                          return u32(cells[heads + k * stride + at])
                              + cells[tails + k * stride + at];
                      }));
    }

    // Follows the move at `first` + lane for `lookahead` more positions. Later jobs are taken to
    // shift as the last of those did.
    ROUTINE Change estimate(int first, Move move, int lookahead, bool wants_makespan, u32 before) {
        const int steps = (lower(move.span() + lookahead, jobs - first) + kAtOnce - 1) & -kAtOnce;
        const int next = first + steps;
        refresh_heads(lower(first + kLanes, jobs));
        if constexpr (has_setups) gather_setups(first, move);
        Floats change;
        Times end[kAtOnce];
        for (int done = 0; done < steps; done += kAtOnce) {
            int source[kAtOnce], setup[kAtOnce];
            UNROLL
            for (int r = 0; r < kAtOnce; ++r) {
                const int seam = seam_at(move, done + r);
                source[r] = first + move.source(done + r);
                setup[r] = setups + (seam < 0 ? source[r] : spare + seam * kLanes);
            }
            pass(heads + (done ? spare : first), source, setup, end);
            UNROLL
            for (int r = 0; r < kAtOnce; ++r)
                if (constraints.ranking.weights)
                    change = change
                        + Floats::load(weights(), source[r])
                            * difference(higher(end[r], load(due + source[r])),
                                         load(paid + source[r]));
        }
        const Floats shift = difference(end[kAtOnce - 1], load(ends() + next - 1));
        if (constraints.ranking.weights) {
            const u32* const late = words + 2 * stride;
            const Lanes<int> later = int(late[jobs]) - Lanes<int>::load(late, next);
            change = change + Floats::from(later) * shift;
        }
        if (!kHasTails || !wants_makespan) return {change, shift};
        refresh_tails(lower(next, jobs));
        Times after = load(floors + next);
        UNROLL_LITTLE
        for (int k = 0; k < machines(); ++k)
            after =
                higher(after, load(heads + k * stride + spare) + load(tails + k * stride + next));
        return {change, difference(after, Time(before))};
    }

    ROUTINE void make(int first, Move move) {
        rearrange(order + first, move);
        UNROLL_NEVER
        for (int k = 0; k < machines() * (1 + has_setups); ++k)
            rearrange(times + k * stride + first, move);
        describe(first, move.span());
        if constexpr (has_setups) {
            set_setups(first), set_setups(first + move.b), set_setups(first + move.span());
            if (move.middle) set_setups(first + move.b + move.middle);
        }
        heads_to = lower(heads_to, first);
        tails_from = higher(tails_from, lower(first + move.span() + 1, jobs));
        settle();
    }

private:
    DEVICE int machines() const { return problem.machines(); }
    DEVICE int ends() const { return heads + (machines() - 1) * stride + 1; }
    DEVICE float* weights() const { return reinterpret_cast<float*>(words); }
    DEVICE u32* families() const { return words + stride; }
    DEVICE u32* whole_weights() const { return words + 3 * stride; }
    DEVICE Times load(int at) const { return Times::load(cells, at); }
    DEVICE Times load_setup(int at) const { return has_setups ? load(at) : Times(); }
    static DEVICE Floats difference(Times a, Times b) {
        return Floats::from(widened(a) - widened(b));
    }

    // Which of a move's four new pairs of neighbours ends at `offset`, or -1.
    static DEVICE int seam_at(Move move, int offset) {
        return offset == 0                   ? 0
            : offset == move.b               ? 1
            : offset == move.span()          ? 2
            : offset == move.b + move.middle ? 3
                                             : -1;
    }

    ROUTINE void gather_setups(int first, Move move) const {
        auto family = [&](int at) { return Lanes<u32>::load(families(), first + move.source(at)); };
        UNROLL_NEVER
        for (int seam = 0; seam < (move.middle ? 4 : 3); ++seam) {
            const int offset =
                seam == 2 ? move.span() : (seam > 0) * move.b + seam / 3 * move.middle;
            const Lanes<u32> rows =
                (family(offset - 1) * u32(constraints.family_count) + family(offset))
                * u32(constraints.tables);
            Cell* const to = cells + setups + spare + seam * kLanes;
            if constexpr (sizeof(Cell) == 2)
                gather_rows(constraints.narrow_setups, rows, constraints.tables, to, stride);
            else
                gather_rows(constraints.setups, rows, constraints.tables, to, stride);
            for (int k = constraints.tables; k < machines(); ++k)
                Times::load(to).store(to, k * stride);
        }
    }

    // Takes kAtOnce jobs through all machines, and leaves their fronts in the heads' spare cells.
    DEVICE void pass(int free, const int* source, const int* setup, Times* end) const {
        UNROLL
        for (int r = 0; r < kAtOnce; ++r) end[r] = load(release + source[r]);
        if constexpr (shop == kOrdinary) {
            Cell* row = cells;
            UNROLL_LITTLE
            for (int k = 0; k < machines(); ++k, row += stride) {
                Times freed = Times::load(row, free);
                UNROLL
                for (int r = 0; r < kAtOnce; ++r) {
                    if constexpr (has_setups) freed = freed + Times::load(row, setup[r]);
                    freed = visit<shop>(end[r], freed, Times::load(row, times + source[r]));
                }
                freed.store(row, heads + spare);
            }
        } else {
            UNROLL
            for (int r = 0; r < kAtOnce; ++r, free = heads + spare)
                end[r] = pass_job<shop, Times>(
                    machines(),
                    [&](int k) { return load(free + k * stride) + load(setup[r] + k * stride); },
                    [&](int k) { return load(times + k * stride + source[r]); },
                    [&](int k, Times freed) { freed.store(cells, heads + spare + k * stride); },
                    end[r]);
        }
    }

    // Fills in the job data of `count` positions from their jobs.
    DEVICE void describe(int first, int count) const {
        for_lanes(count, [&](int offset) {
            const int i = first + offset, job = cells[order + i];
            cells[release + i] = constraints.release[job],
                            families()[i] = constraints.families[job];
            if (!constraints.ranking.weights) return;
            cells[due + i] = constraints.ranking.due[job];
            weights()[i] = int(whole_weights()[i] = constraints.ranking.weights[job]);
        });
    }

    DEVICE void set_setups(int at) const {
        const int previous = families()[at - 1], family = families()[at];
        for_lanes(machines(), [&](int k) {
            cells[setups + k * stride + at] = constraints.setup(previous, family, k);
        });
    }

    DEVICE void rearrange(int first, Move move) const {
        const int span = move.span();
        for (int done = 0; done < span; done += kLanes) {
            const Times offset = Times::index() + Time(done);
            const int at = first + done;
            Times moved = if_less(offset, Time(span), load(at - move.b - move.middle), load(at));
            moved = if_less(offset, Time(move.b + move.middle), load(at + move.a - move.b), moved);
            moved = if_less(offset, Time(move.b), load(at + move.a + move.middle), moved);
            moved.store(cells, done);
        }
        sync_lanes();
        for (int done = 0; done < span; done += kLanes) load(done).store(cells, first + done);
        sync_lanes();
    }

    // Unless it is lazy, brings all heads and the sum up to date.
    ROUTINE void settle() {
        if (is_lazy()) return;
        const int first = heads_to & -kLanes;  // nothing has changed before it
        refresh_heads(jobs);
        const Cell last = cells[ends() + jobs - 1];
        for_lanes(spare - jobs - 1, [&](int i) { cells[ends() + jobs + i] = last; });
        if (!constraints.ranking.weights) return;
        u32* const late = words + 2 * stride;
        Lanes<u32> before = first ? late[first] : 0;
        sync_lanes();
        for (int i = first; i < spare - 1; i += kLanes) {
            const Times end = load(ends() + i), date = load(due + i);
            higher(end, date).store(cells, paid + i);
            const auto own = Lanes<u32>::load(whole_weights(), i);
            const auto counted =
                Lanes<u32>::from(if_less(widened(date), widened(end), Lanes<int>::from(own), 0));
            const Lanes<u32> up_to = before + counted.running_sum();
            (up_to - counted).store(late, i);
            before = up_to.get(kLanes - 1);
        }
        sync_lanes();
        sum = fold(
            jobs, 0ll, [](i64 a, i64 b) { return a + b; },
            [&](int i) { return i64(whole_weights()[i]) * u32(cells[paid + i] - cells[due + i]); });
    }

    // A machine's idle time so far is a running maximum, so 32 positions take five steps.
    template <int direction>
    static DEVICE Times scan(Times ready, Time free, Times time, Times setup) {
        const Times worked = (time + setup).template running_sum<direction>();
        const Times idle =
            higher(ready + time + (direction < 0 ? setup : Times()), worked + free) - worked;
        return idle.template running_max<direction>() + worked;
    }

    ROUTINE void refresh_heads(int to) {
        sync_lanes();
        if constexpr (shop != kOrdinary) {  // no scan along a row can follow these
            once([&] {
                for (int i = heads_to; i < to; ++i)
                    pass_job<shop, u32>(
                        machines(),
                        [&](int k) {
                            return cells[heads + k * stride + i] + cells[setups + k * stride + i];
                        },
                        [&](int k) { return cells[times + k * stride + i]; },
                        [&](int k, u32 freed) { cells[heads + k * stride + i + 1] = freed; },
                        cells[release + i]);
            });
            heads_to = higher(heads_to, to);
        }
        for (; heads_to < to; heads_to = lower(heads_to + kLanes, jobs)) {
            Times ready = load(release + heads_to);
            UNROLL_LITTLE
            for (int k = 0; k < machines(); ++k) {
                const int at = k * stride + heads_to;
                ready =
                    scan<1>(ready, cells[heads + at], load(times + at), load_setup(setups + at));
                ready.store(cells, heads + at + 1);
            }
            sync_lanes();
        }
    }

    ROUTINE void refresh_tails(int from) {
        for (; tails_from > from; tails_from = higher(tails_from - kLanes, 0)) {
            const int first = tails_from - kLanes;
            Times from_start;
            UNROLL_LITTLE
            for (int k = machines() - 1; k >= 0; --k) {
                const int at = k * stride + first;
                const Times setup = load_setup(setups + at);
                const Times tail =
                    scan<-1>(from_start, cells[tails + at + kLanes], load(times + at), setup);
                tail.store(cells, tails + at);
                from_start = tail - setup;
            }
            const Times floor =
                higher(load(release + first) + from_start, Time(cells[floors + tails_from]));
            floor.template running_max<-1>().store(cells, floors + first);
            sync_lanes();
        }
    }
};
