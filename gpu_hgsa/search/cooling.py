"""Hormone cooling: the paper's formulas 11 to 13."""

import math
from collections.abc import Iterator
from functools import lru_cache

import numpy as np


def hormone_cooling(
    start: float, final: float, hill: float, alpha: float | None = None
) -> Iterator[float]:
    """T(1), T(2), ... down to the first that reaches `final`, which becomes `final` itself.

    Formula 11 has T(k + 1) on both sides; this is it solved. With α = T(0), T(1) = T(0).
    """
    alpha = start if alpha is None else alpha
    temperature, k = start, 0
    while True:
        memory = k * math.exp(-k)
        temperature = (alpha / (1 + k**hill) + memory * temperature) / (1 + memory)
        yield max(temperature, final)
        if temperature <= final:
            return
        k += 1


def stretched_cooling(hot: float, cold: float, hill: float, progress: float) -> float:
    """The same curve from `hot` to `cold`, stretched over a run whose progress goes from 0 to 1."""
    curve = _curve(hot, cold, hill)
    steps = np.arange(len(curve))
    last_step = np.interp(-cold, -curve, steps)
    return float(np.interp(progress * last_step, steps, curve))


@lru_cache(1)
def _curve(hot: float, cold: float, hill: float) -> np.ndarray:
    return np.array(list(hormone_cooling(hot, cold / 100, hill)))
