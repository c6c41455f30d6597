"""Shops with any routes, against brute force and published optima."""

import json

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_hgsa
from gpu_hgsa.model.instance import with_times
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.solver import search
from tests.route_check import best_of_all_plans, check_routed_plan
from tests.search.test_order_books import OBJECTIVES, suited
from tests.shops import job_shop, job_shops, order_book

# Fisher and Thompson (1963), whose optimum is 55.
FT06 = """6 6
2 1 0 3 1 6 3 7 5 3 4 6
1 8 2 5 4 10 5 10 0 10 3 4
2 5 3 4 5 8 0 9 1 1 4 7
1 5 0 5 2 5 3 3 4 8 5 9
2 9 1 3 4 5 5 4 0 3 3 1
1 3 3 3 5 9 0 10 4 4 2 1
"""


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    path = tmp_path_factory.mktemp("plans") / "plan.json"

    def checked(instance, result):
        result.save(path)
        check_routed_plan(instance, json.loads(path.read_text()))
        again = gpu_hgsa.evaluate(instance, path, objective=result.objective)
        assert np.array_equal(again.schedule.starts, result.schedule.starts)
        assert again.lower_bound <= result.value
        return result

    return checked


@pytest.mark.parametrize("objective", OBJECTIVES)
@settings(max_examples=15)
@given(instance=job_shops(3, 3, steps=3))
def test_a_few_operations_are_solved_as_by_brute_force(checked, objective, instance):
    instance = suited(instance, objective)
    result = checked(
        instance, gpu_hgsa.solve(instance, generations=500, population=1, objective=objective)
    )
    assert list(result.values.values()) == best_of_all_plans(instance, objective)
    assert result.stopped == "optimal"


@pytest.mark.parametrize("objective", OBJECTIVES)
@settings(max_examples=10)
@given(instance=job_shops(3, 3, steps=3))
def test_the_exact_search_alone_finds_the_optimum(objective, instance):
    instance = suited(instance, objective)
    found = search(
        instance,
        Settings(generations=999, objective=objective),
        ablation={"generation_steps": 0, "crossover_rate": 0},
    )
    assert list(found.result.values.values()) == best_of_all_plans(instance, objective)


@settings(max_examples=30)
@given(job_shops(25, 6), st.sampled_from(OBJECTIVES), st.sampled_from([0, 0.9]))
def test_plans_are_sound_and_no_worse_than_their_start(checked, instance, objective, rate):
    instance, options = suited(instance, objective), {"objective": objective, "population": 3}
    options |= {"crossover_rate": rate, "mutation_rate": rate}
    first = checked(instance, gpu_hgsa.solve(instance, generations=2, **options))
    assert gpu_hgsa.solve(instance, generations=0, start=first, **options).value <= first.value


def test_a_published_optimum_is_found_and_proved(tmp_path):
    (tmp_path / "ft06.txt").write_text(FT06)
    result = gpu_hgsa.solve(tmp_path / "ft06.txt", generations=200)
    assert (result.makespan, result.optimal) == (55, True)


@pytest.mark.parametrize(
    "shop",
    [
        order_book(200, 4, "families"),
        order_book(200, 4, "unlike", "families"),
        job_shop(200, 4, "families"),
    ],
)
def test_first_plans_are_no_worse_than_a_planners_rules(shop):
    by_date = np.argsort(shop.due, kind="stable")
    grouped = [
        by_date[np.lexsort((shop.families[by_date], np.arange(200) // x))] for x in (20, 200)
    ]
    first = gpu_hgsa.solve(shop, generations=0, objective="tardiness")
    for order in by_date, *grouped, np.arange(200):
        assert first.value <= gpu_hgsa.evaluate(shop, order, objective="tardiness").value


@pytest.mark.parametrize("objective", ["makespan", "tardiness"])
def test_a_stop_at_a_checkpoint_changes_nothing(objective, tmp_path):
    shop, options = job_shop(14, 5, "choices"), {"generations": 6, "objective": objective}
    alone, path = gpu_hgsa.solve(shop, **options), tmp_path / "run.ckpt"
    gpu_hgsa.solve(shop, checkpoint=path, callback=lambda so_far: so_far.generations > 1, **options)
    resumed = gpu_hgsa.solve(shop, checkpoint=path, **options)
    assert np.array_equal(resumed.schedule.starts, alone.schedule.starts)


def test_a_checkpoint_of_lists_goes_on_as_orders_and_back(tmp_path):
    shop, values = order_book(12, 3, "unlike", "families"), []
    for generations, preset in enumerate(["tuned", "paper", "tuned"], 1):
        options = {"preset": preset, "population": 4, "checkpoint": tmp_path / "run.ckpt"}
        values.append(gpu_hgsa.solve(shop, generations=generations, **options).value)
    assert values == sorted(values, reverse=True)


def test_the_papers_preset_needs_one_route():
    with pytest.raises(gpu_hgsa.InputError, match="one route"):
        gpu_hgsa.solve(job_shop(3, 3), preset="paper")


def test_machines_that_wait_for_each_other_are_no_plan(tmp_path):
    shop = gpu_hgsa.Instance.from_operations(
        [("a", "x", 1), ("a", "y", 1), ("b", "y", 1), ("b", "x", 1)]
    )
    queues = {
        "queues": {"x": ["b", "a"], "y": ["a", "b"]},
        "queue_steps": {"x": [2, 1], "y": [2, 1]},
    }
    (tmp_path / "plan.json").write_text(json.dumps({"order": ["a", "b"], **queues}))
    with pytest.raises(gpu_hgsa.InputError, match="would wait for itself"):
        gpu_hgsa.evaluate(shop, tmp_path / "plan.json")


def test_decimal_times_stay_exact():
    shop = job_shop(4, 3, "choices")
    tenths = with_times(shop, lambda times: times / 10)
    results = [gpu_hgsa.solve(each, generations=100) for each in (shop, tenths)]
    assert results[1].optimal and results[1].makespan == results[0].makespan / 10
