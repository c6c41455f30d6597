// Any shop, as chains of operations that each have a choice of machines. A member is a list: every
// operation once, by the option chosen for it, after those before it in its job. Each machine takes
// its operations as they are listed, so timing only ever appends to a machine.
#pragma once
#include "shared/general/constraints.h"

struct alignas(16) Option {
    int machine;
    int time;
    int operation;
    int setups;  // where its row of `Routes.setups` starts
};

struct Operation {
    int job;
    int family;
    int first_option;
    int end_option;
    int step;  // how many of its job's come before it
    int rest;  // and after it
};

struct Routes {
    Ranking ranking;
    const Option* options;
    const Operation* operations;  // job by job
    const int* firsts;            // (jobs + 1): each job's first operation
    // Rows by machine and next family, with a cell for each previous one, and then 32 more.
    const int* setups;
    int family_count;  // the last stands for none
    int jobs;
    int machines;
    int length;  // of a list

    DEVICE int no_family() const { return family_count - 1; }
    DEVICE const Operation& operation_of(int option) const {
        return operations[options[option].operation];
    }

    // An operation's best option is the one on which it ends soonest. A setup counts thrice, since
    // it also costs the jobs that follow. Machines' states lie `stride` apart.
    DEVICE u64 rank(int chosen, int ready, const int* free, const int* families, int stride) const {
        const Option option = options[chosen];
        const u32 setup = setups[option.setups + families[option.machine * stride]];
        const u32 end =
            Constraints::run<u32>(ready, free[option.machine * stride], setup, option.time);
        return u64(end + 2 * setup) << 32 | chosen;
    }
};

// Hands out a kernel's scratch, in whole cache lines.
struct Scratch {
    char* next;

    template <class T = int>
    DEVICE T* take(i64 count) {
        T* const taken = reinterpret_cast<T*>(next);
        next += (count * sizeof(T) + 63) & ~63ull;
        return taken;
    }
};

constexpr int shop_floor_bytes(int jobs, int machines) { return 4 * (jobs + 2 * machines) + 192; }

// The machines and jobs, part way through a list. One warp.
struct ShopFloor {
    const Routes& routes;
    int *const ready, *const free, *const families;

    DEVICE ShopFloor(const Routes& routes, Scratch scratch)
        : routes(routes),
          ready(scratch.take(routes.jobs)),
          free(scratch.take(routes.machines)),
          families(scratch.take(routes.machines)) {
        for_lanes(routes.jobs, [&](int job) { ready[job] = routes.ranking.release[job]; });
        for_lanes(routes.machines, [&](int k) { free[k] = 0, families[k] = routes.no_family(); });
    }

    // Appends a part of a list, and calls started(position, time) for each of its operations.
    template <class Started>
    DEVICE Totals append(const int* list, int first, int end, Started started) const {
        Totals totals{};
        in_turn(first, end, [&](Turn turn) {
            const Option option = routes.options[list[turn.at]];
            const Operation own = routes.operations[option.operation];
            const int k = option.machine;
            int arrival = ready[own.job], since = free[k], family = families[k];
            const Kin in_job = turn.kin(own.job, routes.jobs),
                      on_machine = turn.kin(k, routes.machines);
            const int setup =
                routes.setups[option.setups + turn.from({on_machine.before, family}, own.family)];
            const int end = turn.settle({in_job.before, arrival}, {on_machine.before, since}, [&] {
                return Constraints::run(arrival, since, setup, option.time);
            });
            if (in_job.is_last) ready[own.job] = end;
            if (on_machine.is_last) free[k] = end, families[k] = own.family;
            started(turn.at, end - option.time);
            if (!turn.is_own) return;
            totals.of[kSetups] += setup;
            if (!own.rest) routes.ranking.add(totals, own.job, end);
        });
        return totals.of_all_lanes();
    }
};

struct ListCosts {
    Routes routes;
    const int* orders;  // (members, length)
    i64* costs;

    template <Shop>
    ROUTINE void run(int member, char* scratch) const {
        const int* const list = orders + i64(member) * routes.length;
        const Totals totals =
            ShopFloor(routes, {scratch}).append(list, 0, routes.length, [](int, int) {});
        once([&] { costs[member] = routes.ranking.cost(totals); });
    }
};

// From an order of jobs to a list, with each job placed whole.
struct PlaceJobs {
    Routes routes;
    const int* orders;  // (members, jobs)
    int* lists;         // (members, length)

    template <Shop>
    ROUTINE void run(int member, char* scratch) const {
        const ShopFloor floor(routes, {scratch});
        int* next = lists + i64(member) * routes.length;
        for (int position = 0; position < routes.jobs; ++position) {
            const int job = orders[i64(member) * routes.jobs + position];
            for (int i = routes.firsts[job], end = floor.ready[job]; i < routes.firsts[job + 1];
                 ++i, ++next) {
                const Operation own = routes.operations[i];
                const u32 chosen = min_of(own.end_option - own.first_option, [&](int n) {
                    return routes.rank(own.first_option + n, end, floor.free, floor.families, 1);
                });
                const Option option = routes.options[chosen];
                const int k = option.machine,
                          setup = routes.setups[option.setups + floor.families[k]];
                end = Constraints::run(end, floor.free[k], setup, option.time);
                once([&] { *next = chosen, floor.free[k] = end, floor.families[k] = own.family; });
            }
        }
    }
};
