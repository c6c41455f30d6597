// What runs on any processor: the threads' waiting room, and the question of which kernels can run.
#include "cpu/export.h"
#include "cpu/threads.h"

#ifdef __x86_64__
#include <cpuid.h>
#endif

static_assert(__cplusplus >= 201703, "the kernels need C++17");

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
