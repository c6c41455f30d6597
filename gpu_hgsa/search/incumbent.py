"""The best order so far, and whether it is proved optimal."""

import numpy as np

from gpu_hgsa.backends.interface import Backend, Population
from gpu_hgsa.backends.reference.pricing import makespan_of
from gpu_hgsa.model.bounds import lower_bound
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.search.budget import Budget


class Incumbent:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._budget = budget
        self.order = np.arange(problem.jobs, dtype=np.int32)
        self.makespan = makespan_of(problem, self.order)
        self.history = [(0.0, self.makespan)]  # (seconds, makespan) at each improvement
        self.lower_bound = lower_bound(problem)
        self.proved = False  # by an exhaustive search
        self._reserve = self.makespan, self.order

    @property
    def optimal(self) -> bool:
        return self.proved or self.makespan <= self.lower_bound

    def offer(self, order: np.ndarray, makespan: int) -> None:
        """An equal makespan replaces the order too, which lets the search cross plateaus."""
        if makespan < self.makespan:
            self.history.append((self._budget.seconds, makespan))
        if makespan <= self.makespan:
            self.order, self.makespan = order, makespan

    def offer_fittest(self, backend: Backend, population: Population) -> None:
        makespan, member = backend.fittest(population)
        if makespan < self.makespan:
            self.offer(backend.download(population.orders[member]), makespan)

    def hold_in_reserve(self, order: np.ndarray, makespan: int) -> None:
        """Keeps an order that must not steer the search: another island's, or a checkpoint's."""
        if makespan < self._reserve[0]:
            self._reserve = makespan, order

    def answer(self) -> tuple[int, np.ndarray]:
        """The best makespan and order known anywhere."""
        return self._reserve if self._reserve[0] < self.makespan else (self.makespan, self.order)
