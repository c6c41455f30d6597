"""How fast each back end scores, anneals and evolves: what `gpu-hgsa bench` reports."""

import hashlib
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.backends.base import LANES, Backend, Breeding, Population
from gpu_hgsa.dice import odds
from gpu_hgsa.search.tuned import make_sweep
from gpu_hgsa.search.tuning import Tuning

MEASURES = {"schedules": "Schedules/s", "moves": "Moves/s", "generations": "Generations/s"}
GENERATION_STEPS = 4  # of annealing: few enough for NumPy
_SAMPLE_SECONDS = 0.04


@dataclass(frozen=True)
class Rate:
    """Per second, over the repeats."""

    median: float
    low: float
    high: float


def measure(backend: Backend, members: int, repeats: int) -> tuple[dict[str, Rate], str]:
    """Each measure's rate, and a digest of one generation, which all back ends must share."""
    problem, groups = backend.problem, -(-members // LANES)
    with backend.active():
        orders = backend.upload(np.tile(np.arange(problem.jobs, dtype=np.int32), (members, 1)))
        backend.shuffle(orders, 1, 0)
        parents = backend.scored(orders)
        sweep = make_sweep(backend, Tuning(), 0.1 * problem.spread)
        breeding = Breeding(odds(0.9), odds(0.5), False, odds(0.1), True)
        latest: list[Population] = []

        def score(times: int) -> int:
            for _ in range(times):
                backend.makespans(orders)
            return times * members

        def anneal(steps: int) -> int:
            start = Population(orders.copy(), parents.spans.copy())
            walk = backend.start_walk(start, backend.new_counters(members))
            backend.anneal(walk, 2, range(steps), sweep)
            return int(backend.download(walk.moves).sum())

        def evolve(times: int) -> int:
            for _ in range(times):
                children = backend.scored(backend.breed(parents, 3, groups, breeding))
                walk = backend.start_walk(children, backend.new_counters(members))
                backend.anneal(walk, 4, range(GENERATION_STEPS), sweep)
                latest[:] = [backend.survive(walk.best, parents, groups, problem.jobs)]
            return times

        works = zip(MEASURES, (score, anneal, evolve), strict=True)
        rates = {name: _rate(backend, work, repeats) for name, work in works}
        arrays = parents.spans, latest[0].orders, latest[0].spans
        return rates, hashlib.sha256(
            b"".join(backend.download(a).tobytes() for a in arrays)
        ).hexdigest()


def _rate(backend: Backend, work: Callable[[int], int], repeats: int) -> Rate:
    def timed(amount: int) -> tuple[float, int]:
        backend.wait()
        began = time.perf_counter()
        done = work(amount)
        backend.wait()
        return time.perf_counter() - began, done

    amount = 1
    while timed(amount)[0] < _SAMPLE_SECONDS:  # this warms up too
        amount *= 2
    rates = [done / seconds for seconds, done in (timed(amount) for _ in range(repeats))]
    return Rate(statistics.median(rates), min(rates), max(rates))
