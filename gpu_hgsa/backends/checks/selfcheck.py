"""Runs every kernel of a back end on a problem, and compares the results with NumPy's."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from gpu_hgsa.backends.checks import samples
from gpu_hgsa.backends.interface import (
    Array,
    Backend,
    Breeding,
    Chains,
    Population,
    TabuSweep,
    Task,
)
from gpu_hgsa.backends.interface.beams import BeamTask, ForwardGuides, Guides
from gpu_hgsa.backends.interface.walks import Findings, Walks, can_explore
from gpu_hgsa.backends.randomness.noise import metropolis_allowances
from gpu_hgsa.backends.randomness.rng import draw, odds
from gpu_hgsa.backends.reference import NumpyBackend
from gpu_hgsa.model.problem import Problem

Results = Iterable[tuple[str, list[Any]]]
_FEW_JOBS = 40


def first_difference(
    backend: Backend, members: int = 5, steps: int = 6, expected: Results | None = None
) -> str | None:
    """The first kernel whose result isn't as `expected`, by default as NumPy's."""
    expected = expected or kernel_results(NumpyBackend(backend.problem), members, steps)
    return _difference(backend, kernel_results(backend, members, steps), expected)


def task_difference(backend: Backend, reference: Backend, task: Task) -> str | None:
    """The same, for only the kernels that the task needs. It is quick at any size."""
    start = reference.scored(_random_members(reference, 4))
    results = (_TASKS[task](each, start, 2, _FEW_JOBS) for each in (backend, reference))
    return _difference(backend, *results)


def kernel_results(backend: Backend, members: int, steps: int) -> Results:
    problem, groups = backend.problem, 1 + (members > 3)
    orders = _random_members(backend, members)
    yield "placing" if problem.by_operations else "shuffle", _fetch(backend, orders)
    if not problem.by_operations:
        yield from _construction_results(backend, orders)
    parents = backend.scored(orders)
    start = Population(*_fetch(backend, parents.orders, parents.costs))
    for results in _TASKS.values():
        yield from results(backend, start, steps, problem.jobs)
    children = backend.scored(backend.breed(parents, 7, groups, _breeding(problem, True)))
    for radius in -1, problem.jobs:
        survivors = backend.survive(children, parents, groups, radius)
        yield "survival", _fetch(backend, survivors.orders, survivors.costs)


def _difference(backend: Backend, found: Results, expected: Results) -> str | None:
    with backend.active():
        for (kernel, got), (_, wanted) in zip(found, expected, strict=True):
            if not all(np.array_equal(a, b) for a, b in zip(got, wanted, strict=True)):
                return kernel
    return None


def _fetch(backend: Backend, *arrays: Array) -> list[np.ndarray]:
    return [backend.download(array) for array in arrays]


def _random_members(backend: Backend, members: int) -> Array:
    jobs = backend.problem.jobs
    if backend.problem.by_operations:
        keys = draw(1, np.arange(members * jobs)).reshape(members, jobs)
        if backend.problem.has_holds:  # its own kernels place nothing
            lists = backend.host.placed(keys.argsort().astype(np.int32))
            return backend.upload(np.hstack([lists, 0 * lists]))
        return backend.placed(backend.upload(keys.argsort().astype(np.int32)))
    orders = backend.upload(np.tile(np.arange(jobs, dtype=np.int32), (members, 1)))
    backend.shuffle(orders, 1, 0)
    return orders


def _breeding(problem: Problem, flag: bool) -> Breeding:
    return Breeding(odds(0.9), odds(0.4), flag or problem.by_operations, odds(0.6), flag)


def _uploaded(backend: Backend, start: Population) -> Population:
    return Population(backend.upload(start.orders), backend.upload(start.costs))


def _state(backend: Backend, chains: Chains) -> list[np.ndarray]:
    return _fetch(backend, chains.current, chains.best.orders, chains.best.costs, chains.moves)


def _annealing_results(backend: Backend, start: Population, steps: int, _: int) -> Results:
    parents, groups = _uploaded(backend, start), 1 + (len(start) > 3)
    for flag in False, True:
        orders = backend.breed(
            parents, 3 + flag, groups, _breeding(backend.problem, flag), 2 - flag
        )
        yield "breeding", _fetch(backend, orders)
    chains = backend.start_chains(backend.scored(orders), backend.new_counters(len(start)))
    yield "costs", _fetch(backend, chains.best.costs)
    for sweep in samples.sample_sweeps(backend, len(chains.best)):
        for launch in range(steps // 2), range(steps // 2, steps):
            backend.anneal(chains, 5, launch, sweep)
        name = "tabu search" if isinstance(sweep, TabuSweep) else "sweep annealing"
        yield name, _state(backend, chains)
    yield "fittest", [*backend.fittest(chains.best)]


def _metropolis_results(backend: Backend, start: Population, steps: int, _: int) -> Results:
    problem = backend.problem
    if not problem.by_operations:
        chains = backend.start_chains(_uploaded(backend, start), backend.new_counters(len(start)))
        allowances = metropolis_allowances(problem.scales.spread * 2**problem.ranking.tie_bits)
        backend.metropolis(chains, 6, range(steps), backend.upload(allowances), len(start) - 1)
        yield "Metropolis", _state(backend, chains)


def _proof_results(backend: Backend, start: Population, steps: int, _: int) -> Results:
    if can_explore(backend.problem):
        walks, target = Walks(backend.problem.jobs, 3), int(start.costs.min())
        walks.start(target)
        for _ in range(3):
            found = Findings(0) if walks.are_done else backend.explore(walks, target, 4 * steps)
            walks.share_out()
            yield "exhaustive search", [found.nodes, found.order, walks.saved()]


def _construction_results(backend: Backend, orders: Array) -> Results:
    jobs = backend.problem.jobs
    rows = backend.download(orders).astype(np.int64)
    rows[0, 0] = rows[0, -1]
    yield "order check", [*map(backend.download, backend.checked_orders(backend.upload(rows)))]
    yield "costs", [backend.download(backend.costs(orders))]
    backend.min_max(orders, 2, range(1, jobs // 2))
    yield "MinMax", [backend.download(orders)]
    backend.insert(orders, range(1, (jobs + 1) // 2), reach=jobs)
    backend.insert(orders, range((jobs + 1) // 2, jobs), reach=1 + jobs // 2)
    yield "insertion", [backend.download(orders)]


def _beam_results(backend: Backend, start: Population, _: int, most_jobs: int) -> Results:
    problem, jobs = backend.problem, min(backend.problem.jobs, most_jobs)
    if not problem.method("beams"):
        return
    order, cost = start.orders[start.costs.argmin()], int(start.costs.min())
    guides: Guides | ForwardGuides
    if problem.is_plain:
        tasks = [
            BeamTask(order, range(jobs), cost + 1 + cost // 16),
            BeamTask(order, range(jobs // 4, jobs - jobs // 3), cost + 1),
            BeamTask(order, range(jobs // 3, jobs), cost + 1),
        ]
        guides = samples.sample_guides(problem, cost, len(tasks), jobs)
    else:
        size = jobs - jobs // 3
        tasks = [
            BeamTask(order, range(first, first + size), 2**62)
            for first in (0, jobs // 4, jobs // 3)
        ]
        guides = samples.sample_forward_guides(problem, size, len(tasks))
    beams = backend.start_beams(tasks, guides, len(start))
    if beams.grow(range(1)):
        beams.grow(range(1, guides.depths))
    yield "beam", [value for result in beams.results() for value in vars(result).values()]


# Each takes members on the host, the steps of a chain, and the most jobs that a beam reorders.
_TASKS: dict[Task, Callable[[Backend, Population, int, int], Results]] = {
    Task.ANNEALING: _annealing_results,
    Task.METROPOLIS: _metropolis_results,
    Task.BEAMS: _beam_results,
    Task.PROOF: _proof_results,
}
