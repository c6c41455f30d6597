"""Exhaustive search misses no order, however it is paused and shared out."""

import json
from itertools import cycle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_hgsa.backends.interface.walks import Walks
from gpu_hgsa.backends.reference import NumpyBackend
from gpu_hgsa.model.bounds import lower_bound
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from tests.emulator import needs_emulator
from tests.helpers import (
    CPUS,
    awkward_times,
    brute_force,
    open_device,
    plain_makespan,
    random_times,
)

SHOPS = Shop.ORDINARY, Shop.BLOCKING


def explored(backend, target, walkers, quota, launches=10**6):
    """The best makespan found, and each launch's nodes. The stacks go through JSON each time."""
    problem, best, nodes = backend.problem, None, []
    walks, ceiling = Walks(problem.jobs, walkers), target
    walks.start(target)
    while not walks.are_done and len(nodes) < launches and target >= 0:
        found = backend.explore(walks, target, quota)
        nodes.append(found.nodes)
        if found.order is not None:
            best = plain_makespan(problem.times, found.order, problem.shop)
            assert best <= target and sorted(found.order) == list(range(problem.jobs))
            target = best - 1
        walks.share_out()
        walks = Walks(problem.jobs, walkers, json.loads(json.dumps(walks.saved())))
        walks.ceiling = ceiling
    return best, nodes


@pytest.mark.parametrize("shop", SHOPS)
@settings(max_examples=80)
@given(awkward_times(), st.sampled_from(CPUS), st.integers(1, 4), st.integers(1, 40))
def test_a_target_is_refuted_exactly_when_it_is_below_the_optimum(
    shop, times, device, walkers, quota
):
    best, backend = int(brute_force(times, shop)), open_device(device, Problem(times, shop))
    if best > backend.problem.loads.max():
        assert explored(backend, best - 1, walkers, quota)[0] is None
    for target in best, best + best // 5:
        assert explored(backend, target, walkers, quota)[0] == best


@pytest.mark.parametrize("shop", SHOPS)
def test_sharing_out_visits_each_node_once(shop):
    problem = Problem(random_times(9, 12), shop)
    backend, target = open_device("cpu", problem), int(brute_force(problem.times, shop)) - 1
    (alone,), shared = (explored(backend, target, *pace)[1] for pace in [(1, 10**6), (5, 3)])
    assert alone == sum(shared) > 100 and max(shared) == 5 * 3


@needs_emulator
@pytest.mark.parametrize("shop", SHOPS)
def test_a_proof_that_moves_between_a_gpu_and_the_cpu_visits_each_node_once(shop):
    problem = Problem(random_times(10, 6), shop)
    cpu, gpu = (open_device(device, problem) for device in ("cpu", "emulated shuffled"))
    best = explored(cpu, problem.horizon, 1, 10**6)[0]
    (alone,), walks, nodes = explored(cpu, best - 1, 1, 10**6)[1], Walks(problem.jobs, 1), []
    walks.start(best - 1)
    for backend, walkers in cycle([(gpu, 16), (gpu, 16), (cpu, 2)]):
        walks = Walks(problem.jobs, walkers, walks.saved())
        walks.ceiling = best - 1
        walks.share_out()
        with backend.active():
            found = backend.explore(walks, best - 1, 2)
        assert found.order is None
        nodes.append(found.nodes)
        if walks.are_done:
            break
    assert sum(nodes) == alone and max(nodes[2::3]) > 2 * 2  # the CPU took up all the GPU's stacks


@pytest.mark.parametrize("device", CPUS)
@pytest.mark.parametrize("shop", SHOPS)
@pytest.mark.parametrize(("jobs", "high"), [(7, 3), (32, 99), (33, 2500), (70, 99), (70, 10**6)])
def test_the_walks_are_those_of_numpy(jobs, high, shop, device):
    problem = Problem(random_times(jobs, 9, high=high), shop)
    stacks = []
    for backend in open_device(device, problem), NumpyBackend(problem):
        walks, target = Walks(jobs, 3), lower_bound(problem) * 11 // 10
        walks.start(target)
        for _ in range(4):
            found = walks.are_done or backend.explore(walks, target, 25)
            walks.share_out()
        stacks.append(
            (walks.saved(), found is True or (found.nodes, np.array(found.order).tolist()))
        )
    assert stacks[0] == stacks[1]
