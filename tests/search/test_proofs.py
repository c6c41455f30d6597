"""A bound is never false, and it rises until it proves the best order."""

import sys

import highspy
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpu_hgsa
from gpu_hgsa.model.bounds import lower_bound
from gpu_hgsa.model.closeness import closeness
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.readers.taillard import best_known
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.solver import search
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Pacer
from gpu_hgsa.search.proofs.destructive import DestructiveBound
from gpu_hgsa.search.proofs.relaxation import Relaxation
from gpu_hgsa.search.proofs.tours import Tours
from tests.helpers import (
    StopAtLaunch,
    awkward_times,
    brute_force,
    cli_json,
    open_device,
    random_times,
    run_cli,
)

# Whole numbers, decimals, and two kinds that must be rounded: vast ones, and those on no grid.
UNITS = {
    "whole": lambda times: times,
    "decimal": lambda times: times / 100,
    "vast": lambda times: times * 10**7 + times**2 % 7919,
    "roots": np.sqrt,
}


def bounds_of_a_method_alone(problem, seconds):
    """From a poor order, and with a new method made from the old one's notes after each step."""
    budget, notes = Budget(generations=1), {}
    incumbent, backend = Incumbent(problem, budget), open_device("cpu", problem)
    while not incumbent.is_settled:
        kind = Tours if problem.shop is Shop.NO_WAIT else DestructiveBound
        method = kind(backend, incumbent, Pacer(budget, str, str, str), notes)
        for _ in range(1 + notes.get("steps", 0)):
            incumbent.is_settled or method.step(incumbent.goal, seconds, np.inf)
        notes = method.notes()
    return incumbent.cost, [bound for _, bound in incumbent.bound_history]


@pytest.mark.parametrize("shop", Shop)
@settings(max_examples=80)
@given(awkward_times(), st.sampled_from([1e-9, 1e-5]))
def test_a_method_alone_finds_and_proves_the_optimum(shop, times, seconds):
    makespan, bounds = bounds_of_a_method_alone(Problem(times, shop), seconds)
    assert makespan == max(bounds) == brute_force(times, shop)


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("shop", Shop)
@settings(max_examples=20)
@given(awkward_times(), st.integers(1, 12))
def test_no_bound_passes_the_optimum_before_or_after_a_pause(
    tmp_path_factory, shop, unit, times, launches
):
    instance, path = gpu_hgsa.Instance(UNITS[unit](times)), tmp_path_factory.mktemp("run") / "c"
    best, chosen = (
        brute_force(instance.times, shop),
        Settings(generations=40, shop=shop, population=2),
    )
    for stop in StopAtLaunch(launches), None:
        result = search(instance, chosen, checkpoint=path, progress=lambda *_, s=stop: s).result
        assert max(result.lower_bound, *dict(result.bound_history).values()) <= best * (1 + 1e-14)
        assert not result.optimal or result.makespan == pytest.approx(best, rel=1e-14)


@settings(max_examples=25)
@given(awkward_times(), st.integers(0, 99))
def test_a_no_wait_proof_holds_whatever_prices_the_solver_gives(times, seed):
    priced, random = Relaxation._priced, np.random.default_rng(seed)

    def misled(self, duals, allowed):
        return priced(self, duals + random.normal(0, 30, len(duals)), allowed)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Relaxation, "_priced", misled)
        makespan, bounds = bounds_of_a_method_alone(Problem(times[:5], Shop.NO_WAIT), 1)
    assert makespan == max(bounds) == brute_force(times[:5], "no-wait")


@pytest.mark.parametrize("shop", Shop)
@pytest.mark.parametrize("machines", [2, 20, 100])
def test_ten_jobs_are_proved_in_every_shop(shop, machines):
    result = gpu_hgsa.solve(random_times(10, machines), generations=2000, shop=shop)
    assert result.optimal and result.stopped == "optimal"


@pytest.mark.parametrize("name", ["ta011", "ta031", "ta051"])
def test_no_wait_proofs_reach_the_published_optimum(name):
    result = gpu_hgsa.solve(name, generations=2000, shop="no-wait")
    assert result.optimal and result.makespan == best_known(gpu_hgsa.read(name), Shop.NO_WAIT)


def test_blocking_has_a_bound_of_its_own():
    times = np.array([[9, 5], [1, 5], [9, 5], [1, 5], [9, 5], [1, 5]])
    assert [lower_bound(Problem(times, shop)) for shop in (Shop.ORDINARY, Shop.BLOCKING)] == [
        35,
        42,
    ]


def test_rounded_times_still_get_a_rising_bound_but_no_claim():
    result = gpu_hgsa.solve(np.sqrt(random_times(10, 10)), generations=2000)
    assert (result.stopped, result.optimal) == ("precision", False)
    assert (
        result.bound_history[0][1] < 0.99 * result.makespan < result.lower_bound < result.makespan
    )


@pytest.mark.parametrize("options", [{}, {"preset": "paper", "inner_moves": 30}])
def test_a_gap_ends_the_search_once_it_is_proved(options):
    result = gpu_hgsa.solve("ta021", generations=10**5, gap=9, **options)
    assert (result.stopped, result.optimal) == ("gap", False)
    assert result.bound_history[0][1] * 1.09 < result.makespan <= result.lower_bound * 1.09


def test_the_command_says_how_close_it_is():
    arguments = "solve", "ta021", "--generations", 10**5, "--gap", 9
    result, text = cli_json(*arguments), run_cli(*arguments).stdout
    distance = 100 * (result["makespan"] / result["lower_bound"] - 1)
    assert result["proved_gap_percent"] == pytest.approx(distance) and result["stopped"] == "gap"
    assert closeness(result["makespan"], result["lower_bound"]) in text


@pytest.mark.parametrize(
    ("makespan", "percent"),
    [(100_400, "0.4"), (100_401, "0.41"), (100_000.1, "0.001"), (190_001, "91")],
)
def test_closeness_rounds_up(makespan, percent):
    assert closeness(makespan, 100_000) == f"at most {percent}% above the optimum"


@pytest.mark.parametrize("bound", [0, 49])
def test_a_bound_that_says_nothing_gets_no_figure(bound):
    assert closeness(100, bound) == "not proved optimal: no useful bound"


@pytest.mark.parametrize("gap", [-1, float("nan"), "5"])
def test_a_gap_must_be_a_percentage(gap):
    with pytest.raises(gpu_hgsa.InputError, match="`gap` must be a number"):
        gpu_hgsa.solve("ta001", gap=gap)


def test_highs_is_not_loaded_before_the_first_generation(monkeypatch, recwarn):
    monkeypatch.setitem(sys.modules, "highspy", None)
    gpu_hgsa.solve("ta001", generations=0, shop="no-wait")
    assert not [each for each in recwarn if "highspy" in str(each.message)]


def test_without_highs_a_no_wait_search_goes_on_and_says_so(monkeypatch):
    monkeypatch.setitem(sys.modules, "highspy", None)
    with pytest.warns(UserWarning, match="highspy doesn't load"):
        assert gpu_hgsa.solve("ta001", generations=3, shop="no-wait").stopped == "generations"


def test_the_callers_own_highs_models_run_before_and_after_ours():
    def run_own(threads):
        model = highspy.Highs()
        model.setOptionValue("output_flag", False)
        model.setOptionValue("threads", threads)
        model.addVar(0, 1)
        return model.run()

    assert run_own(2) == highspy.HighsStatus.kOk
    assert gpu_hgsa.solve("ta011", shop="no-wait", generations=500).optimal
    assert run_own(3) == highspy.HighsStatus.kOk
    highspy.Highs.resetGlobalScheduler(True)
