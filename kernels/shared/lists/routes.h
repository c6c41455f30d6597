// Any shop, as chains of operations that each have a choice of machines. A member is a list: every
// operation once, by the option chosen for it, after those before it in its job. Each machine takes
// its operations as they are listed, so timing only ever appends to a machine.
#pragma once
#include "shared/general/constraints.h"

struct Option {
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

    // The option on which an operation ends soonest. A setup counts thrice, since it also costs
    // the jobs that follow. Machines' states lie `stride` apart.
    DEVICE int best_option(const Operation& operation, int ready, const int* free,
                           const int* families, int stride) const {
        u64 best = ~0ull;
        for (int i = operation.first_option; i < operation.end_option; ++i) {
            const Option option = options[i];
            const u32 setup = setups[option.setups + families[option.machine * stride]];
            const u32 end =
                Constraints::run<u32>(ready, free[option.machine * stride], setup, option.time);
            best = lower(best, u64(end + 2 * setup) << 32 | i);
        }
        return u32(best);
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

// The machines and jobs, part way through a list. One lane.
struct ShopFloor {
    const Routes& routes;
    int *const ready, *const free, *const families;
    Totals totals{};

    DEVICE ShopFloor(const Routes& routes, Scratch scratch)
        : routes(routes),
          ready(scratch.take(routes.jobs)),
          free(scratch.take(routes.machines)),
          families(scratch.take(routes.machines)) {
        for (int job = 0; job < routes.jobs; ++job) ready[job] = routes.ranking.release[job];
        for (int k = 0; k < routes.machines; ++k) free[k] = 0, families[k] = routes.no_family();
    }

    // Returns its start.
    DEVICE int append(int chosen) {
        const Option option = routes.options[chosen];
        const Operation& operation = routes.operations[option.operation];
        const int k = option.machine, setup = routes.setups[option.setups + families[k]];
        const int end = Constraints::run(ready[operation.job], free[k], setup, option.time);
        ready[operation.job] = free[k] = end, families[k] = operation.family;
        totals.of[kSetups] += setup;
        if (!operation.rest) routes.ranking.add(totals, operation.job, end);
        return end - option.time;
    }
};

struct ListCosts {
    Routes routes;
    const int* orders;  // (members, length)
    i64* costs;

    template <Shop>
    ROUTINE void run(int member, char* scratch) const {
        once([&] {
            ShopFloor floor(routes, {scratch});
            for (int i = 0; i < routes.length; ++i)
                floor.append(orders[i64(member) * routes.length + i]);
            costs[member] = routes.ranking.cost(floor.totals);
        });
    }
};

// From an order of jobs to a list, with each job placed whole.
struct PlaceJobs {
    Routes routes;
    const int* orders;  // (members, jobs)
    int* lists;         // (members, length)

    template <Shop>
    ROUTINE void run(int member, char* scratch) const {
        once([&] {
            ShopFloor floor(routes, {scratch});
            int* next = lists + i64(member) * routes.length;
            for (int position = 0; position < routes.jobs; ++position) {
                const int job = orders[i64(member) * routes.jobs + position];
                for (int i = routes.firsts[job]; i < routes.firsts[job + 1]; ++i) {
                    *next = routes.best_option(routes.operations[i], floor.ready[job], floor.free,
                                               floor.families, 1);
                    floor.append(*next++);
                }
            }
        });
    }
};
