"""Every compiled form of the kernels gives NumPy's answers: each kernel, and whole searches."""

from functools import cache

import numpy as np
import pytest

from gpu_hgsa.backends.checks.selfcheck import first_difference
from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.reference import NumpyBackend
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from tests.helpers import COMPILED, finished_run, open_device, plain_makespan, random_times

# Few machine counts, since each is another compilation for a GPU.
CASES = {
    "1 job": Problem(random_times(1, 6)),
    "2 jobs": Problem(random_times(2, 6)),
    "1 machine": Problem(random_times(9, 1)),
    "31 jobs": Problem(random_times(31, 6)),
    "32 jobs": Problem(random_times(32, 6)),
    "33 jobs": Problem(random_times(33, 6)),
    "65 jobs": Problem(random_times(65, 6)),
    "all zero": Problem(np.zeros((5, 6), np.int64)),
    "many zeros": Problem(random_times(34, 6) * random_times(34, 6, 1, 0, 1)),
    "many ties": Problem(random_times(34, 6, high=2)),
    "under 16 bits": Problem(random_times(33, 6, high=2300)),
    "around 16 bits": Problem(random_times(33, 6, high=2650)),
    "over 16 bits": Problem(random_times(33, 6, high=3500)),
    "millions": Problem(random_times(33, 6, high=9_000_000)),
    "70 machines": Problem(random_times(7, 70)),
    "blocking 2": Problem(random_times(2, 6), Shop.BLOCKING),
    "blocking 33": Problem(random_times(33, 6, low=0), Shop.BLOCKING),
    "blocking 65 wide": Problem(random_times(65, 6, high=5000), Shop.BLOCKING),
    "no-wait 2": Problem(random_times(2, 6), Shop.NO_WAIT),
    "no-wait 33": Problem(random_times(33, 6, low=0), Shop.NO_WAIT),
    "no-wait 65": Problem(random_times(65, 6), Shop.NO_WAIT),
}
PRESETS = {
    "tuned": {"generations": 2, "population": 3},
    "paper": {"generations": 1, "population": 4, "inner_moves": 3, "annealed": 2, "hill": 2.5},
}


def outcome(backend, preset):
    run = finished_run(backend, preset=preset, seed=7, **PRESETS[preset])
    assert not run.fault
    assert run.best.cost == plain_makespan(
        backend.problem.times, run.best.order, backend.problem.shop
    )
    population = run.snapshot and backend.download(run.snapshot.population.orders).tolist()
    return run.best.order.tolist(), run.best.lower_bound, run.moves, run.nodes, population


@cache
def reference_outcome(case, preset):
    return outcome(NumpyBackend(CASES[case]), preset)


@pytest.mark.parametrize("device", COMPILED)
@pytest.mark.parametrize("case", CASES)
@pytest.mark.sampled
def test_each_kernel_agrees_with_numpy(case, device):
    assert first_difference(open_device(device, CASES[case])) is None


@pytest.mark.parametrize("device", COMPILED)
@pytest.mark.parametrize("preset", PRESETS)
@pytest.mark.parametrize("case", CASES)
@pytest.mark.sampled
def test_a_whole_search_agrees_with_numpy(case, preset, device):
    assert outcome(open_device(device, CASES[case]), preset) == reference_outcome(case, preset)


@pytest.mark.parametrize("device", COMPILED)
def test_several_groups_agree_with_numpy(device):
    assert first_difference(open_device(device, Problem(random_times(12, 6))), 70, 2) is None


@pytest.mark.parametrize("device", COMPILED)
def test_delays_without_a_table_agree_with_numpy(device, monkeypatch):
    monkeypatch.setattr("gpu_hgsa.model.delays._MAX_TABLE_JOBS", 0)
    problem = Problem(random_times(35, 6), Shop.NO_WAIT)
    assert problem.delays is None
    assert first_difference(open_device(device, problem)) is None


@pytest.mark.parametrize("shop", Shop)
def test_threads_do_not_change_a_long_search(shop):
    problem = Problem(random_times(90, 15), shop)
    runs = [finished_run(CpuBackend(problem, n), generations=12, population=70) for n in (1, 2, 5)]
    assert all(np.array_equal(run.best.order, runs[0].best.order) for run in runs)
    assert len({(run.moves, run.nodes) for run in runs}) == 1
