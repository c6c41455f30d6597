"""What a way of raising the bound must offer."""

from abc import ABC, abstractmethod
from typing import Any

from gpu_hgsa.backends.interface import Backend
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Pacer


class Method(ABC):
    """It raises the incumbent's bound toward a `goal`, and offers it any better order it meets.

    Its seconds are real in a timed run. Otherwise they are one SIMD core's, by estimate.
    """

    def __init__(
        self, backend: Backend, incumbent: Incumbent, pacer: Pacer, notes: dict[str, Any]
    ) -> None:
        self._backend, self._host, self._problem = backend, backend.host, backend.problem
        self._incumbent, self._pacer = incumbent, pacer
        self._take_up(notes)

    @staticmethod
    @abstractmethod
    def suits(problem: Problem) -> bool:
        """Of a problem that it supports: whether it may gain, at a cost that can be borne."""

    @abstractmethod
    def _take_up(self, notes: dict[str, Any]) -> None:
        """Starts, or goes on from a checkpoint's notes, which all methods share."""

    @abstractmethod
    def step(self, goal: int, seconds: float, seconds_left: float) -> float:
        """Works about `seconds`, of `seconds_left` in all. Returns an estimate; 0 if idle."""

    @abstractmethod
    def seconds_to(self, goal: int) -> float:
        """A guess at what reaching the goal would take."""

    @abstractmethod
    def notes(self) -> dict[str, Any]:
        """Ready for JSON: given to the constructor, they let it go on from here."""
