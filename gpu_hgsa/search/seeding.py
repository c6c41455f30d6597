"""First orders, built by inserting jobs one at a time where they cost least."""

import math
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.backends.interface import Array, Backend, Population
from gpu_hgsa.backends.randomness.rng import draw
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Finished, Pace, Pacer
from gpu_hgsa.search.rule_orders import rule_orders

_INSERTION_SECONDS = 1e-3


def place_seconds(problem: Problem) -> float:
    """About what an insertion takes on a SIMD core, for each place that it tries."""
    if not problem.is_plain:
        return problem.times.size * (1e-8 if problem.parallel else 1e-9)
    cells = problem.stages if problem.delays is None else 1
    return cells * (3e-10 if problem.shop is Shop.ORDINARY else 2e-9)


@dataclass(frozen=True)
class Seeder:
    backend: Backend
    pacer: Pacer
    incumbent: Incumbent

    def first_order(self, reach: int) -> Population:
        """NEH, if a job may go in anywhere. Otherwise a sort, mended by insertions within reach."""
        problem = self.backend.problem
        if problem.method("seeder") != "insertion":
            return self._best_sort()
        longest_first = np.argsort(-problem.times.sum(axis=1), kind="stable")
        if reach >= problem.jobs:  # Nawaz, Enscore and Ham
            order = longest_first
        elif problem.shop is Shop.ORDINARY:  # Palmer's slope: queues build up, and then drain
            along_route = 2 * np.arange(problem.stages) + 1 - problem.stages
            order = np.argsort(-(problem.times @ along_route), kind="stable")
        else:  # with no queues, neighbours should be alike: the longest go in the middle
            order = np.concatenate([longest_first[::2][::-1], longest_first[1::2]])
        return self._inserted(self.backend.upload(order.astype(np.int32)[None]), reach)

    def mme(self, members: int, key: int, as_written: bool = True) -> Population:
        """The paper's section 3.3: a MinMax order first, then insertion."""
        backend, problem = self.backend, self.backend.problem
        shortest_first = np.argsort(problem.times.sum(axis=1), kind="stable").astype(np.int32)
        line = np.concatenate([shortest_first[:1], shortest_first[2:], shortest_first[1:2]])
        orders = backend.upload(np.tile(line, (members, 1)))
        # As written, all but the first two jobs go in at random, so only those need lining up.
        last = min(2, problem.jobs - 1) if as_written else problem.jobs - 1
        for positions in self.pacer.launches(self._pace(members, problem.jobs), 1, last):
            backend.min_max(orders, draw(key, 0), positions)
        if as_written:
            backend.shuffle(orders, draw(key, 1), 2)
        return self._inserted(orders, problem.jobs)

    def random_orders(self, members: int, key: int) -> Population:
        backend = self.backend
        orders = backend.upload(
            np.tile(np.arange(backend.problem.jobs, dtype=np.int32), (members, 1))
        )
        backend.shuffle(orders, draw(key, 1), 0)
        return backend.scored(orders)

    def _best_sort(self) -> Population:
        """Of a planner's usual rules. Beams soon improve on it."""
        backend, orders = self.backend, rule_orders(self.backend.problem)
        sorts = backend.scored(backend.upload(orders))
        self.incumbent.offer_fittest(backend, sorts)
        best = orders[backend.fittest(sorts)[1]]
        return backend.scored(backend.upload(best.astype(np.int32)[None]))

    def _inserted(self, orders: Array, reach: int) -> Population:
        backend = self.backend
        if not backend.problem.is_plain:  # one insertion can't be cut short
            reach = min(reach, math.ceil(_INSERTION_SECONDS / place_seconds(backend.problem)))
        last = backend.problem.jobs if reach else 0
        try:
            for positions in self.pacer.launches(self._pace(len(orders), reach), 1, last):
                backend.insert(orders, positions, reach)
        except Finished:  # half-built orders are still orders, and far better than none
            self.incumbent.offer_fittest(backend, backend.scored(orders))
            raise
        population = backend.scored(orders)
        self.incumbent.offer_fittest(backend, population)
        return population

    def _pace(self, members: int, reach: int) -> Pace:
        backend = self.backend
        rounds = -(-members // backend.chains)
        seconds = rounds * backend.slowness * (1e-7 + reach * place_seconds(backend.problem))
        return Pace(seconds, fewest=1 + backend.fewest_steps // 32)
