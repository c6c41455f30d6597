"""Batches of beams, against brute force and against each other."""

from itertools import permutations

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.interface.beams import BeamTask, Guides
from gpu_hgsa.backends.reference import NumpyBackend
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.search.beams.guides import GuideMaker
from gpu_hgsa.search.beams.parameters import random_departures, usual_parameters
from tests.helpers import COMPILED, CPUS, awkward_times, open_device, plain_makespan, random_times

SHOPS = [Shop.ORDINARY, Shop.BLOCKING]


def guides_for(problem, tasks):
    parameters = usual_parameters(problem) + random_departures(problem, 1, len(tasks))
    longest = max(tasks, key=lambda task: len(task.window))
    return GuideMaker(problem).guides(parameters, [longest], tasks[0].upper_bound)


def grown(backend, tasks, width, guides=None, stride=1000):
    beams = backend.start_beams(tasks, guides or guides_for(backend.problem, tasks), width)
    all(beams.grow(range(at, at + stride)) for at in range(0, backend.problem.jobs, stride))
    return [
        (None if found.order is None else found.order.tolist(), *list(vars(found).values())[1:])
        for found in beams.results()
    ]


def mixed_tasks(problem):
    jobs = problem.jobs
    order = np.random.default_rng(0).permutation(jobs)
    makespan = plain_makespan(problem.times, order, problem.shop)
    windows = range(jobs), range(jobs // 2), range(jobs // 3, jobs), range(2, jobs - 1)
    tasks = [BeamTask(order, window, makespan + 1) for window in windows]
    tight = BeamTask(order, range(jobs), makespan * 7 // 8)
    return [*tasks, tight, BeamTask(order, range(jobs), 1)]


@pytest.mark.parametrize("shop", SHOPS)
@settings(max_examples=60)
@given(awkward_times(), st.data())
def test_a_beam_that_drops_nothing_finds_the_best_of_its_window(shop, times, data):
    jobs = len(times)
    first = data.draw(st.integers(0, jobs - 1))
    window = range(first, data.draw(st.integers(first + 1, min(jobs, first + 5))))
    best = min(
        plain_makespan(times, [*range(first), *inside, *range(window.stop, jobs)], shop)
        for inside in permutations(window)
    )
    tasks = [BeamTask(np.arange(jobs), window, best + more) for more in (0, 1, 10**4)]
    backend = open_device(data.draw(st.sampled_from(CPUS)), Problem(times, shop))
    outcomes = grown(backend, tasks, 120)
    assert outcomes[0][:3] == (None, best, True)
    for order, makespan, complete, _ in outcomes[1:]:
        assert complete and makespan == best == plain_makespan(times, order, shop)
    assert outcomes == grown(NumpyBackend(backend.problem), tasks, 120)


def test_a_beam_that_drops_a_node_says_so():
    backend, task = CpuBackend(Problem(random_times(4, 3))), BeamTask(np.arange(4), range(4), 10**4)
    assert [grown(backend, [task], width)[0][2:] for width in (23, 24)] == [
        (False, 1 + 4 + 12 + 23),
        (True, 1 + 4 + 12 + 24),
    ]


@pytest.mark.parametrize("device", COMPILED)
@pytest.mark.parametrize("shop", SHOPS)
@pytest.mark.sampled
def test_a_batch_with_fitted_guides_agrees_with_numpy(shop, device):
    problem = Problem(random_times(70, 6), shop)
    tasks = mixed_tasks(problem)
    assert grown(open_device(device, problem), tasks, 7) == grown(NumpyBackend(problem), tasks, 7)


@pytest.mark.parametrize("device", CPUS)
@pytest.mark.parametrize("machines", [20, 40])
def test_wide_beams_on_many_machines_agree_with_numpy(machines, device):
    problem = Problem(random_times(110, machines))
    tasks = mixed_tasks(problem)[::2]
    assert grown(open_device(device, problem), tasks, 90) == grown(NumpyBackend(problem), tasks, 90)


@pytest.mark.parametrize("shop", SHOPS)
def test_neither_threads_nor_launches_nor_neighbours_change_a_beam(shop):
    problem = Problem(random_times(140, 12), shop)
    tasks = mixed_tasks(problem)
    guides = guides_for(problem, tasks)
    alone = []
    for i, task in enumerate(tasks):
        own = Guides(*(table[i : i + 1] for table in vars(guides).values()))
        alone += grown(CpuBackend(problem, 1), [task], 300, own)
    for threads, stride in (1, 1), (2, 1000), (9, 13):
        assert grown(CpuBackend(problem, threads), tasks, 300, guides, stride) == alone
    for order, makespan, *_ in alone[:4]:
        assert makespan == plain_makespan(problem.times, order, shop)
