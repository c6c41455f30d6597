"""The best order so far, and how close to the optimum it is proved to be."""

import math
from fractions import Fraction

import numpy as np

from gpu_hgsa.backends.interface import Backend, Population
from gpu_hgsa.model.bounds import lower_bound
from gpu_hgsa.model.evaluator.costs import cost_of
from gpu_hgsa.model.evaluator.dispatch import member_of
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.holding.front import Front


class Incumbent:
    def __init__(self, problem: Problem, budget: Budget) -> None:
        self._budget, self._tie_bits = budget, problem.ranking.tie_bits
        self.problem, self.order = problem, member_of(problem, Solution(np.arange(problem.jobs)))
        self.cost = cost_of(problem, problem.solution(self.order))
        self.lower_bound = lower_bound(problem)
        self.history = [(0.0, self.cost)]  # (seconds, cost) at each improvement
        self.bound_history = [(0.0, self.lower_bound)]
        self.polished: tuple[int, Solution] | None = None  # the best that no order gives
        self.front: Front | None = None  # if one is wanted
        self._reserve: tuple[int, Solution] = self.cost, problem.solution(self.order)

    @property
    def least(self) -> int:
        """The cost of the best order, or of a better plan."""
        return min(self.cost, self.polished[0]) if self.polished else self.cost

    @property
    def has_least_value(self) -> bool:
        """Whether only a tie can still be won."""
        return self.cost >> self._tie_bits <= self.lower_bound >> self._tie_bits

    @property
    def goal(self) -> int:
        """The bound that would end the search."""
        gap, doubt = self._budget.gap, self._budget.rounding_error
        if not gap:
            return self.least
        return min(math.ceil((self.least + doubt) / (1 + Fraction(gap) / 100)) + doubt, self.least)

    @property
    def is_settled(self) -> bool:
        return self.lower_bound >= self.goal

    @property
    def verdict(self) -> str:
        """Why the search may end, if it may."""
        return "optimal" if self.lower_bound >= self.least else "gap" * self.is_settled

    def offer(self, order: np.ndarray, cost: int) -> None:
        """An equal cost replaces the order too, which lets the search cross plateaus."""
        if cost < self.least:
            self.history.append((self._budget.seconds, cost))
        if cost <= self.cost:
            self.order, self.cost = order, cost
        if self.front:
            self.front.offer(order, cost)

    def begin_again(self, order: np.ndarray) -> None:
        """From this alone."""
        self.order, self.cost = order, cost_of(self.problem, self.problem.solution(order))
        self.history, self._reserve = [(0.0, self.cost)], (self.cost, self.problem.solution(order))

    def offer_plan(self, solution: Solution, cost: int) -> None:
        if cost < self.least:
            self.history.append((self._budget.seconds, cost))
        if not self.polished or cost <= self.polished[0]:
            self.polished = cost, solution

    def offer_fittest(self, backend: Backend, population: Population) -> None:
        cost, member = backend.fittest(population)
        if cost < self.cost:
            self.offer(backend.download(population.orders[member]), cost)

    def raise_bound(self, bound: int) -> None:
        self.lower_bound = max(self.lower_bound, bound)
        if bound > self.best_bound:
            self.bound_history.append((self._budget.seconds, bound))

    def hold_in_reserve(self, solution: Solution, cost: int) -> None:
        """Keeps one that must not steer the search: another island's, or a checkpoint's."""
        if cost < self._reserve[0]:
            self._reserve = cost, solution

    def answer(self) -> tuple[int, Solution]:
        """The least cost known anywhere, and what has it."""
        known: list[tuple[int, Solution]] = [(self.cost, self.problem.solution(self.order))]
        known += filter(None, [self.polished, self._reserve])
        return min(known, key=lambda each: each[0])

    @property
    def best_bound(self) -> int:
        """The highest known anywhere. After a resume, a run that must repeat lags behind it."""
        return self.bound_history[-1][1]
