"""First orders, built by inserting jobs one at a time where they cost least."""

from dataclasses import dataclass

import numpy as np

from gpu_hgsa.backends.interface import Array, Backend, Population
from gpu_hgsa.backends.rng import draw
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Finished, Pace, Pacer


@dataclass(frozen=True)
class Seeder:
    backend: Backend
    pacer: Pacer
    incumbent: Incumbent

    def neh(self) -> Population:
        """Nawaz, Enscore and Ham's one order: the longest jobs go in first."""
        longest_first = np.argsort(-self.backend.problem.times.sum(axis=1), kind="stable")
        return self._inserted(self.backend.upload(longest_first.astype(np.int32)[None]))

    def mme(self, members: int, key: int, as_written: bool = True) -> Population:
        """The paper's section 3.3: a MinMax order first, then insertion."""
        backend, problem = self.backend, self.backend.problem
        shortest_first = np.argsort(problem.times.sum(axis=1), kind="stable").astype(np.int32)
        line = np.concatenate([shortest_first[:1], shortest_first[2:], shortest_first[1:2]])
        orders = backend.upload(np.tile(line, (members, 1)))
        # As written, all but the first two jobs go in at random, so only those need lining up.
        last = min(2, problem.jobs - 1) if as_written else problem.jobs - 1
        for positions in self.pacer.launches(self._pace(members), 1, last):
            backend.min_max(orders, draw(key, 0), positions)
        if as_written:
            backend.shuffle(orders, draw(key, 1), 2)
        return self._inserted(orders)

    def random_orders(self, members: int, key: int) -> Population:
        backend = self.backend
        orders = backend.upload(
            np.tile(np.arange(backend.problem.jobs, dtype=np.int32), (members, 1))
        )
        backend.shuffle(orders, draw(key, 1), 0)
        return backend.scored(orders)

    def _inserted(self, orders: Array) -> Population:
        backend = self.backend
        try:
            for positions in self.pacer.launches(self._pace(len(orders)), 1, backend.problem.jobs):
                backend.insert(orders, positions)
        except Finished:  # half-built orders are still orders, and far better than none
            self.incumbent.offer_fittest(backend, backend.scored(orders))
            raise
        population = backend.scored(orders)
        self.incumbent.offer_fittest(backend, population)
        return population

    def _pace(self, members: int) -> Pace:
        backend = self.backend
        rounds = -(-members // backend.chains)
        seconds = rounds * backend.slowness * (1e-7 + 3e-10 * backend.problem.times.size)
        return Pace(seconds, fewest=1 + backend.fewest_steps // 32)
