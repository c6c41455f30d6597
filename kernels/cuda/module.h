// The ways to make a kernel a CUDA entry point, which takes its own struct and a Launch, by value.
// Python adds one line of cuda/entries.h to this, so that only the kernels in use are compiled.
#pragma once
#include "cuda/fractions.h"
#include "cuda/strip.h"
#include "cuda/turns.h"
// The kernels need the lanes first.
#include "shared/anneal.h"
#include "cuda/beam.h"
#include "shared/construct.h"
#include "shared/explore.h"
#include "shared/general/anneal.h"
#include "shared/general/exact_anneal.h"
#include "shared/genetic.h"
#include "shared/holding/anneal.h"
#include "shared/lists/anneal.h"
#include "shared/lists/tabu.h"
#include "shared/makespan.h"
#include "shared/plant/anneal.h"

struct Launch {
    u8* scratch;        // global: (warps in the grid, scratch_bytes)
    u64 scratch_bytes;  // for each warp
    int first_item;
    int last_item;
};

template <bool in_shared, class Kernel>
DEVICE void on_warps(const Kernel& kernel, const Launch& launch) {
    const int warp = blockIdx.x * block_warps() + this_warp(), warps = gridDim.x * block_warps();
    char* const scratch = in_shared
        ? reinterpret_cast<char*>(shared_words) + this_warp() * u32(launch.scratch_bytes)
        : reinterpret_cast<char*>(launch.scratch) + warp * launch.scratch_bytes;
    for (int item = launch.first_item + warp; item < launch.last_item; item += warps)
        kernel.template run<Shop(SHOP)>(item, scratch);
}

template <class Kernel>
DEVICE void on_lanes(const Kernel& kernel, const Launch& launch) {
    const int first = launch.first_item + blockIdx.x * blockDim.x + threadIdx.x;
    for (int item = first; item < launch.last_item; item += gridDim.x * blockDim.x)
        kernel.template run<Shop(SHOP)>(item, nullptr);
}

template <class Kernel>
DEVICE void on_lanes_with_shared_times(Kernel kernel, const Launch& launch) {
    const int words = kernel.problem.job(kernel.problem.jobs) - kernel.problem.times;
    for (int i = threadIdx.x; i < words; i += blockDim.x) shared_words[i] = kernel.problem.times[i];
    __syncthreads();
    kernel.problem.times = shared_words;
    on_lanes(kernel, launch);
}

// The bounds leave registers for so many `blocks` on a multiprocessor: 16 warps, or fewer.
#define ENTRY(name, Kernel, threads, blocks)                      \
    extern "C" __global__ void __launch_bounds__(threads, blocks) \
        run_##name(const Kernel kernel, const Launch launch)
#define ON_LANES(Kernel) \
    ENTRY(Kernel, Kernel, 128, 4) { on_lanes(kernel, launch); }
#define ON_LANES_SHARED(Kernel) \
    ENTRY(Kernel##_shared, Kernel, 128, 4) { on_lanes_with_shared_times(kernel, launch); }
#define ON_WARPS(Kernel) \
    ENTRY(Kernel, Kernel, 128, 4) { on_warps<false>(kernel, launch); }
#define ON_FEWER_WARPS(Kernel) \
    ENTRY(Kernel, Kernel, 128, 3) { on_warps<false>(kernel, launch); }
#define ON_WARPS_SHARED(Kernel) \
    ENTRY(Kernel##_shared, Kernel, 128, 4) { on_warps<true>(kernel, launch); }
#define ON_BLOCKS(Kernel) \
    ENTRY(Kernel, Kernel, 512, 1) { kernel.run<Shop(SHOP)>(blockIdx.x, shared_words); }
