"""Searches that choose the timing. A checker that shares no code counts each plan by the minute."""

import warnings
from itertools import combinations_with_replacement, pairwise, permutations
from random import Random

import numpy as np
import pandas as pd
import pytest

import gpu_hgsa
from benchmarks.tables import ours
from benchmarks.tables.made_up import date_at, minutes_at
from benchmarks.tables.powered import powered_shop, tiny_powered
from benchmarks.tables.replan_checker import checked_changes
from tests.energy.shop import QUICK, read_shop
from tests.replanning.test_promises import a_moment_in, saved, with_events

OBJECTIVES = "energy-cost", "energy", "tardiness,energy-cost", "makespan,energy", "earliness"
BRIEF = {"generations": 2, "population": 2, "threads": 1}


def planned(seed):
    plant = powered_shop(seed, 15) if seed % 12 == 11 else tiny_powered(seed, 18)
    options = BRIEF | {"objective": OBJECTIVES[seed % 5]}
    return plant, options, ours.solved(plant, **options)


@pytest.mark.parametrize("seed", range(40))
@pytest.mark.sampled
def test_values_equal_the_count_and_come_back_from_json(seed, tmp_path):
    plant, options, result = planned(seed)
    result.save(path := tmp_path / "plan.json")
    again = gpu_hgsa.evaluate(ours.read(plant), path, objective=options["objective"])
    assert result.lower_bound <= again.value <= result.value
    if result.schedule.solution.holds is not None:
        assert ours.rows_of(again) == ours.rows_of(result)


@pytest.mark.parametrize("seed", range(100, 124))
@pytest.mark.sampled
def test_a_replan_keeps_the_past_and_counts_its_energy(seed, tmp_path):
    (plant, options, result), draw = planned(seed), Random(seed)
    rows = ours.rows_of(result)
    now, wants_front = a_moment_in(rows, draw), "," in options["objective"] and seed % 2 == 0
    plant = with_events(plant, rows, now, draw)[0]
    plant.overruns, plant.excuses_waits_begun_before = {}, now
    with warnings.catch_warnings(action="ignore"):
        new = gpu_hgsa.solve(
            ours.read(plant),
            previous=saved(result, draw, tmp_path),
            now=date_at(now),
            freeze=draw.choice([0, 0, 5]),
            front=wants_front,
            **options,
        )
    assert bool(new.front) == wants_front
    for each in new.front or [new]:
        own = ours.rows_of(ours.checked(plant, each))
        assert each.changes == checked_changes(rows, own, now, may_slide=True, time_of=minutes_at)


def timings(times, latest):
    """Of two machines, in one order: each operation's start."""

    def queues(own):
        for waits in combinations_with_replacement(range(latest - own.sum() + 1), len(own)):
            yield np.add(waits, own.cumsum() - own)

    for first in queues(times[:, 0]):
        yield from ((first, x) for x in queues(times[:, 1]) if (x >= first + times[:, 0]).all())


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.sampled
def test_the_least_cost_is_that_of_trying_every_order_and_timing(seed):
    draw = np.random.default_rng(seed)
    times, prices = draw.integers(1, 4, (3, 2)), draw.integers(-2, 9, 24)
    latest, paid = int(times.sum(axis=0).max()) + 4, np.append(0, prices.cumsum())

    def cost(starts, own):  # 5 kW at work, and 2 kW between
        return 3 * (paid[starts + own] - paid[starts]).sum() + 2 * (
            paid[starts[-1] + own[-1]] - paid[starts[0]]
        )

    least = min(
        sum(map(cost, starts, times[[*order]].T))
        for order in permutations(range(3))
        for starts in timings(times[[*order]], latest)
    )
    shop = gpu_hgsa.read(
        pd.DataFrame(times, columns=["cut", "oven"]),
        machines=pd.DataFrame({"machine": ["*"], "working kW": [5], "idle kW": [2]}),
        tariff=pd.DataFrame({"hour": range(24), "price": prices}),
        begin="2027-03-01 00:00",
        time_unit="h",
    )
    result = gpu_hgsa.solve(
        shop, objective="energy-cost", deadline=latest, generations=300, population=32
    )
    assert result.lower_bound <= result.value == least


def test_given_sequences_get_their_best_timing_and_optimal_needs_a_bound(tmp_path):
    shop = read_shop(tmp_path)
    assert gpu_hgsa.evaluate(shop, [1, 2, 0]).energy_kwh == 276
    result = gpu_hgsa.evaluate(shop, [1, 2, 0], objective="energy")
    assert (result.value, result.optimal) == (244, True)  # the work alone
    dear = gpu_hgsa.evaluate(shop, [1, 2, 0], objective="energy-cost", deadline=330)
    assert dear.lower_bound < dear.value and not dear.optimal


def test_earliness_waits_for_the_due_dates_but_never_past_a_deadline():
    book = gpu_hgsa.Instance([[3, 5], [4, 6]], due=[20, 22], weights=[1, 3])
    result = gpu_hgsa.solve(book, objective="tardiness,earliness", **QUICK)
    assert result.values == {"tardiness": 0, "earliness": 4}
    assert gpu_hgsa.solve(book, objective="earliness", deadline=18, **QUICK).value == 20


def test_a_cost_with_no_deadline_ends_within_a_day_more(tmp_path):
    falling = "date,price\n" + "".join(f"2027-03-{x:02},{10 - x}\n" for x in range(1, 30))
    result = gpu_hgsa.solve(read_shop(tmp_path, tariff=falling), objective="energy-cost", **QUICK)
    assert 18 * 60 < result.makespan <= 330 + 24 * 60


def test_a_front_goes_from_the_fastest_plan_to_the_cheapest(tmp_path):
    shop = read_shop(tmp_path)
    result = gpu_hgsa.solve(shop, objective="makespan,energy-cost", front=True, **QUICK)
    points = [(x.makespan, x.energy_cost) for x in result.front]
    assert all(x[0] < y[0] and x[1] > y[1] for x, y in pairwise(points))
    assert points[0] == (270, result.energy_cost) and points[-1][1] == pytest.approx(244 * 0.2)
    assert [x.optimal for x in result.front] == [True] + [False] * (len(points) - 1)


def test_a_callback_sees_only_plans_in_time():
    shop, seen = ours.read(plant := powered_shop(1, 12)), []
    latest = int(1.05 * gpu_hgsa.solve(shop, **BRIEF).makespan)
    options = BRIEF | {"objective": "energy-cost", "deadline": latest}
    result = gpu_hgsa.solve(shop, callback=seen.append, **options)
    assert seen[-1].value == result.value
    assert max(ours.checked(plant, x).makespan for x in seen) <= latest


def test_a_checkpoint_keeps_the_timing_and_refuses_other_prices(tmp_path):
    options = QUICK | {"objective": "energy-cost", "checkpoint": tmp_path / "run.ckpt"}
    first, second = (gpu_hgsa.solve(read_shop(tmp_path), **options) for _ in range(2))
    assert first.value == second.value == pytest.approx(244 * 0.2)
    with pytest.raises(gpu_hgsa.InputError, match=r"run\.ckpt"):
        gpu_hgsa.solve(read_shop(tmp_path, tariff="hours,price\n*,1\n7-8,2\n"), **options)
