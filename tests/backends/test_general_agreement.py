"""The same for objectives, releases, setups and stages: every device gives NumPy's answers."""

from dataclasses import replace
from functools import cache

import pytest

import gpu_hgsa
from benchmarks.tables import ours
from benchmarks.tables.generators import sheet_metal_shop, tiny_plant
from benchmarks.tables.powered import powered_shop, tiny_powered
from gpu_hgsa.api.request import Request
from gpu_hgsa.backends.checks.samples import sample_plant, sample_powered_plant
from gpu_hgsa.backends.checks.selfcheck import first_difference, kernel_results
from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.reference import NumpyBackend
from gpu_hgsa.model.conversion import convert
from gpu_hgsa.model.evaluator.costs import cost_of
from gpu_hgsa.model.holding import convert_for_holding
from gpu_hgsa.model.objectives import ranked
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.runtime.settings import Settings
from tests.helpers import COMPILED, CPUS, finished_run, open_device
from tests.shops import job_shop, order_book


def problem(objective, jobs, *features, shop="ordinary"):
    """Its members are lists if it has that feature, or routes."""
    instance = (job_shop if "routes" in features else order_book)(jobs, 6, *features)
    return convert(instance, Shop(shop), ranked(objective), "lists" in features).problem


def rest_of(instance, now):
    """What a replan gives the search."""
    old, settings = (
        gpu_hgsa.evaluate(instance, range(instance.jobs)),
        Settings(objective="flowtime"),
    )
    return Request.of(old, now=now).searcher(instance, settings)[0].args[0].rest


def held(instance, objective, deadline=None):
    return convert_for_holding(instance, Shop.ORDINARY, ranked(objective), deadline).problem


CASES = {
    "1 job": problem("flowtime", 1),
    "2 jobs": problem("tardiness", 2, "setups"),
    "flow time": problem("flowtime", 33),
    "weighted flow time": problem("flowtime", 65, "weights", "release", "zeros"),
    "tardiness": problem("tardiness", 40),
    "tardiness, with all": problem("tardiness", 34, "weights", "release", "setups"),
    "setups": problem("makespan", 66, "setups"),
    "releases": problem("makespan", 35, "release"),
    "families": problem("makespan", 32, "families", "shared setups", "release"),
    "blocking": problem("tardiness", 34, "weights", "release", "setups", shop="blocking"),
    "blocking makespan": problem("makespan", 12, "families", shop="blocking"),
    "no-wait": problem("flowtime", 34, "zeros", "release", "setups", shop="no-wait"),
    "no-wait makespan": problem("makespan", 12, "release", shop="no-wait"),
    "1 job in stages": problem("makespan", 1, "parallel"),
    "like machines": problem("makespan", 24, "parallel"),
    "like machines, tardiness": problem("tardiness", 20, "parallel", "weights", "release"),
    "skipping": problem("flowtime", 8, "skips", "zeros"),
    "unlike machines": problem("makespan", 8, "unlike", "skips", "setups", "release"),
    "late jobs": problem("late-jobs", 9, "weights", "release"),
    "a list, blocking": problem("setups,flowtime,tardiness", 8, "families", shop="blocking"),
    "a list, no-wait": problem("makespan,late-jobs", 8, "setups", "weights", shop="no-wait"),
    "a list, like machines": problem("late-jobs,flowtime", 12, "parallel", "weights"),
    "a list, unlike machines": problem("late-jobs,setups", 8, "unlike", "skips", "families"),
    "1 job on a route": problem("makespan", 1, "routes"),
    "job shop": problem("makespan", 9, "routes"),
    "flexible job shop": problem("makespan", 8, "routes", "choices", "zeros", "release"),
    "routes, with all": problem(
        "late-jobs,flowtime", 7, "routes", "choices", "weights", "families"
    ),
    "plant": problem("tardiness", 7, "lists", "unlike", "skips", "families", "release"),
    "many families": problem("setups", 35, "routes", "shared setups"),
}
CASES["every rule of a plant"] = sample_plant(7)
CASES["stages that block"] = problem("flowtime", 5, "unlike", "skips", shop="blocking")
for name, plant, objective in [
    ("sheet metal", sheet_metal_shop(0, 5), "tardiness"),
    ("a plant with no ties", tiny_plant(5, ["hours", "waits", "after", "choices"], 24), "makespan"),
    ("a plant with returns", tiny_plant(15, most_steps=21), "late-jobs,setups"),
]:
    CASES[name] = convert(ours.read(plant), Shop.ORDINARY, ranked(objective)).problem
for name, rest in {
    "plant": rest_of(ours.read(sheet_metal_shop(1, 7)), "2027-03-01 11:00"),
    "flow shop": rest_of(order_book(7, 3, "setups", "release"), 150),
}.items():
    CASES[f"a replanned {name}"] = convert(rest, Shop.ORDINARY, ranked("flowtime")).problem
CASES |= {
    "every rule, with holds": sample_powered_plant(5),
    "a flow shop's earliness": held(order_book(6, 3, "setups"), "earliness,flowtime", 700),
    "speed levels": held(ours.read(tiny_powered(3)), "energy,makespan"),
    "a replan's cost": held(
        rest_of(ours.read(powered_shop(1, 4)), "2027-03-01 09:00"), "energy-cost", 9000
    ),
}
for name in "tardiness, with all", "setups":  # past 16 bits
    CASES[f"wide {name}"] = replace(
        CASES[name], times=CASES[name].times * 301, due=CASES[name].due * 301
    )
SEARCHED = ["tardiness, with all", "families", "no-wait makespan", "a list, unlike machines"]
PRESETS = {
    "tuned": {"generations": 2, "population": 2},
    "paper": {"generations": 1, "population": 3, "inner_moves": 2, "annealed": 1, "hill": 4},
}


@cache
def reference_results(case):
    return list(kernel_results(NumpyBackend(CASES[case]), 4, 8))


@pytest.mark.parametrize("device", COMPILED)
@pytest.mark.parametrize("case", CASES)
@pytest.mark.sampled
def test_each_kernel_agrees_with_numpy(case, device):
    backend = open_device(device, CASES[case])
    assert first_difference(backend, 4, 8, reference_results(case)) is None


def outcome(backend, preset):
    run = finished_run(backend, preset=preset, seed=7, **PRESETS[preset])
    assert not run.fault
    cost, best = run.best.answer()
    assert cost == cost_of(backend.problem, best)
    return cost, run.best.order.tolist(), str(best.plan), run.moves, run.nodes


@cache
def reference_outcome(case, preset):
    return outcome(NumpyBackend(CASES[case]), preset)


@pytest.mark.parametrize("device", [CPUS[0], *COMPILED[-2:]])
@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("case", SEARCHED)
def test_a_whole_search_agrees_with_numpy(case, preset, device):
    assert outcome(open_device(device, CASES[case]), preset) == reference_outcome(case, preset)


@pytest.mark.parametrize("device", [CPUS[0], *COMPILED[-2:]])
@pytest.mark.parametrize("case", ["flexible job shop", "plant", "every rule of a plant"])
def test_so_does_one_over_lists(case, device):
    assert outcome(open_device(device, CASES[case]), "tuned") == reference_outcome(case, "tuned")


@pytest.mark.parametrize(
    "case", ["weighted flow time", "setups", "like machines", "job shop", "plant"]
)
def test_threads_do_not_change_a_long_search(case):
    runs = [finished_run(CpuBackend(CASES[case], n), generations=12) for n in (1, 3)]
    assert len({(run.best.least, run.moves, run.nodes, *run.best.order) for run in runs}) == 1
