"""The best order so far, and how close to the optimum it is proved to be."""

import math
from fractions import Fraction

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
        self.lower_bound = lower_bound(problem)
        self.history = [(0.0, self.makespan)]  # (seconds, makespan) at each improvement
        self.bound_history = [(0.0, self.lower_bound)]
        self._reserve = self.makespan, self.order

    @property
    def goal(self) -> int:
        """The bound that would end the search."""
        gap, doubt = self._budget.gap, self._budget.rounding_error
        if not gap:
            return self.makespan
        return min(
            math.ceil((self.makespan + doubt) / (1 + Fraction(gap) / 100)) + doubt, self.makespan
        )

    @property
    def is_settled(self) -> bool:
        return self.lower_bound >= self.goal

    @property
    def verdict(self) -> str:
        """Why the search may end, if it may."""
        return "optimal" if self.lower_bound >= self.makespan else "gap" * self.is_settled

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

    def raise_bound(self, bound: int) -> None:
        self.lower_bound = max(self.lower_bound, bound)
        if bound > self.best_bound:
            self.bound_history.append((self._budget.seconds, bound))

    def hold_in_reserve(self, order: np.ndarray, makespan: int) -> None:
        """Keeps an order that must not steer the search: another island's, or a checkpoint's."""
        if makespan < self._reserve[0]:
            self._reserve = makespan, order

    def answer(self) -> tuple[int, np.ndarray]:
        """The best makespan and order known anywhere."""
        return self._reserve if self._reserve[0] < self.makespan else (self.makespan, self.order)

    @property
    def best_bound(self) -> int:
        """The highest known anywhere. After a resume, a run that must repeat lags behind it."""
        return self.bound_history[-1][1]
