// Small helpers, for single values and across the lanes of a warp.
#pragma once

template <class T>
DEVICE constexpr T higher(T a, T b) {
    return a > b ? a : b;
}
template <class T>
DEVICE constexpr T lower(T a, T b) {
    return a < b ? a : b;
}
template <class T>
DEVICE void exchange(T& a, T& b) {
    const T kept = a;
    a = b, b = kept;
}

template <class T>
DEVICE T sum_across(T own) {
    return across_lanes(own, [](T a, T b) { return a + b; });
}
template <class T>
DEVICE T least_across(T own) {
    return across_lanes(own, [](T a, T b) { return lower(a, b); });
}
template <class T>
DEVICE T most_across(T own) {
    return across_lanes(own, [](T a, T b) { return higher(a, b); });
}

template <class Value>
DEVICE u32 sum_of(int count, Value value) {
    return fold(count, 0u, [](u32 a, u32 b) { return a + b; }, value);
}
template <class Value>
DEVICE u32 max_of(int count, Value value) {
    return fold(count, 0u, [](u32 a, u32 b) { return higher(a, b); }, value);
}
template <class Value>
DEVICE u64 min_of(int count, Value value) {
    return fold(count, ~0ull, [](u64 a, u64 b) { return lower(a, b); }, value);
}
// Where the least value is, and the first such place on a tie.
template <class Value>
DEVICE int first_least(int count, Value value) {
    const u64 least = min_of(count, value);
    return min_of(count, [&](int i) { return u64(value(i)) == least ? i : count; });
}
