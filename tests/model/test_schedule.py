from fractions import Fraction

import numpy as np
import pytest

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.schedule import build_schedule
from gpu_hgsa.model.shop import Shop
from tests.schedule_check import check_schedule, simulate, simulated_makespan


def tables(schedule):
    return np.stack([schedule.starts, schedule.ends, schedule.leaves], axis=-1)


def as_operations(timetable):
    return [
        {"job": job, "machine": machine, "start": start, "end": end, "leave": leave}
        for job, visits in enumerate(timetable)
        for machine, (start, end, leave) in enumerate(visits)
    ]


def random_cases(count=25):
    random = np.random.default_rng(5)
    for _ in range(count):
        shape = random.integers(1, 9), random.integers(1, 6)
        counts = random.integers(1, 100, shape) * (random.random(shape) < 0.8)
        yield counts, random.permutation(shape[0])


@pytest.mark.parametrize(
    ("shop", "makespan"), [(Shop.ORDINARY, 12), (Shop.BLOCKING, 13), (Shop.NO_WAIT, 16)]
)
def test_a_small_case_worked_on_paper(shop, makespan):
    times = [[1, 1, 5], [1, 1, 1], [4, 1, 1], [4, 1, 1]]
    assert simulated_makespan(times, range(4), shop) == makespan
    assert build_schedule(Instance(times), range(4), shop).makespan == makespan


@pytest.mark.parametrize("shop", Shop)
@pytest.mark.parametrize("unit", ["1", "1/10", "1/1000", "1/3", "1/3600", "1000000007"])
def test_every_moment_is_the_nearest_float_to_the_true_one(shop, unit):
    for counts, order in random_cases():
        times = counts.astype(object) * Fraction(unit)
        expected = np.array(simulate(times.tolist(), order, shop), dtype=float)
        assert tables(build_schedule(Instance(times), order, shop)).tolist() == expected.tolist()


@pytest.mark.parametrize("shop", Shop)
@pytest.mark.parametrize("scale", [1, 1e-300, 1e-12, 1e17, 1e290])
def test_times_on_no_grid_never_overlap_by_a_last_bit(shop, scale):
    for counts, order in random_cases():
        times = np.sqrt(counts) * scale
        schedule = build_schedule(Instance(times), order, shop)
        tolerance = schedule.makespan * 1e-14
        expected = simulate(times.tolist(), order, shop)
        np.testing.assert_allclose(tables(schedule), expected, rtol=0, atol=tolerance)
        operations, names = as_operations(tables(schedule).tolist()), map(range, times.shape)
        check_schedule(operations, times[order], *names, shop, schedule.makespan, tolerance)


def test_whole_times_past_a_floats_precision_stay_exact():
    assert build_schedule(Instance([[2**60 + 1, 2]]), [0]).makespan == 2**60 + 3


def test_a_shop_may_be_given_by_name():
    assert build_schedule(Instance([[1, 5], [1, 1]]), [0, 1], "blocking").leaves[1, 0] == 6


def test_utilisation_is_work_over_makespan():
    assert build_schedule(Instance([[1, 5], [1, 2]]), [0, 1]).utilisation.tolist() == [0.25, 0.875]
    assert build_schedule(Instance([[0, 0]]), [0]).utilisation.tolist() == [0, 0]


@pytest.mark.parametrize("order", [[0], [0, 0], [1, 2], [0.0, 1.0]])
def test_an_order_must_hold_each_job_once(order):
    with pytest.raises(InputError):
        build_schedule(Instance([[1], [2]]), order)


@pytest.mark.parametrize(
    ("shop", "second_job", "makespan", "fault"),
    [
        ("ordinary", [(1, 2, 2), (3, 4, 4)], 4, "overlap"),
        ("ordinary", [(5, 6, 6), (4, 5, 5)], 6, "sequence"),
        ("ordinary", [(1, 3, 3), (4, 5, 5)], 5, "duration"),
        ("ordinary", [(1, 2, 2), (4, 5, 5)], 6, "makespan"),
        ("ordinary", [(1, 2, 2)], 4, "wrong operations"),
        ("no-wait", [(1, 2, 2), (4, 5, 5)], 5, "waits"),
        ("blocking", [(1, 2, 2), (4, 5, 5)], 5, "waits"),
        ("blocking", [(1, 2, 4), (4, 5, 5)], 5, None),
    ],
)
def test_the_check_itself_finds_each_fault(shop, second_job, makespan, fault):
    operations = as_operations([[(0, 1, 1), (1, 4, 4)], second_job])
    arguments = operations, [[1, 3], [1, 1]], range(2), range(2), shop, makespan
    if fault is None:
        check_schedule(*arguments)
    else:
        with pytest.raises(AssertionError, match=fault):
            check_schedule(*arguments)


def test_the_check_counts_blocked_time_as_occupied():
    operations = as_operations([[(0, 1, 3), (3, 4, 4)], [(2, 3, 4), (4, 5, 5)]])
    with pytest.raises(AssertionError, match="overlap"):
        check_schedule(operations, [[1, 1], [1, 1]], range(2), range(2), "blocking", 5)
