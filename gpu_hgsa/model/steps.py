"""A problem over lists, with every rule spelt out for each option, even those that it lacks."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from gpu_hgsa.model.plant import NO_FAMILY
from gpu_hgsa.model.rules.buffers import Buffers
from gpu_hgsa.model.rules.hours import Hours
from gpu_hgsa.model.rules.own_setups import OwnSetups
from gpu_hgsa.model.rules.precedence import Precedence
from gpu_hgsa.model.rules.rule import UNLIMITED
from gpu_hgsa.model.rules.step_families import StepFamilies
from gpu_hgsa.model.rules.waits import LongestWaits, Waits
from gpu_hgsa.model.shop import Shop

if TYPE_CHECKING:
    from gpu_hgsa.model.problem import Problem


@dataclass(frozen=True, eq=False)
class Steps:
    problem: "Problem"

    @cached_property
    def never(self) -> int:
        """A time that no plan may reach."""
        return self.problem.horizon + 1

    @cached_property
    def hours(self) -> Hours:
        return self.problem.rule(Hours) or Hours.always(self.problem.machines, self.problem.horizon)

    @cached_property
    def setups(self) -> np.ndarray:
        """(options,), like the next two."""
        rule = self.problem.rule(OwnSetups)
        return rule.times if rule else np.zeros_like(self.problem.routes.times)

    @cached_property
    def waits(self) -> np.ndarray:
        rule = self.problem.rule(Waits)
        return rule.times if rule else np.zeros_like(self.problem.routes.times)

    @cached_property
    def longest_waits(self) -> np.ndarray:
        """`never` for none."""
        if self.problem.shop is Shop.NO_WAIT:
            return self.waits
        rule = self.problem.rule(LongestWaits)
        times = rule.times if rule else np.full_like(self.waits, UNLIMITED)
        return np.where(times == UNLIMITED, self.never, times.clip(max=self.never))

    @cached_property
    def places(self) -> np.ndarray:
        """(machines, 2): the first place of the buffer before each, and its end. Or UNLIMITED."""
        problem = self.problem
        if problem.shop is Shop.BLOCKING:
            return np.zeros((problem.machines, 2), np.int64)
        if (rule := problem.rule(Buffers)) is None:
            return np.full((problem.machines, 2), UNLIMITED)
        ends = rule.sizes.clip(min=0).cumsum()
        places = np.column_stack([ends - rule.sizes, ends])
        return np.where(rule.sizes[:, None] == UNLIMITED, UNLIMITED, places)[rule.stage_of]

    @cached_property
    def families(self) -> np.ndarray:
        """(operations,)"""
        if rule := self.problem.rule(StepFamilies):
            return rule.of_operations
        setups, jobs = self.problem.setups, self.problem.routes.job_of
        return setups.families[jobs] if setups else 0 * jobs

    @cached_property
    def first_families(self) -> np.ndarray:
        """(machines,)"""
        rule = self.problem.rule(StepFamilies)
        return rule.of_machines if rule else np.full(self.problem.machines, NO_FAMILY)

    @cached_property
    def predecessors(self) -> dict[int, list[int]]:
        return rule.predecessors if (rule := self.problem.rule(Precedence)) else {}

    @cached_property
    def followers(self) -> dict[int, list[int]]:
        """The jobs that wait for another, by its last operation."""
        found: dict[int, list[int]] = {}
        for later, earlier in self.predecessors.items():
            for last in (self.problem.routes.firsts[np.add(earlier, 1)] - 1).tolist():
                found.setdefault(last, []).append(later)
        return found

    @cached_property
    def ties(self) -> np.ndarray:
        """(operations, 2): how many of its job's are tied to it before, and after.

        A longest wait or a buffer ties two steps: when the second starts bears on the first.
        """
        routes, numbers = self.problem.routes, np.arange(len(self.problem.routes))
        is_hurried, is_buffered = (
            np.logical_or.reduceat(flags, routes.first_options[:-1])
            for flags in (
                self.longest_waits < self.never,
                self.places[routes.machines, 0] != UNLIMITED,
            )
        )
        opens = (routes.step_of == 0) | ~(is_buffered | np.roll(is_hurried, 1))
        firsts, run_of = np.append(np.flatnonzero(opens), len(opens)), opens.cumsum() - 1
        return np.column_stack([numbers - firsts[run_of], firsts[run_of + 1] - 1 - numbers])

    @cached_property
    def most_tied(self) -> int:
        """Operations in a row: 1 if none is tied."""
        return 1 + int(self.ties.max())

    @cached_property
    def place_count(self) -> int:
        return max(int(self.places.max()), 0)

    def changeovers(
        self, machines: np.ndarray, previous: np.ndarray, own: np.ndarray
    ) -> np.ndarray:
        """Between families, of which the `previous` may be NO_FAMILY."""
        if (setups := self.problem.setups) is None:
            return 0 * own
        return setups.tables[setups.table_of[machines], previous, own] * (previous != NO_FAMILY)

    @cached_property
    def as_lists(self) -> "ListedSteps":
        return ListedSteps(self)


class ListedSteps:
    """The same as Python's lists, for plain loops. Each has an entry for each option."""

    def __init__(self, steps: Steps) -> None:
        routes, hours = steps.problem.routes, steps.hours
        operations = routes.operation_of
        self.operations, self.jobs = operations.tolist(), routes.job_of[operations].tolist()
        self.machines, self.times = routes.machines.tolist(), routes.times.tolist()
        self.setups, self.families = steps.setups.tolist(), steps.families[operations].tolist()
        self.waits, self.longest_waits = steps.waits.tolist(), steps.longest_waits.tolist()
        self.leads, self.trails = steps.ties[operations].T.tolist()
        begins, worked = (
            np.split(x, hours.firsts[1:-1]) for x in (hours.begins, hours.worked_before)
        )
        spells = [(x.tolist(), y.tolist()) for x, y in zip(begins, worked, strict=True)]
        self._never = steps.never
        self._spells = [spells[x] for x in hours.calendar_of[routes.machines].tolist()]
        places = [None if x == UNLIMITED else range(x, y) for x, y in steps.places.tolist()]
        self.places = [places[machine] for machine in self.machines]

    def worked(self, option: int, moment: int) -> int:
        """This and the next two are those of `Hours`, but end at `never`."""
        begins, worked = self._spells[option]
        spell = bisect_right(begins, moment, hi=len(begins) - 1) - 1
        return min(worked[spell] + moment - begins[spell], worked[spell + 1])

    def clock(self, option: int, work: int) -> int:
        begins, worked = self._spells[option]
        spell = bisect_right(worked, work) - 1
        return min(begins[spell] + work - worked[spell], self._never)

    def end(self, option: int, begin: int) -> int:
        time = self.times[option]
        return min(self.clock(option, begin + time - (time > 0)) + (time > 0), self._never)
