"""The three kinds of beam. Each chooses a window, a width and a makespan to beat."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Any

from gpu_hgsa.backends.rng import draw_below
from gpu_hgsa.search.beams.costs import Costs


@dataclass(frozen=True)
class Aim:
    window: range
    width: int
    upper_bound: int  # only orders below it count


@dataclass(frozen=True)
class Kind(ABC):
    name: str  # its key in a checkpoint's notes
    share: float  # of the beams' time
    length: float  # of one beam, as a share of the time that the search has run
    costs: Costs

    @abstractmethod
    def aim(self, notes: dict[str, Any], best: int, key: int, age: float) -> Aim: ...

    def learn(self, notes: dict[str, Any], makespan: int, guide: list[float]) -> None:  # noqa: B027
        """Takes note of how a beam ended."""


class Race(Kind):
    """Tries another guide on the whole order."""

    _LEADERS = 4

    def aim(self, notes: dict[str, Any], best: int, key: int, age: float) -> Aim:
        # Loosely pruned, so that even a loser tells how good its guide is.
        whole = self.costs.whole
        return Aim(whole, self.costs.width(whole, self.length * age), best + 1 + best // 32)

    def learn(self, notes: dict[str, Any], makespan: int, guide: list[float]) -> None:
        notes["leaders"] = sorted([*notes["leaders"], [makespan, guide]])[: self._LEADERS]


class Repair(Kind):
    """Frees a window of the best order, and fills it again."""

    def aim(self, notes: dict[str, Any], best: int, key: int, age: float) -> Aim:
        # An equal makespan is welcome too: the next repair then starts from somewhere new.
        window = self._window(key, self.length * age)
        return Aim(window, self.costs.width(window, self.length * age), best + 1)

    def _window(self, key: int, seconds: float) -> range:
        """From a third of the order to three quarters, and at either end a little more often."""
        jobs = len(self.costs.whole)
        size = 1 + jobs // 3 + draw_below(key, 100, jobs * 5 // 12)
        while size > 64 and self.costs.affordable(range(size), seconds) < 8:
            size //= 2
        overhang = jobs // 6
        first = draw_below(key, 101, jobs - size + 1 + 2 * overhang) - overhang
        first = min(max(first, 0), jobs - size)
        return range(first, first + size)


class Proof(Kind):
    """Prunes by the best makespan, at twice the last width. Dropping no node proves it."""

    def aim(self, notes: dict[str, Any], best: int, key: int, age: float) -> Aim:
        whole = self.costs.whole
        width = min(notes["proof_width"], self.costs.width(whole, self.length * age))
        notes["proof_width"] = 2 * width
        return Aim(whole, width, best)
