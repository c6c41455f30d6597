"""Vast times and sparse setups cost no precision and no memory."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

import gpu_hgsa
from gpu_hgsa.model.conversion import convert
from gpu_hgsa.model.shop import Shop
from tests.helpers import brute_force, random_times
from tests.shops import order_book

NEVER = 999_999_999


def least(instance, **options):
    orders = itertools.permutations(range(instance.jobs))
    return min(gpu_hgsa.evaluate(instance, order, **options).value for order in orders)


@pytest.mark.parametrize("shop", ["ordinary", "blocking", "no-wait"])
@pytest.mark.parametrize("objective", ["makespan", "flowtime", "tardiness"])
def test_a_setup_that_stands_for_never_rounds_nothing_away(shop, objective):
    book = order_book(5, 3, "shared setups", "weights", scale=0.1)
    book = replace(book, setups=np.where(np.eye(5, k=1), NEVER, book.setups.round(1)))
    result = gpu_hgsa.solve(book, generations=20, shop=shop, objective=objective)
    assert result.optimal and result.value == least(book, shop=shop, objective=objective)
    assert result.history[-1][1] == pytest.approx(result.value)


@pytest.mark.parametrize("shop", ["ordinary", "blocking"])
def test_a_vast_time_that_no_plan_avoids_still_gives_the_best_order_and_a_true_bound(shop):
    times = random_times(7, 3)
    times[2, 1] = NEVER
    result = gpu_hgsa.solve(times, generations=20, shop=shop)
    assert NEVER <= result.lower_bound <= result.makespan == brute_force(times, shop)
    assert [value for _, value in result.history] == [result.makespan]


def test_a_machine_that_takes_forever_is_never_chosen():
    book = order_book(12, 3, "unlike", seed=1)
    forever = replace(book, parallel_times=np.nan_to_num(book.parallel_times, posinf=NEVER))
    assert convert(forever, Shop.ORDINARY).exact
    assert gpu_hgsa.solve(forever, generations=5).makespan <= book.times.sum()


def test_jobs_that_no_setup_touches_are_one_family():
    setups = np.zeros((600, 600), np.int64)
    setups[3, 4], setups[599, 0] = 1000, 70
    shop = gpu_hgsa.Instance(np.ones((600, 1)), setups=setups)
    assert convert(shop, Shop.ORDINARY).problem.setups.tables.shape == (1, 5, 5)
    assert gpu_hgsa.evaluate(shop, range(600)).makespan == 1600
    assert gpu_hgsa.evaluate(shop, np.roll(range(600), 1)).makespan == 1670
