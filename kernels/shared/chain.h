// One order of an ordinary or blocking shop, with all that it takes to price moves in it.
// One warp owns a chain. Its tables have a row for each machine and a column for each position,
// so a lane is a position, and 32 neighbouring jobs are one load.
#pragma once
#include "shared/move.h"
#include "shared/shop.h"

constexpr int kPadRowsIfBlocking = 3;
DEVICE constexpr int chain_cells(int jobs, int rows) {
    return (rows + 4) * kLanes + (1 + 4 * rows) * (jobs + kLanes + 1);
}

template <Shop shop, class Cell>
struct Chain {
    using Time = Worked<Cell>;
    using Times = Lanes<Time>;
    static constexpr int kLate = kBlockingOffset<shop>;
    static constexpr int kPadRows = kPadRowsIfBlocking * kLate;
    // Several places are tried at once, because each one's chain of max and add waits on itself.
    static constexpr int kAtOnce = lower(higher(kLanesInRegisters<Time> / 4, 1),
                                         kLate                 ? 2
                                             : kHasPairs<Cell> ? 32
                                                               : 16);

    const Problem problem;
    Cell* const cells;
    const int stride;  // rows end in padding, which lanes past the end may read and spoil
    // Where each table starts among the cells. Pointers would double a GPU's work on addresses.
    static constexpr int column =
        kPadRows * kLanes;  // [k][lane]: a sweep's heads, less its own job
    const int order;
    const int times;  // [k][i]: of the job at position i on machine k
    const int sums;   // [k][i]: of the times before position i
    const int heads;  // [k][i]: when the jobs before position i have freed machine k
    const int tails;  // [k][i]: from position i's start on machine k to the end
    int size;
    int heads_to, tails_from;  // what is up to date; the rest is worked out when needed

    // Takes the first `size` jobs of `jobs` as the order so far.
    ROUTINE Chain(const Problem& problem, const int* jobs, int size, char* scratch)
        : problem(problem),
          cells(reinterpret_cast<Cell*>(scratch)),
          stride(problem.jobs + kLanes + 1),
          order((rows() + 2) * kLanes),
          times(order + (1 + kPadRows) * stride),
          sums(times + rows() * stride),
          heads(sums + rows() * stride),
          tails(heads + rows() * stride),
          size(size),
          heads_to(0),
          tails_from(size) {
        Cell* const all = cells;
        for_lanes(chain_cells(problem.jobs, rows()), [=](int i) { all[i] = 0; });
        for_lanes(problem.jobs, [&](int i) { cells[order + i] = jobs[i]; });
        for_lanes(machines(), [&](int k) {
            Cell *row = cells + times + k * stride, *sum = cells + sums + k * stride, total = 0;
            for (int i = 0; i < problem.jobs; ++i)
                sum[i + 1] = total += row[i] = problem.job(jobs[i])[k];
        });
    }

    DEVICE int machines() const { return problem.machines(); }

    DEVICE void save(int* jobs) const {
        const Cell* const from = cells + order;
        for_lanes(problem.jobs, [=](int i) { jobs[i] = from[i]; });
    }

    DEVICE u32 cost() {
        const int at = (heads_to + tails_from) / 2;
        refresh(at, at);
        return max_of(machines(), [&](int k) {
            return u32(cells[heads + k * stride + at]) + cells[tails + k * stride + at];
        });
    }

    DEVICE void move(int from, int to, int /* length: always 1 */ = 1) {
        if (from < to) slide<1>(from, to);
        if (from > to) slide<-1>(from, to);
        heads_to = lower(heads_to, lower(from, to));
        tails_from = higher(tails_from, higher(from, to) + 1);
    }

    ROUTINE void make(int at, Move exchange) {
        const int forward = exchange.middle || exchange.b <= exchange.a ? exchange.b : 0;
        const int back = exchange.middle || !forward ? exchange.a : 0;
        UNROLL_NEVER
        for (int i = 0; i < forward + back; ++i)
            move(at + (i < forward ? exchange.a + exchange.middle + i : forward),
                 at + (i < forward ? i : exchange.span() - 1));
    }

    // The makespan after the exchange at `first` + lane.
    ROUTINE Times exchanged(int first, Move exchange) {
        const int next = first + exchange.span();
        refresh(lower(first + kLanes - 1, size), next);
        constexpr int kMost = kLate ? kPadRows : 4;
        int done = 0;
        UNROLL_NEVER
        for (; done + kMost <= exchange.span(); done += kMost) follow<kMost>(first, exchange, done);
        UNROLL_NEVER
        for (; done < exchange.span(); ++done) follow<1>(first, exchange, done);
        Times makespan;
        UNROLL_NEVER
        for (int k = 0; k < machines(); ++k)
            makespan =
                higher(makespan, load(column + k * kLanes) + load(tails + k * stride + next));
        return makespan;
    }

    // The makespan of the jobs before position `from` and then those from `to` on. Lanes count up
    // from `to` if `lanes_to`, and otherwise from `from`. Call `refresh_all` first.
    template <bool lanes_to>
    DEVICE Times joined(int from, int to) const {
        const int own = lanes_to ? tails + to : heads + from;
        const int shared = lanes_to ? heads + from : tails + to;
        Times makespan;
        UNROLL_LITTLE
        for (int k = 0; k < machines(); ++k)
            makespan = higher(makespan, load(own + k * stride) + Time(cells[shared + k * stride]));
        return makespan;
    }

    // About how long a machine would idle at that joint, less half as long as it now does at `to`.
    DEVICE Times misfit(int from, int to, Time makespan) const {
        const Times together = joined<true>(from, to), most = Time(problem.longest_job);
        Times idle, present;
        UNROLL_LITTLE
        for (int k = 0; k < machines(); ++k) {
            const int row = k * stride;
            const Times tail = load(tails + row + to);
            idle = idle + lower(together - tail - Time(cells[heads + row + from]), most);
            present = present + lower(makespan - tail - load(heads + row + to), most);
        }
        return (higher(idle, present >> 1) - (present >> 1)) >> highest_bit(machines());
    }

    DEVICE void refresh_all() { refresh(size, 0); }

    // Adds the next job at the first of its best places (Taillard's acceleration), up to `reach`
    // back.
    ROUTINE void insert_next(int reach) {
        const int earliest = higher(size - reach, 0);
        refresh(size, earliest);
        u64 best = ~0ull;
        for (int first = earliest; first <= size; first += kLanes) {
            Times makespan;
            pass_job<shop, Times>(
                machines(), [&](int k) { return load(heads + k * stride + first); },
                [&](int k) { return Times(cells[times + k * stride + size]); },
                [&](int k, Times freed) {
                    makespan = higher(makespan, freed + load(tails + k * stride + first));
                });
            const Times place = Times::index() + Time(first);
            makespan = if_less(Time(size), place, Time(kNever), makespan);
            const Time least = makespan.least();
            best = lower(best,
                         u64(least) << 32 | if_less(least, makespan, Time(kNever), place).least());
        }
        ++size;
        for_lanes(machines(), [&](int k) { cells[tails + k * stride + size] = 0; });
        tails_from = size;
        move(size - 1, u32(best));
    }

    // Each lane takes out one of the jobs from position `first` on, and tries it up to `reach`
    // places later and earlier. Calls offer(offset, makespans) for each offset.
    template <class Offer>
    DEVICE void sweep(int first, int reach, int /* length */, Offer& offer) {
        const int last = lower(first + kLanes, size) - 1;
        refresh(last, first + 1);
        sweep_side<1>(first, lower(reach, size - 1 - first), offer);
        sweep_side<-1>(first, lower(reach, last), offer);
    }

private:
    DEVICE int rows() const { return machines() + 2 * kPadRows; }
    DEVICE Times load(int at) const { return Times::load(cells, at); }

    // Takes the exchange's next `count` jobs through all machines, and leaves their fronts in the
    // column. Where jobs block, each is a machine behind the one before.
    template <int count>
    DEVICE void follow(int first, Move exchange, int done) {
        const int free = done ? column : heads + first, free_step = done ? kLanes : stride;
        int own[count];
        Times ends[count];
        UNROLL
        for (int r = 0; r < count; ++r)
            own[r] = times + first + exchange.source(done + r) - r * kLate * stride;
        UNROLL_NEVER
        for (int k = 0; k < machines() + count * kLate; ++k) {
            Times freed = k < machines() || !kLate ? load(free + k * free_step) : Times();
            UNROLL
            for (int r = 0; r < count; ++r)
                freed = visit<shop>(ends[r], freed, load(own[r] + k * stride));
            freed.store(cells, column + (k - count * kLate) * kLanes);
        }
    }

    template <int direction, class Offer>
    ROUTINE void sweep_side(int first, int reach, Offer& offer) {
        int done = 0;
        constexpr int kLeftOver =
            kAtOnce > 8 ? kAtOnce / 2 : 0;  // places that are worth a smaller pass
        UNROLL_NEVER
        for (; done + kLeftOver < reach; done += kAtOnce)
            try_places<direction, kAtOnce>(first, done, reach, offer);
        if constexpr (kLeftOver > 0)
            if (done < reach) try_places<direction, kLeftOver>(first, done, reach, offer);
    }

    // One place that a sweep tries for each lane's job, on its way through the machines.
    template <class Cells>
    struct Place {
        Cells passed, inserted, makespan;

        DEVICE void pass(Cells& freed, Cells own, Cells time, Cells far) {
            freed = visit<shop>(passed, freed, time);
            makespan = higher(makespan, visit<shop>(inserted, freed, own) + far);
        }
    };

    // Seen from its end, an order is the same problem with positions and machines reversed.
    template <int direction, int count, class Offer>
    DEVICE void try_places(int first, int done, int reach, Offer& offer) {
        const int step = direction * stride;
        const int origin = (direction > 0 ? 0 : machines() - 1) * stride + first;
        const int next = origin + direction * (done + 1);
        const SweepRows rows{done ? column : (direction > 0 ? heads : tails + 1) + origin,
                             done ? kLanes : step,
                             times + origin,
                             times + next,
                             (direction > 0 ? tails + 1 : heads) + next,
                             step,
                             done + count < reach ? column : -1,
                             machines()};
        auto offer_each = [&](auto makespan_at) {
            UNROLL
            for (int r = 0; r < count; ++r)
                if (done + r < reach) offer(direction * (done + r + 1), makespan_at(r));
        };
        if constexpr (kLate) {  // each place is a machine behind the one before
            Place<Times> places[count];
            UNROLL_NEVER
            for (int k = 0; k < machines() + count + 1; ++k) {
                Times freed = load(rows.free + k * rows.free_step);
                UNROLL
                for (int r = 0; r < count; ++r) {
                    const int row = (k - r) * step, at = row + direction * r;
                    places[r].pass(freed, load(rows.own + row - step).in_registers(),
                                   load(rows.times + at), load(rows.far + at - 2 * step));
                }
                if (rows.freed >= 0) freed.store(cells, column + (k - count) * kLanes);
            }
            offer_each([&](int r) { return places[r].makespan; });
        } else {
            using Own = Strip<Cell, direction, count>;
            Own strip(cells, rows);
            Place<typename Own::Cells> places[Own::kValues];
            UNROLL_NEVER
            for (int k = 0; k < machines() + Own::kLag; ++k) {
                auto freed = strip.open(k);
                const auto own = strip.own();
                UNROLL
                for (int r = 0; r < Own::kValues; ++r)
                    places[r].pass(freed, own, strip.time(r), strip.far(r));
                strip.close(freed);
            }
            offer_each([&](int r) { return Own::at_place(places[r % Own::kValues].makespan, r); });
        }
    }

    // Brings the heads up to date as far as `to`, and the tails as far back as `from`.
    ROUTINE void refresh(int to, int from) {
        sync_lanes();
        if constexpr (shop == kBlocking) {
            for_lanes(2, [&](int side) {
                side ? retrace<-1>(tails_from, from) : retrace<1>(heads_to, to);
            });
            heads_to = higher(heads_to, to), tails_from = lower(tails_from, from);
        }
        while (heads_to < to || tails_from > from) {
            // The two scans share a loop so that each fills the other's waits.
            const bool forward = heads_to < to;
            const bool backward = tails_from > from;
            Times ahead, behind;
            UNROLL_LITTLE
            for (int k = 0; k < machines(); ++k) {
                if (forward) ahead = scan_heads(k, ahead);
                if (backward) behind = scan_tails(machines() - 1 - k, behind);
            }
            if (forward) heads_to = lower(heads_to + kLanes, size);
            if (backward) tails_from = higher(tails_from - kLanes, 0);
            sync_lanes();
        }
    }

    // A machine's idle time so far is a running maximum, so 32 heads take five steps, not 32.
    DEVICE Times scan_heads(int k, Times ready) {
        const int at = k * stride + heads_to;
        const Times before = load(sums + at);
        const Times idle =
            higher(ready, before + Time(cells[heads + at] - cells[sums + at])) - before;
        const Times ends = idle.template running_max<1>() + load(sums + at + 1);
        ends.store(cells, heads + at + 1);
        return ends;
    }

    DEVICE Times scan_tails(int k, Times ready) {
        const int at = k * stride + tails_from;
        const Time total = cells[sums + k * stride + size];
        const Times after = total - load(sums + at - kLanes + 1);
        const Times idle =
            higher(ready, after + Time(cells[tails + at] - total + cells[sums + at])) - after;
        const Times ends = idle.template running_max<-1>() + (total - load(sums + at - kLanes));
        ends.store(cells, tails + at - kLanes);
        return ends;
    }

    // Blocking ties each machine to the next one too, which no scan along a row can follow.
    template <int direction>
    DEVICE void retrace(int from, int to) const {
        const int step = direction * stride, origin = (direction > 0 ? 0 : machines() - 1) * stride;
        for (int i = from; direction * (to - i) > 0; i += direction) {
            Cell* const known = cells + (direction > 0 ? heads : tails) + origin + i;
            const Cell* const job = cells + times + origin + i - (direction < 0);
            pass_job<shop, u32>(
                machines(), [=](int k) { return known[k * step]; },
                [=](int k) { return job[k * step]; },
                [=](int k, u32 freed) { known[k * step + direction] = freed; });
        }
    }

    // The jobs between `from` and `to` each step one place toward `from`.
    template <int direction>
    ROUTINE void slide(int from, int to) {
        const Time distance = direction * (to - from);
        auto slide_row = [&](int row, int sum) {
            const Time own = cells[row + from];
            UNROLL_NEVER
            for (int done = 0; done <= distance; done += kLanes) {
                const int at = direction > 0 ? from + done : from - done - (kLanes - 1);
                const Times gone = direction > 0 ? Time(done) + Times::index()
                                                 : Time(done + kLanes - 1) - Times::index();
                const Times kept = if_less(distance, gone, load(row + at), own);
                const Times moved = if_less(gone, distance, load(row + at + direction), kept);
                Times summed;
                if (sum) {
                    const Times next =
                        load(sum + at + direction) - Time(Time(direction) * u32(own));
                    summed = if_less(gone, distance, next, load(sum + at));
                }
                sync_lanes();
                moved.store(cells, row + at);
                if (sum) summed.store(cells, sum + at);
            }
        };
        sync_lanes();
        slide_row(order, 0);
        UNROLL_NEVER
        for (int k = 0; k < machines(); ++k)
            slide_row(times + k * stride, kLate ? 0 : sums + (direction > 0) + k * stride);
        sync_lanes();
    }
};
