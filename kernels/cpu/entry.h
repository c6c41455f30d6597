// Makes a kernel a C function. Each .cpp file but the host's is a library for one instruction set,
// so that they compile side by side.
#pragma once
#include "cpu/export.h"
#include "cpu/fractions.h"
#include "cpu/strip.h"
#include "cpu/threads.h"
#include "cpu/turns.h"
// The kernels need the lanes first.
#include "shared/shop.h"

template <Shop shop, class Kernel>
static void launch(const Kernel& kernel, int next, int end, Team team) {
    const int batch = 1 + (end - next) / (64 * team.threads);
    team.run([&](int, char* scratch) {
        const Kernel own = kernel;  // a copy that no store can alias
        for (int first; (first = fetch_add(next, batch)) < end;)
            for (int item = first; item < lower(first + batch, end); ++item)
                own.template run<shop>(item, scratch);
    });
}

#define ENTRY(Kernel)                                                                        \
    EXPORT void run_##Kernel(const Kernel* kernel, int shop, int first, int end, Pool* pool, \
                             int threads, char* scratch, i64 scratch_bytes) {                \
        const Team team{pool, threads, scratch, scratch_bytes};                              \
        if (shop == kOrdinary) launch<kOrdinary>(*kernel, first, end, team);                 \
        if (shop == kBlocking) launch<kBlocking>(*kernel, first, end, team);                 \
        if (shop == kNoWait) launch<kNoWait>(*kernel, first, end, team);                     \
    }
