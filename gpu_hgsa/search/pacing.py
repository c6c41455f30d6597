"""Cutting work into short launches, between which a search can end."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from gpu_hgsa.search.budget import Budget

_LAUNCH_SECONDS = 0.04  # keeps the deadline, Ctrl-C and a GPU's display alive
_MAX_STEPS = 2**30


class Finished(Exception):
    """Ends a search from wherever it is. Its argument is the reason."""


@dataclass
class Pace:
    """How long one unit of some work took when last measured."""

    seconds: float
    fewest: int = 1  # units in a launch
    least: float = 0  # work that was cut short says nothing of the next
    measured: bool = False


@dataclass(frozen=True)
class Pacer:
    budget: Budget
    wait: Callable[[], None]  # for the device to finish
    verdict: Callable[[], str]  # a reason to end, once there is a proof
    on_launch: Callable[[], None]  # may raise Finished

    def check(self, repeatable: bool = True) -> None:
        """Raises Finished if the search should end now.

        Where launches are cut depends on the clock, so a run that must repeat doesn't end there.
        """
        if (repeatable or self.budget.timed) and (verdict := self.verdict()):
            raise Finished(verdict)
        if self.budget.seconds_left <= 0:
            raise Finished("time")
        self.on_launch()

    def launches(
        self, pace: Pace, first: int = 0, last: int = _MAX_STEPS, seconds: float = math.inf
    ) -> Iterator[range]:
        """Yields runs of units, until all are done or `seconds` have passed."""
        budget = self.budget
        deadline = budget.seconds + seconds
        while first < last:
            began = budget.seconds
            allowed = min(_LAUNCH_SECONDS, deadline - began, budget.seconds_left)
            # A guess may be far out, so the first launch is cautious.
            count = max(int(allowed / pace.seconds / (1 if pace.measured else 4)), pace.fewest)
            units = range(first, min(first + count, last))
            yield units
            self.wait()
            first, now = units.stop, budget.seconds
            if len(units) == count:
                pace.seconds = max((now - began) / count, pace.seconds / 4, pace.least)
                pace.measured = True
            self.check(repeatable=False)
            if deadline - now < seconds / 8 and math.isfinite(seconds):
                return
