"""Orders from outside the population: a beam's, another island's, or the user's own."""

from collections.abc import Sequence

import numpy as np

from gpu_hgsa.backends.interface import Backend, Population
from gpu_hgsa.search.incumbent import Incumbent


class Immigrants:
    """They wait here for the next generation."""

    def __init__(self, incumbent: Incumbent) -> None:
        self._incumbent = incumbent
        self._waiting: list[np.ndarray] = []

    def add(self, order: np.ndarray, makespan: int) -> None:
        if makespan < self._incumbent.makespan:
            self._incumbent.offer(order, makespan)
        self._waiting.append(order)

    def rivals(
        self, backend: Backend, population: Population, more: Sequence[np.ndarray], key: int
    ) -> Population | None:
        """A copy of the population, with all who wait and `more` spread over its groups."""
        arrivals, self._waiting = [*self._waiting, *more][-len(population) :], []
        if not arrivals:
            return None
        orders, gap = population.orders.copy(), len(population) // len(arrivals)
        for index, order in enumerate(arrivals):
            backend.put(orders, index * gap + key % gap, order)
        rivals = backend.scored(orders)
        self._incumbent.offer_fittest(backend, rivals)
        return rivals
