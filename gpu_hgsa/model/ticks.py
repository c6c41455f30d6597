"""Times as whole ticks, which kernels can add exactly."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from gpu_hgsa.model.shop import Shop

MAX_TICKS = 2**29  # of any makespan in a kernel; the other bits of 32 are working room
_FLOAT_ERROR = 2**-50  # relative: what writing 0.1 × 57 or 1/3 as a float can lose
_MAX_DENOMINATOR = 10**9


@dataclass(frozen=True)
class Ticks:
    counts: np.ndarray  # int64
    size: Fraction  # of one tick, in the user's unit
    exact: bool = True

    def to_time(self, counts: np.ndarray) -> np.ndarray:
        """Divides last, so that 545 tenths are 54.5 and not 54.50000000000001."""
        counts = np.asarray(counts)
        counts = counts.astype(np.result_type(counts, np.int64), copy=False)
        numerator, denominator = self.size.as_integer_ratio()
        if self.size == 1:
            return counts
        if (
            max(int(max(counts.max(initial=1), -counts.min(initial=0))) * numerator, denominator)
            < 2**63
        ):
            return counts * numerator if denominator == 1 else counts * numerator / denominator
        # The size may be too small for a float, so its power of two is applied on its own.
        exponent = numerator.bit_length() - denominator.bit_length()
        return np.ldexp(counts * float(self.size / Fraction(2) ** exponent), exponent)


def exact_ticks(times: np.ndarray) -> Ticks | None:
    """The coarsest ticks that lose nothing, for whole numbers, decimals and simple fractions."""
    denominator = 1 if times.dtype.kind == "i" else _common_denominator(times)
    if denominator is None:
        return None
    counts = times if times.dtype.kind == "i" else np.rint(times * denominator).astype(np.int64)
    if np.gcd.reduce(counts[:20], axis=None) == 1:  # as is usual, and then no more need be read
        return Ticks(counts, Fraction(1, denominator))
    divisor = int(np.gcd.reduce(counts, axis=None)) or 1
    return Ticks(counts // divisor, Fraction(divisor, denominator))


def common_size(sizes: Sequence[Fraction]) -> Fraction:
    """The largest of which each is a multiple."""
    numerators, denominators = zip(*(size.as_integer_ratio() for size in sizes), strict=True)
    return Fraction(math.gcd(*numerators), math.lcm(*denominators))


def finest_ticks(times: np.ndarray, most: float = 0) -> Ticks:
    """For times on no grid. Float sums would start one operation a last bit inside another."""
    exponent = math.frexp(max(times.sum(), most))[1] - 62
    counts = np.rint(np.ldexp(times, -exponent)).astype(np.int64)
    return Ticks(counts, Fraction(2) ** exponent, exact=False)


def given_ticks(times: np.ndarray, size: Fraction) -> Ticks:
    """Times too long for any plan stay so."""
    counts = np.minimum(times / float(size), MAX_TICKS + 1)
    whole = np.rint(counts)
    return Ticks(whole.astype(np.int64), size, exact=bool(np.allclose(whole, counts, 0, 1e-4)))


def search_ticks(times: np.ndarray, longest: float, usual: float) -> Ticks:
    """Ticks that fit the kernels: exact if possible, and the same whatever the unit.

    No makespan is above `longest`, and `usual` is a mean processing time.
    """
    ticks = exact_ticks(times) or _proportional_ticks(times)
    if ticks and Fraction(longest) / ticks.size <= MAX_TICKS:
        return ticks
    top = times.max().item()
    # Rounding is forced, so round far enough for 16-bit lanes if a mean time keeps 256 ticks.
    wanted = max(50_000 / (longest / top), 256 / (usual / top or 1))
    scale = min(wanted, MAX_TICKS / 2 / (longest / top))
    size = Fraction(top) / Fraction(scale)
    return Ticks(np.rint(times / top * scale).astype(np.int64), size, exact=False)


def exact_difference(later: np.ndarray, earlier: np.ndarray) -> np.ndarray:
    """So that 0.3 − 0.1 is 0.2. Either may be negative."""
    both = np.stack([later, earlier])
    ticks = exact_ticks(np.abs(both))
    if ticks is None:
        return later - earlier
    counts = ticks.counts * np.sign(both).astype(np.int64)
    return ticks.to_time(counts[0] - counts[1])


def exact_product(values: np.ndarray, factors: np.ndarray, scale: Fraction | int = 1) -> np.ndarray:
    """So that 0.1 × 3 is 0.3."""
    first, second = exact_ticks(values), exact_ticks(factors)
    if first and second and int(first.counts.max()) * int(second.counts.max()) < 2**62:
        counts = first.counts * second.counts
        return Ticks(counts, first.size * second.size * scale).to_time(counts)
    with np.errstate(over="ignore"):  # the instance refuses what is infinite
        return values.astype(np.float64) * factors * float(scale)


def exact_sum(weights: np.ndarray, values: np.ndarray) -> int | float:
    """Of weight × value, rounded once at most."""
    first, second = exact_ticks(weights), exact_ticks(values)
    if first is None or second is None:
        return math.fsum((weights * values).tolist())
    total = (first.counts.astype(object) @ second.counts.astype(object)) * first.size * second.size
    return int(total) if weights.dtype.kind == values.dtype.kind == "i" else float(total)


def longest_makespan(times: np.ndarray, shop: Shop) -> float:
    """No order takes longer than this."""
    if shop is not Shop.ORDINARY:
        return float(times.sum())
    return float(min(times.sum(), times.max(axis=0).sum() + times.max(axis=1).sum()))


def _proportional_ticks(times: np.ndarray) -> Ticks | None:
    """Finds whole numbers in an odd unit, such as multiples of π or of 1e-12."""
    ticks = exact_ticks(times / times.max())
    if ticks is None or np.count_nonzero(ticks.counts) != np.count_nonzero(times):
        return None
    return Ticks(ticks.counts, ticks.size * Fraction(times.max().item()))


def _common_denominator(times: np.ndarray) -> int | None:
    # Past this, a tick is so near a float's last bit that any number would seem to be on the grid.
    limit = min(_MAX_DENOMINATOR, 2**46 / max(float(times.sum()), 1))
    # Decimals go first, since a long one can pass for some other fraction.
    for power in (10**digits for digits in range(10) if 10**digits <= limit):
        if not _off_grid(times[0], power).any() and not _off_grid(times, power).any():
            return power
    denominator = 1
    while denominator <= limit:
        strays = times[_off_grid(times, denominator)]
        if not strays.size:
            return denominator
        factor = _simplest_denominator(strays.min() * denominator)
        if factor is None:
            return None
        denominator *= factor
    return None


def _simplest_denominator(value: float) -> int | None:
    """Small ones go first, since a large value's rounding error can pass for a fine fraction."""
    for digits in range(1, 10):
        denominator = Fraction(value).limit_denominator(10**digits).denominator
        if not _off_grid(np.array(value), denominator):
            return denominator
    return None


def _off_grid(times: np.ndarray, denominator: int) -> np.ndarray:
    scaled = times * denominator
    return np.abs(scaled - np.rint(scaled)) > scaled * _FLOAT_ERROR
