// What a beam prices children in: 16-bit values, as fractions of 65,536. cuda/fractions.h offers
// the same names, and gives the same bits.
#pragma once
#include "cpu/lanes.h"

using Fraction = u16;
using Fractions = Lanes<u16>;

DEVICE Fraction as_fraction(int whole) { return whole; }
template <class Value>
DEVICE Lanes<Value> as_wholes(Lanes<Value> values) {
    return values;
}
DEVICE Fractions wrapped_sum(Fractions a, Fractions b) { return a + b; }
DEVICE Fractions loose_sum(Fractions a, Fractions b) { return capped_sum(a, b); }  // it need not be

// A sum of products, each rounded down.
template <bool is_capped>
struct Products {
    Lanes<u16> sum;

    DEVICE void add(Fractions a, Fractions b) {
        sum = is_capped ? capped_sum(sum, high_product(a, b)) : sum + high_product(a, b);
    }
    DEVICE Lanes<u16> wholes() const { return sum; }
};

// Rows of values, each of which all lanes will use. A fraction is stored twice in a word, which
// loads with no shuffle.
template <int rows, class Value = Fraction>
struct Broadcasts {
    int* words;
    int length;

    DEVICE void store(int row, int at, Lanes<int> wholes) const {
        (sizeof(Value) == 2 ? wholes + (wholes << 16) : wholes).store(words + row * length + at);
    }
    DEVICE Lanes<Value> load(int row, int at) const {
        return Lanes<Value>::repeating(words[row * length + at]);
    }
    struct Column {
        const Broadcasts& table;
        int at;
        DEVICE Lanes<Value> operator[](int row) const { return table.load(row, at); }
    };
    DEVICE Column column(int at) const { return {*this, at}; }
};
