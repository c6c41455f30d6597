"""Runs every kernel of a back end on a problem, and compares the results with NumPy's."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from gpu_hgsa.backends.checks import samples
from gpu_hgsa.backends.interface import Array, Backend, Breeding, TabuSweep
from gpu_hgsa.backends.interface.beams import BeamTask, ForwardGuides, Guides
from gpu_hgsa.backends.randomness.noise import metropolis_allowances
from gpu_hgsa.backends.randomness.rng import draw, odds
from gpu_hgsa.backends.reference import NumpyBackend

Results = Iterable[tuple[str, list[Any]]]


def first_difference(
    backend: Backend, members: int = 5, steps: int = 6, expected: Results | None = None
) -> str | None:
    """The first kernel whose result isn't as `expected`, by default as NumPy's."""
    expected = expected or kernel_results(NumpyBackend(backend.problem), members, steps)
    with backend.active():
        found = kernel_results(backend, members, steps)
        for (kernel, got), (_, wanted) in zip(found, expected, strict=True):
            if not all(np.array_equal(a, b) for a, b in zip(got, wanted, strict=True)):
                return kernel
    return None


def kernel_results(backend: Backend, members: int, steps: int) -> Results:
    problem, jobs, groups = backend.problem, backend.problem.jobs, 1 + (members > 3)

    def fetch(*arrays: Any) -> list[np.ndarray]:
        return [backend.download(array) for array in arrays]

    orders = backend.upload(np.tile(np.arange(jobs, dtype=np.int32), (members, 1)))
    if problem.by_operations:
        keys = draw(1, np.arange(members * jobs)).reshape(members, jobs)
        orders = backend.placed(backend.upload(keys.argsort().astype(np.int32)))
        yield "placing", fetch(orders, backend.costs(orders))
    else:
        yield from _construction_results(backend, orders)

    parents = backend.scored(orders)
    for flag in False, True:
        orders = backend.breed(
            parents,
            3 + flag,
            groups,
            Breeding(odds(0.9), odds(0.4), flag or problem.by_operations, odds(0.6), flag),
        )
        yield "breeding", fetch(orders)
    chains = backend.start_chains(backend.scored(orders), backend.new_counters(members))
    changing = chains.current, chains.best.orders, chains.best.costs, chains.moves
    for sweep in samples.sample_sweeps(backend):
        for launch in range(steps // 2), range(steps // 2, steps):
            backend.anneal(chains, 5, launch, sweep)
        yield "tabu search" if isinstance(sweep, TabuSweep) else "sweep annealing", fetch(*changing)
    if not problem.by_operations:
        allowances = metropolis_allowances(problem.scales.spread * 2**problem.ranking.tie_bits)
        backend.metropolis(chains, 6, range(steps), backend.upload(allowances), members - 1)
        yield "Metropolis", fetch(*changing)
    for radius in -1, jobs:
        survivors = backend.survive(chains.best, parents, groups, radius)
        yield "survival", fetch(survivors.orders, survivors.costs)
    cost, member = backend.fittest(survivors)
    yield "fittest", [cost, member]
    if problem.method("beams"):
        yield (
            "beam",
            _beam_results(backend, backend.download(survivors.orders[member]), cost, members),
        )


def _construction_results(backend: Backend, orders: Array) -> Results:
    jobs = backend.problem.jobs
    backend.shuffle(orders, 1, 0)
    yield "shuffle", [backend.download(orders)]
    rows = backend.download(orders).astype(np.int64)
    rows[0, 0] = rows[0, -1]
    yield "order check", [*map(backend.download, backend.checked_orders(backend.upload(rows)))]
    yield "costs", [backend.download(backend.costs(orders))]
    backend.min_max(orders, 2, range(1, jobs // 2))
    yield "MinMax", [backend.download(orders)]
    backend.insert(orders, range(1, (jobs + 1) // 2), reach=jobs)
    backend.insert(orders, range((jobs + 1) // 2, jobs), reach=1 + jobs // 2)
    yield "insertion", [backend.download(orders)]


def _beam_results(backend: Backend, order: np.ndarray, cost: int, width: int) -> list[Any]:
    problem, jobs = backend.problem, backend.problem.jobs
    guides: Guides | ForwardGuides
    if problem.is_plain:
        tasks = [
            BeamTask(order, range(jobs), cost + 1 + cost // 16),
            BeamTask(order, range(jobs // 4, jobs - jobs // 3), cost + 1),
            BeamTask(order, range(jobs // 3, jobs), cost + 1),
        ]
        guides = samples.sample_guides(problem, cost, len(tasks))
    else:
        size = jobs - jobs // 3
        tasks = [
            BeamTask(order, range(first, first + size), 2**62)
            for first in (0, jobs // 4, jobs // 3)
        ]
        guides = samples.sample_forward_guides(problem, size, len(tasks))
    beams = backend.start_beams(tasks, guides, width)
    _ = beams.grow(range(1)) and beams.grow(range(1, guides.depths))
    return [value for result in beams.results() for value in vars(result).values()]
