// The kernels as CUDA entry points. Each takes its own struct and a Launch, by value. A name that
// ends in _shared keeps its working tables in dynamic shared memory, and its twin in global memory.
#pragma once
#include "cuda/lanes.h"
// The kernels need the lanes first.
#include "shared/anneal.h"
#include "cuda/beam.h"
#include "shared/construct.h"
#include "shared/genetic.h"
#include "shared/makespan.h"

struct Launch {
    u8* scratch;        // global: (warps in the grid, scratch_bytes)
    u64 scratch_bytes;  // for each warp
    int first_item;
    int last_item;
};

extern __shared__ u32 shared_words[];

template <bool in_shared, class Kernel>
DEVICE void on_warps(const Kernel& kernel, const Launch& launch) {
    const int warps = blockDim.x / kLanes, in_block = threadIdx.x / kLanes;
    const int warp = blockIdx.x * warps + in_block;
    char* const scratch = in_shared
        ? reinterpret_cast<char*>(shared_words) + in_block * u32(launch.scratch_bytes)
        : reinterpret_cast<char*>(launch.scratch) + warp * launch.scratch_bytes;
    for (int item = launch.first_item + warp; item < launch.last_item; item += gridDim.x * warps)
        kernel.template run<Shop(SHOP)>(item, scratch);
}

template <class Kernel>
DEVICE void on_lanes(const Kernel& kernel, const Launch& launch) {
    const int first = launch.first_item + blockIdx.x * blockDim.x + threadIdx.x;
    for (int item = first; item < launch.last_item; item += gridDim.x * blockDim.x)
        kernel.template run<Shop(SHOP)>(item, nullptr);
}

#define ENTRY(name, Kernel)                              \
    extern "C" __global__ void __launch_bounds__(128, 4) \
        run_##name(const Kernel kernel, const Launch launch)
#define ON_LANES(Kernel) \
    ENTRY(Kernel, Kernel) { on_lanes(kernel, launch); }
#define ON_WARPS(Kernel) \
    ENTRY(Kernel, Kernel) { on_warps<false>(kernel, launch); }
#define ON_WARPS_WITH_SCRATCH(Kernel) \
    ON_WARPS(Kernel)                  \
    ENTRY(Kernel##_shared, Kernel) { on_warps<true>(kernel, launch); }

ON_LANES(CheckOrders)
ON_LANES(Makespans)
ON_WARPS(MinMax)
ON_LANES(Shuffle)
ON_WARPS_WITH_SCRATCH(Insert)
ON_LANES(Breed)
ON_WARPS(Survive)
ON_WARPS(Fittest)
ON_WARPS_WITH_SCRATCH(Anneal)
ON_WARPS_WITH_SCRATCH(Metropolis)
ON_WARPS_WITH_SCRATCH(StartBeams)
ON_WARPS_WITH_SCRATCH(ExpandNodes)
ON_WARPS_WITH_SCRATCH(CountDigits)
ON_WARPS(TallyChildren)
ON_WARPS(LinkChildren)
ON_WARPS_WITH_SCRATCH(OpenLayers)
ON_WARPS(TraceBeams)

ENTRY(Makespans_shared, Makespans) {
    const int words = kernel.problem.job(kernel.problem.jobs) - kernel.problem.times;
    for (int i = threadIdx.x; i < words; i += blockDim.x) shared_words[i] = kernel.problem.times[i];
    __syncthreads();
    Makespans staged = kernel;
    staged.problem.times = shared_words;
    on_lanes(staged, launch);
}
