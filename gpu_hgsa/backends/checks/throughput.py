"""How fast each back end scores, anneals, evolves and grows beams, for `gpu-hgsa bench`."""

import hashlib
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.backends.checks.samples import sample_guides
from gpu_hgsa.backends.interface import LANES, Backend, Breeding, Population, Sweep
from gpu_hgsa.backends.interface.beams import BeamResult, BeamTask
from gpu_hgsa.backends.randomness.noise import gumbel_noise
from gpu_hgsa.backends.randomness.rng import odds

MEASURES = {
    "schedules": "Schedules/s",
    "moves": "Moves/s",
    "generations": "Generations/s",
    "nodes": "Beam nodes/s",
}
GENERATION_STEPS = 4  # of annealing: few enough for NumPy
BEAMS = 2  # in a batch, each as wide as the population is large
_BEAM_JOBS = 100  # the most that they reorder: few enough for NumPy
_SAMPLE_SECONDS = 0.04
_MOST_AT_ONCE = 2**24  # a small proof ends sooner, however much is asked

Work = Callable[[int], int]  # does about so much, and counts what it did


@dataclass(frozen=True)
class Rate:
    """Per second, over the repeats."""

    median: float
    low: float
    high: float


def measure(backend: Backend, members: int, repeats: int) -> tuple[dict[str, Rate], str]:
    """Each measure's rate, and a digest of the answers, which all back ends must share."""
    problem, groups = backend.problem, -(-members // LANES)
    with backend.active():
        orders = backend.upload(np.tile(np.arange(problem.jobs, dtype=np.int32), (members, 1)))
        backend.shuffle(orders, 1, 0)
        parents = backend.scored(orders)
        noise, up, down = gumbel_noise(0.1 * problem.scales.spread)
        as_on_50_jobs = 16, 96, odds(0.08), 8, 12, 1
        sweep = Sweep(backend.upload(noise), up, down, *as_on_50_jobs)
        breeding = Breeding(odds(0.9), odds(0.5), False, odds(0.1), True)
        order, window = np.arange(problem.jobs), range(min(problem.jobs, _BEAM_JOBS))
        tasks = [BeamTask(order, window, problem.horizon + 1)] * BEAMS
        guides = sample_guides(problem, int(backend.download(parents.costs).min()), BEAMS)
        latest: list[Population] = []
        grown: list[BeamResult] = []

        def score(times: int) -> int:
            for _ in range(times):
                backend.costs(orders)
            return times * members

        def anneal(steps: int) -> int:
            start = Population(backend.copy(orders), backend.copy(parents.costs))
            chains = backend.start_chains(start, backend.new_counters(members))
            backend.anneal(chains, 2, range(steps), sweep)
            return int(backend.download(chains.moves).sum())

        def evolve(times: int) -> int:
            for _ in range(times):
                children = backend.scored(backend.breed(parents, 3, groups, breeding))
                chains = backend.start_chains(children, backend.new_counters(members))
                backend.anneal(chains, 4, range(GENERATION_STEPS), sweep)
                latest[:] = [backend.survive(chains.best, parents, groups, problem.jobs)]
            return times

        def grow(times: int) -> int:
            for _ in range(times):
                beams = backend.start_beams(tasks, guides, width=members)
                beams.grow(window)
                grown[:] = beams.results()
            return times * sum(result.nodes for result in grown)

        works = zip(MEASURES, (score, anneal, evolve, grow), strict=True)
        rates = {name: rate_of(backend, work, repeats) for name, work in works}
        arrays = parents.costs, latest[0].orders, latest[0].costs
        answers = [backend.download(array).tolist() for array in arrays]
        answers += [(result.cost, result.nodes) for result in grown]
        return rates, hashlib.sha256(repr(answers).encode()).hexdigest()


def rate_of(backend: Backend, work: Work, repeats: int) -> Rate:
    def timed(amount: int) -> tuple[float, int]:
        backend.wait()
        began = time.perf_counter()
        done = work(amount)
        backend.wait()
        return time.perf_counter() - began, done

    work(amount := 1)  # compiles
    while timed(amount)[0] < _SAMPLE_SECONDS and amount < _MOST_AT_ONCE:
        amount *= 2
    rates = [done / seconds for seconds, done in (timed(amount) for _ in range(repeats))]
    return Rate(statistics.median(rates), min(rates), max(rates))
