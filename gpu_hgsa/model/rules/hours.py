"""Each machine works its own hours. Work and setups pause outside them."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

import numpy as np

from gpu_hgsa.model.calendar import UNIT_SECONDS
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.rules.rule import Rule, Worst

_APART = 2**40  # ticks between calendars that are laid end to end, so that one search serves all


@dataclass(frozen=True, eq=False)
class Hours(Rule):
    """A calendar is its spells of work. The first begins at 0, and may be empty.

    The last begins just past the horizon and never ends, which keeps bounds true of longer plans.
    """

    name, label = "hours", "each machine's own hours"
    calendar_of: np.ndarray  # (machines,)
    firsts: np.ndarray  # (calendars + 1,): each one's first spell
    begins: np.ndarray  # (spells,)
    worked_before: np.ndarray  # (spells,)

    @classmethod
    def is_in(cls, instance: Instance) -> bool:
        return instance.plant.hours is not None

    @classmethod
    def of(cls, instance: Instance, ticks: Mapping[str, np.ndarray]) -> Self | None:
        if (hours := instance.plant.hours) is None:
            return None
        numbers = {calendar: at for at, calendar in enumerate(dict.fromkeys(hours.calendars))}
        milliseconds = hours.tick * 1000 * UNIT_SECONDS[hours.calendars[0].unit]
        (size, parts), never, spells = milliseconds.as_integer_ratio(), hours.horizon + 1, []
        for calendar in numbers:
            begins, ends = calendar.spells(float(never * hours.tick))
            spells.append((-(-begins * parts // size), ends * parts // size))
        return cls.of_spells(np.array([numbers[x] for x in hours.calendars]), spells, never)

    @classmethod
    def always(cls, machines: int, horizon: int) -> Self:
        spell = np.array([0]), np.array([horizon + 1])
        return cls.of_spells(np.zeros(machines, np.int64), [spell], horizon + 1)

    @classmethod
    def of_spells(
        cls, calendar_of: np.ndarray, spells: list[tuple[np.ndarray, np.ndarray]], never: int
    ) -> Self:
        all_begins, all_worked = [], []
        for begins, ends in spells:
            lengths = ends.clip(max=never) - begins
            all_begins.append(np.concatenate([[0], begins[lengths > 0], [never]]))
            all_worked.append(np.concatenate([[0, 0], lengths[lengths > 0].cumsum()]))
        firsts = np.cumsum([0, *map(len, all_begins)])
        return cls(calendar_of, firsts, np.concatenate(all_begins), np.concatenate(all_worked))

    def lengthen(self, worst: Worst) -> None:
        worst.horizon = int(self.begins[-1]) - 1

    def worked(self, machines: Any, moments: Any) -> np.ndarray:
        """Each machine's working time up to its moment."""
        if self._never_stop:
            return moments + 0 * machines
        spells = self._find(0, machines, moments)
        passed = np.minimum(moments - self.begins[spells], self._lengths[spells])
        return self.worked_before[spells] + passed

    def clock(self, machines: Any, worked: Any) -> np.ndarray:
        """The reverse: when each machine goes on from so much working time."""
        if self._never_stop:
            return worked + 0 * machines
        spells = self._find(1, machines, worked)
        return self.begins[spells] + worked - self.worked_before[spells]

    def end(self, machines: Any, begins: Any, times: Any) -> np.ndarray:
        """By the clock, of work that `begins` at a working time. It comes before a break."""
        return self.clock(machines, begins + times - (times > 0)) + (times > 0)

    def _find(self, row: int, machines: Any, times: Any) -> np.ndarray:
        wanted = self.calendar_of[machines] * _APART + times
        return np.searchsorted(self._end_to_end[row], wanted, side="right") - 1

    @cached_property
    def _never_stop(self) -> bool:
        return np.array_equal(self.begins, self.worked_before)

    @cached_property
    def _end_to_end(self) -> np.ndarray:
        offsets = np.repeat(np.arange(len(self.firsts) - 1) * _APART, np.diff(self.firsts))
        return offsets + np.stack([self.begins, self.worked_before])

    @cached_property
    def _lengths(self) -> np.ndarray:
        lengths = np.diff(self.worked_before, append=0)
        lengths[self.firsts[1:] - 1] = _APART
        return lengths
