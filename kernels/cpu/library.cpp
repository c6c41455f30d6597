// The kernels as a C library, built once for each instruction set. It needs no C++ runtime.
#include "cpu/lanes.h"
// The kernels need the lanes first.
#include "cpu/beam.h"
#include "cpu/explore.h"
#include "cpu/makespans.h"
#include "cpu/polish.h"
#include "shared/anneal.h"
#include "shared/construct.h"
#include "shared/general/anneal.h"
#include "shared/general/stage_anneal.h"
#include "shared/genetic.h"
#include "shared/makespan.h"

#ifdef __x86_64__
#include <cpuid.h>
#endif

#ifdef _WIN32
#define EXPORT extern "C" __declspec(dllexport)
#else
#define EXPORT extern "C" __attribute__((visibility("default")))
#endif

// Zig takes minutes to build Windows' start-up code, of which we need only these two.
#ifdef BARE_DLL
extern "C" int DllMainCRTStartup(void*, unsigned, void*) { return 1; }
// Touches each page of a large new frame, whose size is in rax, so that the stack grows to hold it.
asm(R"(.text; .globl ___chkstk_ms
___chkstk_ms: push %rax; push %rcx; lea 24(%rsp), %rcx
1:  sub $4096, %rcx; test %al, (%rcx); sub $4096, %rax; ja 1b
    pop %rcx; pop %rax; ret)");
#endif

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

template <Shop shop>
static void launch(const GrowBeams& kernel, int, int, Team team) {
    if constexpr (shop != kNoWait) kernel.growth.launch<shop, Beam>(kernel.beams, team);
}

template <Shop shop>
static void launch(const GrowForward& kernel, int, int, Team team) {
    kernel.growth.launch<shop, ForwardBeam>(kernel.beams, team);
}

#define ENTRY(Kernel)                                                                        \
    EXPORT void run_##Kernel(const Kernel* kernel, int shop, int first, int end, Pool* pool, \
                             int threads, char* scratch, i64 scratch_bytes) {                \
        const Team team{pool, threads, scratch, scratch_bytes};                              \
        if (shop == kOrdinary) launch<kOrdinary>(*kernel, first, end, team);                 \
        if (shop == kBlocking) launch<kBlocking>(*kernel, first, end, team);                 \
        if (shop == kNoWait) launch<kNoWait>(*kernel, first, end, team);                     \
    }

ENTRY(CheckOrders)
ENTRY(Makespans)
ENTRY(MakespansAcross)
ENTRY(MinMax)
ENTRY(Shuffle)
ENTRY(Insert)
ENTRY(Breed)
ENTRY(Survive)
ENTRY(Fittest)
ENTRY(Anneal)
ENTRY(Metropolis)
ENTRY(StartBeams)
ENTRY(GrowBeams)
ENTRY(ScoreLeaves)
ENTRY(TraceBeams)
ENTRY(Explore)
ENTRY(GeneralCosts)
ENTRY(GeneralInsert)
ENTRY(GeneralMetropolis)
ENTRY(GeneralAnneal)
ENTRY(StageAnneal)
ENTRY(Polish)
ENTRY(StartForward)
ENTRY(GrowForward)
ENTRY(ScoreForward)
ENTRY(TraceForward)

EXPORT void serve(Pool* pool) { pool->serve(); }

// The widest registers that both the processor and the operating system support, in bytes.
EXPORT int widest_registers() {
#ifdef __x86_64__
    u32 a, b, c, d, saved;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE)) return 16;
    __asm__("xgetbv" : "=a"(saved), "=d"(d) : "c"(0));
    if (!__get_cpuid_count(7, 0, &a, &b, &c, &d)) return 16;
    const u32 avx2 = bit_AVX2 | bit_BMI | bit_BMI2;
    const u32 avx512 = avx2 | bit_AVX512F | bit_AVX512BW | bit_AVX512DQ | bit_AVX512VL;
    if ((b & avx512) == avx512 && (saved & 0xe6) == 0xe6) return 64;
    if ((b & avx2) == avx2 && (saved & 6) == 6) return 32;
#endif
    return 16;
}
