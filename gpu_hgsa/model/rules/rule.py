"""What each rule of the shop must say of itself."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any, ClassVar, Self

import numpy as np

from gpu_hgsa.model.instance import Instance

UNLIMITED = -1  # in place of a limit


@dataclass
class Worst:
    """What the rules together can make of a schedule, in ticks."""

    times: np.ndarray  # (jobs, machines)
    added: Any = 0  # to each of those
    start: int = 0  # before which nothing may run
    firsts: np.ndarray | None = None  # each stage's first machine, if jobs have a choice
    once: int = 0  # added to the whole
    horizon: int | None = None  # if a rule sets it outright


@dataclass(frozen=True, eq=False)
class Rule(ABC):
    """Its fields are arrays, whose times are whole ticks."""

    name: ClassVar[str]  # as in the table of methods
    label: ClassVar[str]  # for messages

    @staticmethod
    def times_in(instance: Instance) -> dict[str, np.ndarray]:
        """The instance's further times that must become ticks, by any names."""
        return {}

    @classmethod
    def is_in(cls, instance: Instance) -> bool:
        return bool(cls.times_in(instance))

    @classmethod
    @abstractmethod
    def of(cls, instance: Instance, ticks: Mapping[str, np.ndarray]) -> Self | None:
        """If the instance has this rule. `ticks` has those times, and its "times", converted."""

    def lengthen(self, worst: Worst) -> None:  # noqa: B027
        """Unless it only keeps jobs from running side by side."""

    def of_first(self, jobs: int) -> Self | None:
        """The same rule for only so many jobs, if that can be said."""
        return None

    def mirrored(self) -> Self | None:
        """With time running backwards, if that can be said."""
        return None

    def arrays(self) -> list[np.ndarray]:
        return [getattr(self, field.name) for field in fields(self)]
