// Just enough of CUDA to run our kernels on a CPU. Each CUDA thread is a fiber that runs alone,
// for as long as it can: until a shuffle, a ballot or a barrier, where it waits for the others.
// That is as far from lockstep as a GPU may stray, so a missing barrier gives a wrong answer.
#pragma once
#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <cstring>
#include <numeric>
#include <random>
#include <vector>
#ifndef __x86_64__
#include <ucontext.h>
#endif

#define __device__
#define __global__
#define __shared__
#define __forceinline__ inline
#define __launch_bounds__(...)
#define UNROLL
#define shared_words (*emulated_shared_words)  // turns the kernels' declaration into a pointer's

struct alignas(16) float4 {
    float x, y, z, w;
};
struct alignas(16) uint4 {
    unsigned x, y, z, w;
};
struct Dim {
    unsigned x;
};
Dim threadIdx, blockIdx, blockDim, gridDim;
unsigned (*emulated_shared_words)[];

namespace emulator {

enum State { kReady, kDone, kWarpBarrier, kBlockBarrier, kShuffle, kBallot };
enum LaneOrder { kForward, kReversed, kShuffled };
enum Fault { kNone, kDiverged, kSharedOverrun };
constexpr size_t kStackBytes = 1 << 17;

#ifdef __x86_64__
// swapcontext makes a system call each time, which would be most of the emulator's work.
struct Context {
    void* stack;
};
extern "C" void switch_context(Context* from, Context* to);
asm(R"(.text
.local switch_context
switch_context:
    push %rbp; push %rbx; push %r12; push %r13; push %r14; push %r15
    mov %rsp, (%rdi); mov (%rsi), %rsp
    pop %r15; pop %r14; pop %r13; pop %r12; pop %rbx; pop %rbp
    ret)");
void prepare(Context& context, char* stack, void (*entry)()) {
    void** top = reinterpret_cast<void**>(stack + kStackBytes) - 2;
    *top = reinterpret_cast<void*>(entry);
    context.stack = top - 6;
}
#else
using Context = ucontext_t;
void switch_context(Context* from, Context* to) { swapcontext(from, to); }
void prepare(Context& context, char* stack, void (*entry)()) {
    getcontext(&context);
    context.uc_stack = {stack, 0, kStackBytes};
    makecontext(&context, entry, 0);
}
#endif

struct Thread {
    Context context;
    State state;
    uint64_t offered, seen[32];
    char* stack = static_cast<char*>(malloc(kStackBytes));
};

Thread threads[512];
Context scheduler;
void (*body)(void**);
void** arguments;

void wait(State state) {
    threads[threadIdx.x].state = state;
    switch_context(&threads[threadIdx.x].context, &scheduler);
}

// Every lane of the warp offers a value, and gets all 32.
template <class T>
const uint64_t* exchange(State state, unsigned mask, T value) {
    if (mask != 0xffffffff) abort();
    Thread& thread = threads[threadIdx.x];
    thread.offered = 0;
    memcpy(&thread.offered, &value, sizeof value);
    wait(state);
    return threads[threadIdx.x / 32 * 32].seen;
}

template <class T>
T shuffle(unsigned mask, T value, unsigned source) {
    const uint64_t* all = exchange(kShuffle, mask, value);
    if (source < 32) memcpy(&value, all + source, sizeof value);
    return value;
}

// Lets a warp go on if all its lanes wait for the same thing.
bool release(Thread* warp) {
    if (warp->state == kDone || warp->state == kBlockBarrier) return false;
    if (!std::all_of(warp, warp + 32, [&](Thread& t) { return t.state == warp->state; }))
        return false;
    for (int lane = 0; lane < 32; ++lane)
        warp->seen[lane] = warp[lane].offered, warp[lane].state = kReady;
    return true;
}

Fault run_block(LaneOrder lane_order) {
    static std::minstd_rand random;
    const int count = blockDim.x;
    std::vector<int> order(count);
    std::iota(order.begin(), order.end(), 0);
    if (lane_order == kReversed) std::reverse(order.begin(), order.end());
    for (int i : order) {
        threads[i].state = kReady;
        prepare(threads[i].context, threads[i].stack, [] { body(arguments), wait(kDone); });
    }
    auto all_are = [&](State state) {
        return std::all_of(threads, threads + count, [&](Thread& t) { return t.state == state; });
    };
    while (true) {
        if (lane_order == kShuffled) std::shuffle(order.begin(), order.end(), random);
        for (int i : order)
            if (threads[i].state == kReady)
                threadIdx.x = i, switch_context(&scheduler, &threads[i].context);
        bool moved = false;
        for (int first = 0; first < count; first += 32) moved |= release(threads + first);
        if (moved) continue;
        if (!all_are(kBlockBarrier)) return all_are(kDone) ? kNone : kDiverged;
        for (int i : order) threads[i].state = kReady;
    }
}

Fault launch(void (*kernel)(void**), void** kernel_arguments, int grid, int block, int shared_bytes,
             LaneOrder lane_order) {
#ifdef __SANITIZE_ADDRESS__
    constexpr size_t guard = 0;  // the sanitizer sees even a read past the end
#else
    constexpr size_t guard = 1 << 15;
#endif
    body = kernel, arguments = kernel_arguments, gridDim.x = grid, blockDim.x = block;
    for (int index = 0; index < grid; ++index) {
        blockIdx.x = lane_order == kForward ? index : grid - 1 - index;
        std::vector<char> shared(shared_bytes + guard, 0x5b);  // a block finds rubbish there
        emulated_shared_words = reinterpret_cast<unsigned (*)[]>(shared.data());
        if (const Fault fault = run_block(lane_order)) return fault;
        if (size_t(std::count(shared.end() - guard, shared.end(), 0x5b)) < guard)
            return kSharedOverrun;
    }
    return kNone;
}

template <class First, class Second>
void call(void (*kernel)(First, Second), void** arguments) {
    First first;
    Second second;
    memcpy(&first, arguments[0], sizeof first), memcpy(&second, arguments[1], sizeof second);
    kernel(first, second);
}

template <class First, class Second>
bool takes(void (*)(First, Second), const int* sizes) {
    return sizes[0] == sizeof(First) && sizes[1] == sizeof(Second);
}

}  // namespace emulator

// Returns a Fault, or -1 if the arguments aren't of the sizes that the kernel declares.
#define EMULATE(kernel)                                                                           \
    extern "C" int emulate_##kernel(void** arguments, const int* sizes, int grid, int block,      \
                                    int shared_bytes, emulator::LaneOrder lane_order) {           \
        if (!emulator::takes(kernel, sizes)) return -1;                                           \
        return emulator::launch([](void** all) { emulator::call(kernel, all); }, arguments, grid, \
                                block, shared_bytes, lane_order);                                 \
    }

inline void __syncwarp() { emulator::wait(emulator::kWarpBarrier); }
inline void __syncthreads() { emulator::wait(emulator::kBlockBarrier); }
template <class T>
T __shfl_sync(unsigned mask, T value, int lane) {
    return emulator::shuffle(mask, value, lane & 31);
}
template <class T>
T __shfl_xor_sync(unsigned mask, T value, int bits) {
    return emulator::shuffle(mask, value, threadIdx.x % 32 ^ bits);
}
template <class T>
T __shfl_up_sync(unsigned mask, T value, unsigned gap) {
    return emulator::shuffle(mask, value, threadIdx.x % 32 - gap);
}
template <class T>
T __shfl_down_sync(unsigned mask, T value, unsigned gap) {
    return emulator::shuffle(mask, value, threadIdx.x % 32 + gap);
}
inline unsigned __ballot_sync(unsigned mask, bool vote) {
    const uint64_t* votes = emulator::exchange(emulator::kBallot, mask, vote);
    unsigned bits = 0;
    for (int lane = 0; lane < 32; ++lane) bits |= unsigned(votes[lane]) << lane;
    return bits;
}
inline void __threadfence() {}
template <class T>
T atomicAdd(T* word, T value) {
    return (*word += value) - value;
}
template <class T>
void atomicMin(T* word, T value) {
    *word = std::min(*word, value);
}
inline void atomicOr(unsigned* word, unsigned bits) { *word |= bits; }
using std::max, std::min;
inline unsigned __float_as_uint(float value) { return __builtin_bit_cast(unsigned, value); }
inline float __fmaf_rd(float a, float b, float c) {
    const double exact = double(a) * b + c;  // for the values that we give it
    return float(exact) > exact ? nextafterf(float(exact), -INFINITY) : float(exact);
}
inline unsigned __vadd2(unsigned a, unsigned b) {
    return ((a >> 16) + (b >> 16)) << 16 | uint16_t(a + b);
}
inline unsigned __vmaxu2(unsigned a, unsigned b) {
    return max(a >> 16, b >> 16) << 16 | max(a & 0xffff, b & 0xffff);
}
inline int __ffs(unsigned bits) { return __builtin_ffs(bits); }
inline int __clz(unsigned bits) { return __builtin_clz(bits); }
inline int __popc(unsigned bits) { return __builtin_popcount(bits); }
