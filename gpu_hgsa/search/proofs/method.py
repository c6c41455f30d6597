"""What a way of raising the bound must offer."""

from abc import ABC, abstractmethod
from typing import Any


class Method(ABC):
    """It raises the incumbent's bound toward a `goal`, and offers it any better order it meets.

    Its seconds are real in a timed run. Otherwise they are one SIMD core's, by estimate.
    """

    @abstractmethod
    def step(self, goal: int, seconds: float, seconds_left: float) -> float:
        """Works about `seconds`, of `seconds_left` in all. Returns an estimate; 0 if idle."""

    @abstractmethod
    def seconds_to(self, goal: int) -> float:
        """A guess at what reaching the goal would take."""

    @abstractmethod
    def notes(self) -> dict[str, Any]:
        """Ready for JSON: given to the constructor, they let it go on from here."""
