"""Runs every kernel of a back end on a problem, and compares the results with NumPy's."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from gpu_hgsa.backends.beams import FREE_PRICE, BeamTask, Guides
from gpu_hgsa.backends.interface import Backend, Breeding, Sweep
from gpu_hgsa.backends.noise import gumbel_noise, metropolis_allowances
from gpu_hgsa.backends.reference import NumpyBackend
from gpu_hgsa.backends.rng import draw_below, odds
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop


def sample_problem(jobs: int, machines: int, shop: Shop = Shop.ORDINARY) -> Problem:
    """Times from 1 to 99, the same on every machine that runs this."""
    cells = np.arange(jobs * machines).reshape(jobs, machines)
    return Problem(1 + draw_below(jobs, cells, 99), shop)


def sample_sweep(backend: Backend) -> Sweep:
    noise, up, down = gumbel_noise(0.15 * backend.problem.spread)
    run_levels = 3 if backend.problem.shop is Shop.NO_WAIT and backend.problem.jobs > 4 else 1
    return Sweep(backend.upload(noise), up, down, 7, 96, odds(0.3), 2, 8, run_levels)


def sample_guides(problem: Problem, makespan: int, count: int) -> Guides:
    """Each has every term, at about the usual weight, and no two are alike."""
    spread, jobs = problem.spread, problem.jobs
    first = [0.75, 0.25, 0.8 * makespan, -spread, 5 * spread, 0.1, 0.03 / spread, spread / 4000]
    by_depth = np.linspace(first, np.multiply(first, [1, 1, 1.2, 0, 0.5, 0.1, 0.1, 0.1]), jobs)
    by_machine = 0.5 + draw_below(1, np.arange(count * 7 * problem.machines), 64) / 64
    by_machine = by_machine.reshape(count, 7, -1)
    by_machine[:, 4:6] *= 5 * spread
    by_machine[:, 4, 0] = by_machine[:, 5, -1] = 0
    prices = FREE_PRICE - 2000 + draw_below(2, np.arange(count * 2 * jobs), 4000)
    return Guides(
        np.tile(by_depth.astype(np.float32), (count, 1, 1)),
        by_machine.astype(np.float32),
        prices.astype(np.uint16).reshape(count, 2, jobs),
    )


def first_difference(
    backend: Backend, members: int = 5, steps: int = 6, reference: Backend | None = None
) -> str | None:
    """The first kernel whose result isn't that of `reference`, by default NumPy's."""
    with backend.active():
        expected = _results(reference or NumpyBackend(backend.problem), members, steps)
        for (kernel, got), (_, wanted) in zip(
            _results(backend, members, steps), expected, strict=True
        ):
            if not all(np.array_equal(a, b) for a, b in zip(got, wanted, strict=True)):
                return kernel
    return None


def _results(backend: Backend, members: int, steps: int) -> Iterator[tuple[str, list[Any]]]:
    problem, jobs, groups = backend.problem, backend.problem.jobs, 1 + (members > 3)

    def fetch(*arrays: Any) -> list[np.ndarray]:
        return [backend.download(array) for array in arrays]

    orders = backend.upload(np.tile(np.arange(jobs, dtype=np.int32), (members, 1)))
    backend.shuffle(orders, 1, 0)
    yield "shuffle", fetch(orders)
    rows = backend.download(orders).astype(np.int64)
    rows[0, 0] = rows[0, -1]
    yield "order check", fetch(*backend.checked_orders(backend.upload(rows)))
    yield "makespans", fetch(backend.makespans(orders))
    backend.min_max(orders, 2, range(1, jobs // 2))
    yield "MinMax", fetch(orders)
    backend.insert(orders, range(1, (jobs + 1) // 2), reach=jobs)
    backend.insert(orders, range((jobs + 1) // 2, jobs), reach=1 + jobs // 2)
    yield "insertion", fetch(orders)

    parents = backend.scored(orders)
    for flag in False, True:
        orders = backend.breed(
            parents, 3 + flag, groups, Breeding(odds(0.9), odds(0.4), flag, odds(0.6), flag)
        )
        yield "breeding", fetch(orders)
    chains = backend.start_chains(backend.scored(orders), backend.new_counters(members))
    for launch in range(steps // 2), range(steps // 2, steps):
        backend.anneal(chains, 5, launch, sample_sweep(backend))
    yield (
        "sweep annealing",
        fetch(chains.current, chains.best.orders, chains.best.makespans, chains.moves),
    )
    allowances = backend.upload(metropolis_allowances(problem.spread))
    backend.metropolis(chains, 6, range(steps), allowances, members - 1)
    yield (
        "Metropolis",
        fetch(chains.current, chains.best.orders, chains.best.makespans, chains.moves),
    )
    for radius in -1, jobs:
        survivors = backend.survive(chains.best, parents, groups, radius)
        yield "survival", fetch(survivors.orders, survivors.makespans)
    makespan, member = backend.fittest(survivors)
    yield "fittest", [makespan, member]

    order = backend.download(survivors.orders[member])
    if problem.shop is not Shop.NO_WAIT:
        tasks = [
            BeamTask(order, range(jobs), makespan + 1 + makespan // 16),
            BeamTask(order, range(jobs // 4, jobs - jobs // 3), makespan + 1),
            BeamTask(order, range(jobs // 3, jobs), makespan + 1),
        ]
        beams = backend.start_beams(tasks, sample_guides(problem, makespan, len(tasks)), members)
        _ = beams.grow(range(1)) and beams.grow(range(1, jobs))
        yield "beam", [value for result in beams.results() for value in vars(result).values()]
