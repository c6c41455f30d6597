// Resident threads, with no runtime library. Python starts them, and they wait in `serve`. A launch
// never needs one: its own thread does whatever work no other comes for.
#pragma once
#include "shared/types.h"

#ifdef _WIN32
extern "C" __declspec(dllimport) int __stdcall SwitchToThread();
inline void yield_core() { SwitchToThread(); }
#else
#include <sched.h>
inline void yield_core() { sched_yield(); }
#endif

inline int load(const int& word) { return __atomic_load_n(&word, __ATOMIC_ACQUIRE); }
inline void store(int& word, int value) { __atomic_store_n(&word, value, __ATOMIC_RELEASE); }
inline int fetch_add(int& word, int more) {
    return __atomic_fetch_add(&word, more, __ATOMIC_ACQ_REL);
}

// Counts down, but not past zero. Returns the count before, or 0 if there was none to take.
inline int take_one(int& count) {
    int seen = load(count);
    while (seen > 0
           && !__atomic_compare_exchange_n(&count, &seen, seen - 1, true, __ATOMIC_ACQ_REL,
                                           __ATOMIC_ACQUIRE)) {
    }
    return seen > 0 ? seen : 0;
}

// Spins, and now and then gives way, in case the thread that it waits for has no core.
struct Backoff {
    int spins = 0;

    void wait() {
#if defined(__x86_64__)
        __builtin_ia32_pause();
#elif defined(__aarch64__)
        __asm__ volatile("yield");
#endif
        if (++spins % 128 == 0) yield_core();
    }
};

// Python gives it 64 bytes, all zero at first.
struct Pool {
    int closed;  // Python sets this
    int seats;   // open to threads, for the launch under way
    int left;    // how many who took a seat are done
    void (*call)(const void* work, int seat);
    const void* work;

    // Returns after some 10 ms with nothing to do, to sleep. Sooner, and waking would cost a
    // search.
    void serve() {
        for (Backoff backoff; backoff.spins < 1 << 19 && !load(closed); backoff.wait()) {
            if (const int seat = take_one(seats)) {
                call(work, seat);
                fetch_add(left, 1), backoff.spins = 0;
            }
        }
    }
};

// The threads of one launch. Each has `scratch_bytes` of `scratch` to itself.
struct Team {
    Pool* pool;
    int threads;
    char* scratch;
    i64 scratch_bytes;

    // Calls work(thread, scratch) on this thread, and on each that joins before that call returns.
    template <class Work>
    void run(Work work) const {
        auto seated = [&](int seat) { work(seat, scratch + seat * scratch_bytes); };
        if (threads == 1) return seated(0);
        pool->call = [](const void* what, int seat) {
            (*static_cast<const decltype(seated)*>(what))(seat);
        };
        pool->work = &seated, pool->left = 0;
        store(pool->seats, threads - 1);
        seated(0);
        const int joined = threads - 1 - __atomic_exchange_n(&pool->seats, 0, __ATOMIC_ACQ_REL);
        for (Backoff backoff; load(pool->left) < joined;) backoff.wait();
    }
};
