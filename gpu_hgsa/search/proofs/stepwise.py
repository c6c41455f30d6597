"""A method whose work is a generator of bounds."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from typing import Any

from gpu_hgsa.search.proofs.method import Method

_WORTHWHILE = 1.001  # a rise of the bound
_NEAR = 1.003  # of the goal to the bound: a proof is worth waiting for
_PATIENCE = 40  # steps


class Stepwise(Method):
    """A generator can't be saved, so a run that must repeat takes the same steps again."""

    note: str  # under which a checkpoint keeps their number

    def _take_up(self, notes: dict[str, Any]) -> None:
        self._work, self._steps, self._has_ended = self.bounds(), 0, False
        self._steps_due = 0 if self._pacer.budget.timed else notes.get(self.note, 0)
        self._mark, self._marked_at = 0, 0  # the last worthwhile bound, and its step

    @property
    def is_exact(self) -> bool:
        """Whether it soon ends in a proof, as a rule. If not, it gives up when gains dry up."""
        return False

    @property
    @abstractmethod
    def step_seconds(self) -> float: ...

    @abstractmethod
    def bounds(self) -> Iterator[int]:
        """On the first objective: one after each short spell of work, whatever the incumbent."""

    def notes(self) -> dict[str, Any]:
        return {self.note: max(self._steps, self._steps_due)}

    def seconds_to(self, goal: int) -> float:
        self._catch_up()
        if not self._has_hope(goal):
            return math.inf
        return max(self._problem.jobs, 2 * self._steps) * self.step_seconds

    def step(self, goal: int, seconds: float, seconds_left: float) -> float:
        self._catch_up()
        if seconds_left < 10 * self.step_seconds or not self._has_hope(goal):
            return 0
        self._take_step()
        return self.step_seconds

    def _catch_up(self) -> None:
        while self._steps < self._steps_due:
            self._take_step()
            self._pacer.check(repeatable=False)

    def _has_hope(self, goal: int) -> bool:
        allowed = (_PATIENCE + 2 * self._marked_at) * (8 if goal < _NEAR * self._mark else 1)
        return not self._has_ended and (self.is_exact or self._steps < allowed)

    def _take_step(self) -> None:
        self._steps += 1
        if (bound := next(self._work, None)) is None:
            self._has_ended = True
            return
        ties = self._problem.ranking.tie_bits
        bound = bound << ties | self._incumbent.lower_bound % 2**ties
        self._incumbent.raise_bound(bound)
        if bound > _WORTHWHILE * self._mark:
            self._mark, self._marked_at = bound, self._steps
