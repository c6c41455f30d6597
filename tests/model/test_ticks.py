import math
from fractions import Fraction

import numpy as np
import pytest

from gpu_hgsa.model.conversion import convert_as_it_is
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.objectives import MAKESPAN
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.ticks import MAX_TICKS, Ticks, exact_ticks
from tests.schedule_check import simulated_makespan

COUNTS = np.random.default_rng(3).integers(0, 100, (20, 5))
UNITS = [1, 60, 10**9, 0.1, 0.001, 1 / 3, 1 / 86_400, 1e-7, 1e-12, math.pi, 1e-300, 1e20, 1e290]


def ticks_for(times, shop=Shop.ORDINARY):
    return convert_as_it_is(Instance(times), shop, (MAKESPAN,)).ticks


@pytest.mark.parametrize("shop", Shop)
@pytest.mark.parametrize("unit", UNITS)
def test_exact_counts_are_the_same_whatever_the_unit(unit, shop):
    ticks = ticks_for(COUNTS * unit, shop)
    assert ticks.exact
    assert ticks.counts.tolist() == COUNTS.tolist()
    np.testing.assert_allclose(ticks.to_time(ticks.counts), COUNTS * unit, rtol=1e-15)


@pytest.mark.parametrize("unit", UNITS)
def test_rounded_counts_are_the_same_whatever_the_unit(unit):
    times = np.sqrt(COUNTS)
    ticks = ticks_for(times * unit)
    assert not ticks.exact
    assert ticks.counts.tolist() == ticks_for(times).counts.tolist()
    assert np.abs(ticks.to_time(ticks.counts) - times * unit).max() <= ticks.size * 0.5001


def test_545_tenths_are_exactly_54_and_a_half():
    assert exact_ticks(np.array([[0.1, 54.4]])).to_time(np.array(545)) == 54.5


@pytest.mark.parametrize(
    ("times", "size"),
    [
        (["1/3", "1/7", "1/2"], "1/42"),
        (["5000000000.1", "7000000000.3"], "0.1"),
        (["15000000001/3", "15000000002/3"], "1/3"),
        (["0.5", "1234.5678901", "987.6543217"], "1e-7"),
        (["0.25", "0.123456789"], "1e-9"),
        (["1500", "2500"], "500"),
    ],
)
def test_the_tick_is_the_coarsest_that_loses_nothing(times, size):
    ticks = exact_ticks(Instance([[Fraction(time) for time in times]]).times)
    assert ticks.size == Fraction(size)
    assert [count * ticks.size for count in ticks.counts[0].tolist()] == list(map(Fraction, times))


@pytest.mark.parametrize("shop", Shop)
@pytest.mark.parametrize(
    "times",
    [
        COUNTS * 10**9 + COUNTS[::-1],
        [[2**60, 2**60 + 1]],
        [[1, 1 + 1e-12]],
        [[1e300, 1e-300]],
        [[1e300, 1], [5e-324, 0]],
        [[1, 1e-300]],
    ],
)
def test_rounding_is_owned_up_to_and_fits_the_kernels(times, shop):
    ticks = ticks_for(times, shop)
    assert not ticks.exact
    assert 0 < simulated_makespan(ticks.counts.tolist(), range(len(times)), shop) <= MAX_TICKS
    assert ticks.to_time(ticks.counts).max() == pytest.approx(np.max(times), rel=0.01)


@pytest.mark.parametrize("time", [0, 5e-324, 1e300])
def test_equal_extreme_times_are_exact(time):
    ticks = ticks_for([[time, time]])
    assert ticks.exact
    assert ticks.to_time(ticks.counts).tolist() == [[time, time]]


def test_a_kernels_32_bit_makespan_converts_without_overflow():
    ticks = Ticks(COUNTS, Fraction(10**9))
    assert ticks.to_time(np.array([500], np.int32)).tolist() == [500 * 10**9]
