// The CPU's form of a warp: one thread, whose 32 lanes fill one or more SIMD registers.
// cuda/lanes.h offers the same names, and every other kernel file is written against them.
#pragma once
#include "cpu/registers.h"

constexpr int kFixedMachines = 0;  // known only at run time
constexpr bool kLanesAreThreads = false;

// On a GPU, this warp's `bytes` of shared memory.
DEVICE char* near_scratch(int /* bytes */, char* otherwise) { return otherwise; }

// Whether a form is known to hold as the kernel is compiled.
template <Form>
constexpr bool kIsKnown = false;

// Calls work(Flag<holds>()).
template <Form, class Work>
inline void in_form(bool holds, Work work) {
    holds ? work(Flag<true>()) : work(Flag<false>());
}

// What a value is worked on as: narrow values fill fewer registers.
template <class Stored>
using Worked = Stored;

// Held as register-sized parts, because GCC turns a select on a wider vector into scalar code.
template <class T>
struct Lanes {
    typedef T Part __attribute__((vector_size(kRegisterBytes)));
    static constexpr int kPerPart = kRegisterBytes / sizeof(T), kParts = kLanes / kPerPart;
    static constexpr bool kIsFloat = T(0.5) != 0;
    using Indices = typename Counting<kPerPart>::Type;
    Part parts[kParts];

#define EACH_PART(expression)                                   \
    Lanes out;                                                  \
    UNROLL                                                      \
    for (int i = 0; i < kParts; ++i) out.parts[i] = expression; \
    return out;

    DEVICE Lanes(T value = 0) {
        UNROLL
        for (Part& part : parts) part = value - Part{};
    }

    // Reads 32 neighbours at any alignment, converting them to T.
    template <class Stored>
    static DEVICE Lanes load(const Stored* from, int at = 0) {
        EACH_PART(load_part(from + at + i * kPerPart))
    }
    DEVICE void store(T* to, int at = 0) const {
        UNROLL
        for (int i = 0; i < kParts; ++i)
            __builtin_memcpy(to + at + i * kPerPart, &parts[i], sizeof(Part));
    }
    template <class Other>
    static DEVICE Lanes from(Lanes<Other> other) {
        EACH_PART(__builtin_convertvector(other.parts[i], Part))
    }
    template <class Function>
    static DEVICE Lanes of(Function value_of_lane) {
        T values[kLanes];
        for (int lane = 0; lane < kLanes; ++lane) values[lane] = value_of_lane(lane);
        return load(values);
    }
    static DEVICE Lanes index() { EACH_PART(counting(Indices{}) + T(i * kPerPart)) }
    static DEVICE Lanes repeating(int word) {
        typedef int Words __attribute__((vector_size(kRegisterBytes)));
        EACH_PART(Part(word - Words{}))
    }
    // All ones in the lanes whose bit is set, and zero in the others.
    static DEVICE Lanes from_bits(u32 bits) {
        constexpr int kBits = kPerPart < 16 ? kPerPart : 16;
        const Part lane = counting(Indices{}), bit = (T(1) - Part{}) << (lane % kBits);
        EACH_PART(
            Part(((lane < kBits ? T(bits >> i * kPerPart) - Part{} : T(bits >> 16) - Part{}) & bit)
                 != 0))
    }
    // Stops GCC from loading a value again for each use, which slows the sweep by a tenth.
    DEVICE Lanes in_registers() {
#ifdef __AVX2__
        UNROLL
        for (Part& part : parts) asm("" : "+v"(part));
#endif
        return *this;
    }
    DEVICE T get(int lane) const {
        T values[kLanes];
        store(values);
        return values[lane];
    }

    friend DEVICE Lanes operator+(Lanes a, Lanes b) { EACH_PART(a.parts[i] + b.parts[i]) }
    friend DEVICE Lanes operator-(Lanes a, Lanes b) { EACH_PART(a.parts[i] - b.parts[i]) }
    friend DEVICE Lanes operator*(Lanes a, Lanes b) { EACH_PART(a.parts[i] * b.parts[i]) }
    friend DEVICE Lanes operator/(Lanes a, Lanes b) { EACH_PART(a.parts[i] / b.parts[i]) }
    friend DEVICE Lanes operator&(Lanes a, Lanes b) { EACH_PART(a.parts[i] & b.parts[i]) }
    friend DEVICE Lanes gather(const u32* table, Lanes at) {
        EACH_PART(Part(gathered(table, IntRegister(at.parts[i]))))
    }
    friend DEVICE Lanes look_up(const int* row, int size, Lanes at) {
        EACH_PART(Part(looked_up(row, size, IntRegister(at.parts[i]))))
    }
    // For 32-bit lanes: `yes` in those whose bit is set.
    friend DEVICE Lanes if_bit(u32 bits, Lanes yes, Lanes no) {
        const Part bit = (T(1) - Part{}) << counting(Indices{});
        EACH_PART(((T(bits >> i * kPerPart) - Part{}) & bit) != 0 ? yes.parts[i] : no.parts[i])
    }
    DEVICE Lanes operator<<(int bits) const { EACH_PART(parts[i] << bits) }
    DEVICE Lanes operator>>(int bits) const { EACH_PART(parts[i] >> bits) }
    friend DEVICE Lanes higher(Lanes a, Lanes b) { EACH_PART(larger(a.parts[i], b.parts[i])) }
    friend DEVICE Lanes lower(Lanes a, Lanes b) { EACH_PART(smaller(a.parts[i], b.parts[i])) }
    friend DEVICE Lanes if_less(Lanes a, Lanes b, Lanes yes, Lanes no) {
        EACH_PART(a.parts[i] < b.parts[i] ? yes.parts[i] : no.parts[i])
    }

    // For 16-bit lanes: a - b but at least 0, a + b but at most 65,535, and a × b / 65,536.
    friend DEVICE Lanes monus(Lanes a, Lanes b) {
        EACH_PART(monus(ShortRegister(a.parts[i]), ShortRegister(b.parts[i])))
    }
    friend DEVICE Lanes capped_sum(Lanes a, Lanes b) {
        EACH_PART(capped_sum(ShortRegister(a.parts[i]), ShortRegister(b.parts[i])))
    }
    friend DEVICE Lanes high_product(Lanes a, Lanes b) {
        EACH_PART(high_product(ShortRegister(a.parts[i]), ShortRegister(b.parts[i])))
    }

    DEVICE T least() const {
        return across([](auto a, auto b) { return a < b ? a : b; });
    }
    DEVICE T most() const {
        return across([](auto a, auto b) { return a > b ? a : b; });
    }
    // 16-bit lanes add up in 32 bits.
    DEVICE auto sum() const {
        if constexpr (sizeof(T) == 2) {
            T values[kLanes];
            store(values);
            return Lanes<u32>::load(values).sum();
        } else {
            return across([](auto a, auto b) { return a + b; });
        }
    }
    // Each lane's maximum with all lanes before it (direction 1) or after it (direction -1).
    template <int direction>
    DEVICE Lanes running_max() const {
        return running<direction, false>();
    }
    template <int direction = 1>
    DEVICE Lanes running_sum() const {
        return running<direction, true>();
    }
#undef EACH_PART

private:
    template <int direction, bool adds>
    DEVICE Lanes running() const {
        Lanes out;
        UNROLL
        for (int step = 0; step < kParts; ++step) {
            const int i = direction > 0 ? step : kParts - 1 - step;
            out.parts[i] = scan<direction, adds, 1>(parts[i]);
            if (step == 0) continue;
            const Part carry = spread<direction, kPerPart>(out.parts[i - direction], Indices{});
            out.parts[i] = adds ? out.parts[i] + carry : larger(out.parts[i], carry);
        }
        return out;
    }
    template <class Combine>
    DEVICE T across(Combine combine) const {
        Lanes all = *this;
        UNROLL
        for (int half = kParts / 2; half > 0; half /= 2) {
            UNROLL
            for (int i = 0; i < half; ++i)
                all.parts[i] = combine(all.parts[i], all.parts[i + half]);
        }
        return halve<T, kPerPart>(all.parts[0], combine);
    }
    template <int... lane>
    static DEVICE Part counting(Sequence<lane...>) {
        return Part{T(lane)...};
    }
    // Floats compare as their bits do unless both are negative, and whole numbers compare faster.
    static DEVICE Part larger(Part a, Part b) {
        typedef int Bits __attribute__((vector_size(kRegisterBytes)));
        if constexpr (kIsFloat)
            return Part(Bits(a) > Bits(b) ? Bits(a) : Bits(b));
        else
            return a > b ? a : b;
    }
    static DEVICE Part smaller(Part a, Part b) { return a < b ? a : b; }

    template <class Stored>
    static DEVICE Part load_part(const Stored* from) {
        typedef Stored Source __attribute__((vector_size(kPerPart * sizeof(Stored))));
        Source source;
        __builtin_memcpy(&source, from, sizeof source);
        return __builtin_convertvector(source, Part);
    }

    // Sklansky's scan: in each pair of runs, the second takes the first's last lane. Unlike
    // shifting, its first rounds stay within 128 bits, where shuffles are quick.
    template <int direction, bool adds, int run>
    static DEVICE Part scan(Part part) {
        if constexpr (run == kPerPart) {
            return part;
        } else {
            const Part taken = spread<direction, run>(part, Indices{});
            if constexpr (adds)
                part += taken & takers<direction, run>(Indices{});
            else
                part = larger(part, taken);
            return scan<direction, adds, 2 * run>(part);
        }
    }
    template <int direction, int run, int... lane>
    static DEVICE Part takers(Sequence<lane...>) {
        return Part{T(source_lane(direction, run, lane) == lane ? 0 : -1)...};
    }
    static constexpr int source_lane(int direction, int run, int lane) {
        if (direction < 0) return kPerPart - 1 - source_lane(1, run, kPerPart - 1 - lane);
        return run == kPerPart ? run - 1 : lane & run ? lane / run * run - 1 : lane;
    }
    template <int direction, int run, int... lane>
    static DEVICE Part spread(Part part, Sequence<lane...>) {
        return shuffle<source_lane(direction, run, lane)...>(part, part);
    }
};

// How many Lanes<T> a loop can keep in registers.
template <class T>
constexpr int kLanesInRegisters = kRegisters / Lanes<T>::kParts;

DEVICE Lanes<int> widened(Lanes<u32> lanes) { return Lanes<int>::from(lanes); }
DEVICE Lanes<int> widened(Lanes<u16> lanes) {
    Lanes<int> out;
    UNROLL
    for (int i = 0; i < lanes.kParts; ++i)
        widen(lanes.parts[i], out.parts[2 * i], out.parts[2 * i + 1]);
    return out;
}
// In the lanes whose bit is not set.
DEVICE void store_unless(u32 bits, Lanes<int> lanes, int* to) {
    if_bit(bits, Lanes<int>::load(to), lanes).store(to);
}
// The values must fit.
DEVICE void store_narrow(Lanes<int> lanes, u16* to) {
    Lanes<u16> out;
    UNROLL
    for (int i = 0; i < out.kParts; ++i)
        out.parts[i] = narrow(lanes.parts[2 * i], lanes.parts[2 * i + 1]);
    out.store(to);
}
// Above zero in the lanes whose bit is set, and zero in the others.
DEVICE Lanes<int> bits_as_lanes(u32 bits) { return widened(Lanes<u16>::from_bits(bits)); }

DEVICE float square_root(float value) { return __builtin_sqrtf(value); }

// One bit for each lane in which a < b.
DEVICE u32 bits_less(Lanes<u16> a, Lanes<u16> b) {
    u32 bits = 0;
    UNROLL
    for (int i = 0; i < a.kParts; ++i) bits |= bits_less(a.parts[i], b.parts[i]) << i * a.kPerPart;
    return bits;
}

DEVICE u32 bits_less(Lanes<u32> a, Lanes<u32> b) {
    u32 flags[kLanes];
    if_less(a, b, 0u, 1u).store(flags);
    return bits_less(Lanes<u16>::load(flags), 1);
}

DEVICE bool any_less(Lanes<int> a, Lanes<int> b) {
    IntRegister found{};
    UNROLL
    for (int i = 0; i < a.kParts; ++i) found |= a.parts[i] < b.parts[i];
    return bits_less(ShortRegister{}, ShortRegister(found));
}

// Memory that one lane wrote is ready for the others.
DEVICE void sync_lanes() {}

// Calls work(0) to work(count - 1), shared among the lanes. None may depend on another.
template <class Work>
DEVICE void for_lanes(int count, Work work) {
#ifndef __clang__
#pragma GCC ivdep
#endif
    for (int i = 0; i < count; ++i) work(i);
}

// Calls work(lane) in each lane whose bit is set. No lane waits for another.
template <class Work>
DEVICE void for_bits(u32 bits, Work work) {
    for (; bits; bits &= bits - 1) work(__builtin_ctz(bits));
}
DEVICE void mark_lane(u32* word, int lane) { *word |= 1u << lane; }

// Calls work() in one lane only.
template <class Work>
DEVICE void once(Work work) {
    work();
}

// Combines value(0) to value(count - 1), in any order. Every lane gets the result.
template <class T, class Combine, class Value>
DEVICE T fold(int count, T neutral, Combine combine, Value value) {
    for (int i = 0; i < count; ++i) neutral = combine(neutral, value(i));
    return neutral;
}

// May copy up to seven words more.
DEVICE void copy_words(const u32* from, u32* to, int count) {
    for (int i = 0; i < count; i += 8) {
        __builtin_memcpy(to + i, from + i, 8 * sizeof(u32));
        asm("");  // or the loop becomes a call, which costs more than these few words
    }
}

DEVICE void set_bits(u32* word, u32 bits) {
    if (bits & ~__atomic_load_n(word, __ATOMIC_RELAXED))
        __atomic_fetch_or(word, bits, __ATOMIC_RELAXED);
}
// Only the thread that chooses a layer's children calls this.
DEVICE void lower_to(u64* word, u64 value) { *word = value < *word ? value : *word; }
DEVICE int lowest_bit(u32 bits) { return __builtin_ctz(bits); }
DEVICE int highest_bit(u32 bits) { return 31 - __builtin_clz(bits); }
DEVICE int count_bits(u32 bits) { return __builtin_popcount(bits); }
