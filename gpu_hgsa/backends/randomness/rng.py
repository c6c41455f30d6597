"""Random numbers as hashes of (key, counter), as in kernels/shared/rng.h. Ints or arrays go in."""

from typing import Any

import numpy as np

ODDS = 1 << 16  # a rate of ODDS means always
_WORD = 0xFFFFFFFF


def mix(x: Any) -> Any:
    x = (x ^ x >> 16) * 0x7FEB352D & _WORD
    x = (x ^ x >> 15) * 0x846CA68B & _WORD
    return x ^ x >> 16


def _wide(x: Any) -> Any:
    return x.astype(np.int64) if isinstance(x, np.ndarray) else int(x)


def draw(key: Any, counter: Any) -> Any:
    return mix(_wide(key) + mix(_wide(counter) + 0x9E3779B9 & _WORD) & _WORD)


def draw_below(key: Any, counter: Any, limit: Any) -> Any:
    return draw(key, counter) * limit >> 32


def happens(key: Any, counter: Any, rate: int) -> Any:
    return draw_below(key, counter, ODDS) < rate


def odds(probability: float) -> int:
    return round(probability * ODDS)
