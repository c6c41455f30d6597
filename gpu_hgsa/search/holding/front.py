"""The members that no other beats in both of two objectives."""

from bisect import bisect_left
from typing import NamedTuple

import numpy as np

from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.ranking import OVERRUN


class Point(NamedTuple):
    first: int
    second: int
    cost: int
    member: np.ndarray


class Front:
    def __init__(self, problem: Problem) -> None:
        self._ranking = problem.ranking
        self.points: list[Point] = []  # the first value rises, and the second falls
        self._most = min(max(50_000 // problem.length, 8), 100)  # each takes time to write

    def is_gain(self, cost: int) -> bool:
        if cost >= OVERRUN:
            return False
        first, second, *_ = self._ranking.values(cost)
        rival = self.best_within(first)
        return not rival or (second, first, cost) < (rival.second, rival.first, rival.cost)

    def offer(self, member: np.ndarray, cost: int) -> None:
        if not self.is_gain(cost):
            return
        first, second, *_ = self._ranking.values(cost)
        self.points = [x for x in self.points if x.first < first or x.second < second]
        at = bisect_left(self.points, first, key=lambda point: point.first)
        self.points.insert(at, Point(first, second, cost, member))
        if len(self.points) > self._most:  # the one that alone covers least, but neither end
            firsts, seconds = np.array([x[:2] for x in self.points], float).T
            del self.points[1 + (np.diff(firsts)[1:] * -np.diff(seconds)[:-1]).argmin()]

    def best_within(self, cap: int) -> Point | None:
        """Of those whose first value is no greater."""
        at = bisect_left(self.points, cap + 1, key=lambda point: point.first)
        return self.points[at - 1] if at else None
