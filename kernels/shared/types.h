// Sizes that the CPU and the GPU agree on. NVRTC has no <cstdint>.
#pragma once

using u8 = unsigned char;
using u16 = unsigned short;
using u32 = unsigned int;
using u64 = unsigned long long;
using i64 = long long;

constexpr int kLanes = 32;

// Some kernels have two forms. A CPU has both, and a GPU compiles the one that its problem needs:
// see `in_form`, and `Build` in Python.
enum Form { kNarrowCells, kSetupTimes, kWrappingLeads, kLikeMachines, kFewNodes, kPairedCells };

template <bool value>
struct Flag {
    static constexpr bool holds = value;
};
template <class Yes, class No>
Yes either(Flag<true>);
template <class Yes, class No>
No either(Flag<false>);
template <bool condition, class Yes, class No>
using Either = decltype(either<Yes, No>(Flag<condition>()));
