// The kernels as a C library, built once for each instruction set. Each entry point shares
// `items` among `threads`, and gives each thread its own `scratch_bytes` of `scratch`.
#include "cpu/lanes.h"
// The kernels need the lanes first.
#include "shared/anneal.h"
#include "cpu/beam.h"
#include "shared/construct.h"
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

template <class Work>
static void on_threads(int threads, Work work) {
    std::vector<std::thread> others;
    for (int thread = 1; thread < threads; ++thread) others.emplace_back(work, thread);
    work(0);
    for (std::thread& other : others) other.join();
}

template <Shop shop, class Kernel>
static void launch(const Kernel& kernel, int items, int threads, char* scratch, i64 scratch_bytes) {
    std::atomic<int> next{0};
    const int batch = 1 + items / (64 * threads);
    on_threads(threads, [&](int thread) {
        const Kernel own = kernel;  // a copy that no store can alias
        for (int first; (first = next.fetch_add(batch)) < items;)
            for (int item = first; item < lower(first + batch, items); ++item)
                own.template run<shop>(item, scratch + thread * scratch_bytes);
    });
}

template <Shop shop>
static void launch(const GrowBeam& kernel, int, int threads, char* scratch, i64 scratch_bytes) {
    GrowBeam::Team team(threads);
    on_threads(threads, [&](int thread) {
        if constexpr (shop != kNoWait)
            kernel.run<shop>(thread, scratch + thread * scratch_bytes, team);
    });
}

#define ENTRY(Kernel)                                                                      \
    EXPORT void run_##Kernel(const Kernel* kernel, int shop, int items, int threads,       \
                             char* scratch, i64 bytes) {                                   \
        if (shop == kOrdinary) launch<kOrdinary>(*kernel, items, threads, scratch, bytes); \
        if (shop == kBlocking) launch<kBlocking>(*kernel, items, threads, scratch, bytes); \
        if (shop == kNoWait) launch<kNoWait>(*kernel, items, threads, scratch, bytes);     \
    }

ENTRY(Makespans)
ENTRY(MinMax)
ENTRY(Shuffle)
ENTRY(Insert)
ENTRY(Breed)
ENTRY(Survive)
ENTRY(Fittest)
ENTRY(Anneal)
ENTRY(Metropolis)
ENTRY(StartBeam)
ENTRY(GrowBeam)
ENTRY(TraceBeam)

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
