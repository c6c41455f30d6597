// What an operation draws and costs, with its setup and the gap before it: see `Meter` in Python.
#pragma once
#include "shared/plant/hours.h"

// For each machine.
struct Draw {
    int setup;
    int idle;
    int restart;
    int longest_idle;  // in a longer gap it is switched off
    int last_end;      // of work before the list, or negative
    int first_spell;   // of its prices
};

// In its machine's working time.
template <class Time>
struct Run {
    Time since, set_up, begin;  // the gap, the setup and the work begin then

    static DEVICE Run after(Time last_end, Time setup, Time begin) {
        return {if_less(last_end, 0, begin - setup, last_end), begin - setup, begin};
    }
};

template <class Number>
struct Charge {
    Number energy, cost;
};

struct Meter {
    const Draw* draws;  // null if no objective needs them
    const int* powers;  // (options)
    // Spells of one price. A machine's first begins at 0, and its last never. Null for no prices.
    const int* price_begins;
    const int* prices;

    // The spell in which a moment lies, from any `spell` of the same machine.
    DEVICE int spell_of(int moment, int spell) const {
        while (prices && moment < price_begins[spell]) --spell;
        while (prices && moment >= price_begins[spell + 1]) ++spell;
        return spell;
    }

    // `spell` is one near the gap's beginning. number(time) converts.
    template <class Number, class Time, class Convert>
    DEVICE Charge<Number> charge(const Option& option, int power, Run<Time> run, int spell,
                                 Convert number) const {
        const Draw draw = draws[option.machine];
        const Time gap = run.set_up - run.since, end = run.begin + option.time;
        const Time restart = if_less(draw.longest_idle, gap, Time(1), Time(0));  // a tick long
        const Time idling = if_less(draw.longest_idle, gap, Time(0), gap);
        auto drawn = [&](Time idled, Time restarted, Time set_up, Time worked) {
            return number(idled) * number(draw.idle) + number(restarted) * number(draw.restart)
                + number(set_up) * number(draw.setup) + number(worked) * number(power);
        };
        const Number energy = drawn(idling, restart, run.begin - run.set_up, option.time);
        if (!prices) return {energy, Number(0)};
        while (any_less(run.since, Time(price_begins[spell]))) --spell;
        Number cost = 0, before = 0;
        UNROLL_NEVER
        for (; any_less(Time(price_begins[spell + 1] - 1), end); ++spell) {
            auto part = [&](Time from, Time length) {
                return lower(higher(Time(price_begins[spell + 1]) - from, Time(0)), length);
            };
            const Number so_far =
                drawn(part(run.since, idling), part(run.set_up, restart),
                      part(run.set_up, run.begin - run.set_up), part(run.begin, option.time));
            cost = cost + (so_far - before) * number(prices[spell]), before = so_far;
        }
        return {energy, cost + (energy - before) * number(prices[spell])};
    }
};
