"""Every objective with every kind of job data, setups and shop, against brute force."""

import json
from dataclasses import replace
from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_hgsa
from benchmarks.generated import generate_order_book
from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.model.conversion import convert
from gpu_hgsa.model.evaluator.costs import cost_of
from gpu_hgsa.model.objectives import FLOWTIME, TARDINESS
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.tuning import choose_tuning
from tests.helpers import finished_run
from tests.plan_check import Book, best_of_all_orders, best_of_all_schedules, check_plan
from tests.shops import order_book, order_books

OBJECTIVES = ["makespan", "flowtime", "tardiness", "late-jobs", "setups", "late-jobs,setups"]
SHOPS = [shop.value for shop in Shop]
EVERYTHING = "release", "weights", "setups"


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    path = tmp_path_factory.mktemp("plans") / "plan.json"

    def checked(instance, result):
        result.save(path)
        check_plan(Book(instance), json.loads(path.read_text()))
        return result

    return checked


def suited(instance, objective):
    if "setups" not in objective or instance.setups is not None:
        return instance
    return replace(instance, setups=order_book(instance.jobs, 1, "shared setups").setups)


@pytest.mark.parametrize("shop", SHOPS)
@pytest.mark.parametrize("objective", [*OBJECTIVES, "setups,makespan,flowtime"])
@settings(max_examples=20)
@given(instance=order_books(7))
@pytest.mark.sampled
def test_a_few_jobs_are_solved_as_by_brute_force(checked, objective, shop, instance):
    instance, options = suited(instance, objective), {"objective": objective, "shop": shop}
    value, *others, makespan = best_of_all_orders(Book(instance), shop, objective)
    result = checked(instance, gpu_hgsa.solve(instance, generations=300, population=2, **options))
    assert (result.value, result.lower_bound, result.stopped) == (value, value, "optimal")
    assert list(result.values.values()) == [value, *others]
    assert objective == "flowtime" or result.makespan == makespan
    own = checked(instance, gpu_hgsa.evaluate(instance, range(instance.jobs), **options))
    assert own.lower_bound <= value <= own.value


@pytest.mark.parametrize("objective", OBJECTIVES)
@settings(max_examples=30)
@given(instance=order_books(4, 2, staged=True) | order_books(3, 4, staged=True))
def test_a_bound_holds_for_every_schedule_of_a_staged_shop(checked, objective, instance):
    book = Book(instance := suited(instance, objective))
    if book.can_overtake:
        result = checked(instance, gpu_hgsa.solve(instance, generations=6, objective=objective))
        assert result.lower_bound <= best_of_all_schedules(book, objective) <= result.value
        assert result.optimal == (result.lower_bound == result.value)


@settings(max_examples=40)
@given(order_books(30, 5, staged=True), st.sampled_from(OBJECTIVES))
def test_staged_plans_are_sound_and_can_be_rebuilt(checked, instance, objective):
    instance = suited(instance, objective)
    options = {"objective": objective, "generations": 1, "population": 2}
    result = checked(instance, gpu_hgsa.solve(instance, **options))
    assert result.history[-1][1] >= result.value
    again = gpu_hgsa.evaluate(instance, result, objective=objective)
    assert np.array_equal(again.schedule.starts, result.schedule.starts)
    own = checked(instance, gpu_hgsa.evaluate(instance, range(instance.jobs), objective=objective))
    for start in result, own:
        resumed = gpu_hgsa.solve(instance, start=start, **options | {"generations": 0})
        assert resumed.value <= min(start.value, own.value)


@pytest.mark.parametrize("objective", OBJECTIVES)
def test_nine_jobs_are_proved_in_a_few_generations(objective):
    result = gpu_hgsa.solve(order_book(9, 8, *EVERYTHING), generations=400, objective=objective)
    assert result.stopped == "optimal"


@pytest.mark.parametrize("seed", range(5))
def test_one_machine_has_as_few_late_jobs_as_by_moores_rule(seed):
    book, kept = order_book(200, 1, seed=seed), []
    due = book.due * (seed + 2) // 8
    for job in np.argsort(due):
        kept.append(book.times[job, 0])
        if sum(kept) > due[job]:
            kept.remove(max(kept))
    result = gpu_hgsa.solve(replace(book, due=due), objective="late-jobs", generations=0)
    assert result.optimal and result.value == len(result.late_jobs) == 200 - len(kept) > 0


@pytest.mark.parametrize("features", [("families",), ("unlike", "families")])
def test_a_list_resumes_from_its_checkpoint_and_from_no_other(features, tmp_path):
    book, options = order_book(20, 3, *features), {"objective": ["late-jobs", "setups"]}
    options |= {"checkpoint": tmp_path / "list.ckpt"}
    first, later = (gpu_hgsa.solve(book, generations=count, **options) for count in (3, 6))
    assert later.generations == 6 and later.history[: len(first.history)] == first.history
    assert list(later.values.values()) <= list(first.values.values())
    with pytest.raises(gpu_hgsa.InputError, match="late-jobs,setups"):
        gpu_hgsa.solve(book, **options | {"objective": "setups,late-jobs"})


def test_polishing_finds_what_no_order_gives():
    """The job that arrives first at the second stage should wait for a weightier one."""
    book = gpu_hgsa.Instance([[1, 9], [2, 1], [9, 9]], parallel=[3, 1], weights=[1, 9, 1])
    problem = convert(book, Shop.ORDINARY, (FLOWTIME,)).problem
    by_orders = min(cost_of(problem, Solution(np.array(order))) for order in permutations(range(3)))
    result = gpu_hgsa.solve(book, generations=5, objective="flowtime")
    assert result.value == best_of_all_schedules(Book(book), "flowtime") < by_orders


def test_a_skipped_stage_is_overtaken_and_a_time_of_zero_is_not():
    times = np.array([[2, 0, 2], [2, 0, 2], [0, 5, 0]])
    assert gpu_hgsa.solve(times, generations=5).makespan == 9
    assert gpu_hgsa.solve(gpu_hgsa.Instance(times, skips=times == 0), generations=5).makespan == 6


def test_tardiness_needs_due_dates():
    with pytest.raises(gpu_hgsa.InputError, match=r"needs due dates.*`due`"):
        gpu_hgsa.solve([[1, 2]], objective="tardiness")


@pytest.mark.parametrize("dates_bind", [False, True])
def test_with_no_job_late_the_makespan_is_still_made_least(dates_bind):
    times = order_book(30, 5).times
    plain = gpu_hgsa.solve(times, generations=40)
    due = np.full(30, 9999)
    if dates_bind:
        due[plain.order] = plain.schedule.ends[:, -1] + 300
    result = gpu_hgsa.solve(
        gpu_hgsa.Instance(times, due=due), objective="tardiness", generations=40
    )
    assert result.optimal and result.value == result.lower_bound == result.history[-1][1] == 0
    assert plain.optimal and result.makespan <= (1 + 0.005 * dates_bind) * plain.makespan


@pytest.mark.parametrize("objective", OBJECTIVES[:3])
@pytest.mark.parametrize(("unit", "exact"), [(0.1, True), (1 / 3, True), (None, False)])
def test_decimals_are_exact_and_rounded_times_give_true_bounds(objective, unit, exact):
    whole = order_book(6, 3, *EVERYTHING)
    random = np.random.default_rng(0)

    def scaled(values):
        return values * unit if unit else values * random.uniform(1, 1.1, values.shape)

    names = "times", "release", "setups", "weights"
    instance = replace(
        whole, due=scaled(whole.due - 100), **{name: scaled(getattr(whole, name)) for name in names}
    )
    result = gpu_hgsa.solve(instance, generations=100, objective=objective)
    best = best_of_all_orders(Book(instance), "ordinary", objective)[0]
    assert result.optimal == exact and result.value == pytest.approx(
        best, rel=1e-12 if exact else 1e-3
    )
    assert 0.98 * best < result.lower_bound <= best * (1 + 1e-12)


@pytest.mark.parametrize("features", [("release", "setups"), ("unlike", "skips")])
def test_makespans_count_all_that_an_instance_holds(features):
    instance, orders = (
        order_book(9, 4, *features),
        np.random.default_rng(0).random((5, 9)).argsort(),
    )
    wanted = [gpu_hgsa.evaluate(instance, order).makespan for order in orders]
    assert gpu_hgsa.makespans(instance, orders).tolist() == wanted


def test_a_long_order_is_mended_window_by_window():
    instance = order_book(1500, 4, "weights", "families")
    problem = convert(instance, Shop.ORDINARY, (FLOWTIME,)).problem
    first, later = (finished_run(CpuBackend(problem), count, population=2) for count in (0, 6))
    assert (
        later.nodes
        and later.best.cost == cost_of(problem, Solution(later.best.order)) < first.best.cost
    )


def test_a_large_book_with_families_wanders_if_it_has_the_time():
    book = generate_order_book(300, 5, 4, setups=100, families=6)
    backend = CpuBackend(convert(book, Shop.ORDINARY, (TARDINESS,)).problem, 1)
    assert [choose_tuning(backend, Budget(limit), {}).wandering for limit in (0.1, 5)] == [0, 0.75]


def test_wandering_chains_leave_their_best_order_and_the_search_keeps_it():
    book = generate_order_book(40, 5, 4, setups=100, families=4)
    backend = CpuBackend(convert(book, Shop.ORDINARY, (TARDINESS,)).problem, 1)
    run = finished_run(backend, 6, {"wandering": 1, "hot": 500, "cold": 500})
    assert run.nodes == 0 and run.best.cost == cost_of(backend.problem, Solution(run.best.order))
    assert run.best.cost < run.snapshot.population.costs.min()
