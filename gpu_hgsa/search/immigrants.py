"""Orders from outside the population: a beam's, a GPU's, another island's, or the user's own."""

from collections.abc import Iterator, Sequence

import numpy as np

from gpu_hgsa.backends.interface import Backend, Population
from gpu_hgsa.search.incumbent import Incumbent

_MOST_ROUNDS = 4  # of survival that those who wait may take, in a generation


class Immigrants:
    """They wait here for the next generation."""

    def __init__(self, incumbent: Incumbent) -> None:
        self.incumbent = incumbent
        self._waiting: list[np.ndarray] = []

    def add(self, order: np.ndarray, cost: int) -> None:
        if cost < self.incumbent.cost:
            self.incumbent.offer(order, cost)
        self._waiting.append(order)

    def rivals(
        self, backend: Backend, population: Population, more: Sequence[np.ndarray], key: int
    ) -> Iterator[Population]:
        """Copies of the population, with all who wait and the last of `more` spread over them."""
        size = len(population)
        arrivals, self._waiting = [*self._waiting[-_MOST_ROUNDS * size :], *more[-size:]], []
        for first in range(0, len(arrivals), size):
            entrants, orders = arrivals[first : first + size], backend.copy(population.orders)
            gap = size // len(entrants)
            for index, order in enumerate(entrants):
                backend.put(orders, index * gap + key % gap, order)
            rivals = backend.scored(orders)
            self.incumbent.offer_fittest(backend, rivals)
            yield rivals
