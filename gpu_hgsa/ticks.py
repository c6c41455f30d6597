"""Times as whole ticks, which kernels can add exactly."""

import math
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from gpu_hgsa.shop import Shop

MAX_TICKS = 2**29  # of any makespan in a kernel; the other bits of 32 are working room
_FLOAT_ERROR = 2**-50  # relative: what writing 0.1 × 57 or 1/3 as a float can lose
_MAX_DENOMINATOR = 10**9


@dataclass(frozen=True)
class Ticks:
    counts: np.ndarray  # (jobs, machines) int64
    size: Fraction  # of one tick, in the user's unit
    exact: bool = True

    def to_time(self, counts: np.ndarray) -> np.ndarray:
        """Divides last, so that 545 tenths are 54.5 and not 54.50000000000001."""
        whole = counts * self.size.numerator
        return whole if self.size.denominator == 1 else whole / self.size.denominator


def exact_ticks(times: np.ndarray) -> Ticks | None:
    """The coarsest ticks that lose nothing, for whole numbers, decimals and simple fractions."""
    denominator = 1 if times.dtype.kind == "i" else _common_denominator(times)
    if denominator is None:
        return None
    counts = times if times.dtype.kind == "i" else np.rint(times * denominator).astype(np.int64)
    divisor = int(np.gcd.reduce(counts, axis=None)) or 1
    return Ticks(counts // divisor, Fraction(divisor, denominator))


def search_ticks(times: np.ndarray, shop: Shop) -> Ticks:
    """Ticks that fit the kernels: exact if possible, and the same whatever the unit."""
    ticks = exact_ticks(times)
    if ticks and _longest_makespan(ticks.counts, shop) <= MAX_TICKS:
        return ticks
    shares = times / times.max()
    # Rounding is forced, so round far enough for 16-bit lanes if a mean time keeps 256 ticks.
    wanted = max(50_000 / _longest_makespan(shares, shop), 256 / shares.mean())
    scale = min(wanted, MAX_TICKS / 2 / _longest_makespan(shares, shop))
    size = Fraction(times.max().item()) / Fraction(scale)
    return Ticks(np.rint(shares * scale).astype(np.int64), size, exact=False)


def _longest_makespan(times: np.ndarray, shop: Shop) -> float:
    """No order takes longer than this."""
    if shop is not Shop.ORDINARY:
        return float(times.sum())
    return float(min(times.sum(), times.max(axis=0).sum() + times.max(axis=1).sum()))


def _common_denominator(times: np.ndarray) -> int | None:
    denominator, total = 1, float(times.sum())
    while denominator <= _MAX_DENOMINATOR and total * denominator < 2**46:
        scaled = times * denominator
        off_grid = np.abs(scaled - np.rint(scaled)) > scaled * _FLOAT_ERROR
        if not off_grid.any():
            return denominator
        value = float(times.flat[off_grid.argmax()])
        needed = Fraction(value).limit_denominator(10**6).denominator
        grown = math.lcm(denominator, needed)
        if grown == denominator or abs(round(value * needed) / needed - value) > value * _FLOAT_ERROR:
            grown = denominator * 10
        denominator = grown
    return None
