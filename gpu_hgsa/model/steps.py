"""A problem over lists, with every rule spelt out for each option, even those that it lacks."""

from bisect import bisect_right
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from gpu_hgsa.model.plant import NO_FAMILY
from gpu_hgsa.model.rules.buffers import Buffers
from gpu_hgsa.model.rules.hours import Hours
from gpu_hgsa.model.rules.old_sequences import NOT_OLD, OldSequences
from gpu_hgsa.model.rules.one_order import OneOrder
from gpu_hgsa.model.rules.own_setups import OwnSetups
from gpu_hgsa.model.rules.precedence import Precedence
from gpu_hgsa.model.rules.rule import UNLIMITED
from gpu_hgsa.model.rules.state import State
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
    def first_free(self) -> np.ndarray:
        """(machines,): in working time."""
        machines, state = np.arange(self.problem.machines), self.problem.rule(State)
        return (
            self.hours.worked(machines, state.free.clip(max=self.never)) if state else 0 * machines
        )

    @cached_property
    def first_places(self) -> np.ndarray:
        """From when each is free: `never` while a job is in it."""
        if (state := self.problem.rule(State)) is None:
            return np.zeros(self.place_count, np.int64)
        return np.where(state.places == UNLIMITED, self.never, state.places)

    @cached_property
    def is_in_buffer(self) -> np.ndarray:
        """(jobs,): at the start."""
        state = self.problem.rule(State)
        return state.is_in_buffer if state else np.zeros(self.problem.jobs, bool)

    @cached_property
    def keeps_one_order(self) -> bool:
        return bool(self.problem.rule(OneOrder))

    @cached_property
    def follows(self) -> np.ndarray:
        """(options,)"""
        rule = self.problem.rule(OldSequences)
        return rule.follows if rule else np.full(len(self.problem.routes.times), NOT_OLD)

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
    def buffers(self) -> np.ndarray:
        """(options, 2): the `places` before each, or UNLIMITED for a step that needs none."""
        routes = self.problem.routes
        is_later = ((routes.step_of > 0) | self.is_in_buffer[routes.job_of])[routes.operation_of]
        return np.where(is_later[:, None], self.places[routes.machines], UNLIMITED)

    @cached_property
    def books(self) -> np.ndarray:
        """(operations,): whether it takes a place in the next buffer as it ends, if any is free.

        That spares a tie where a job has to wait anyway, so that others can pass it meanwhile.
        Steps that give up such a place book none, or a full buffer could deadlock them.
        """
        routes = self.problem.routes
        firsts = routes.first_options[:-1]
        least, most = (x.reduceat(self.buffers, firsts) for x in (np.minimum, np.maximum))
        has_room = (least == most).all(axis=1) & (least[:, 0] < least[:, 1])
        waits = np.logical_and.reduceat(
            (self.waits > 0) & (self.longest_waits == self.never), firsts
        )
        books, is_tied = waits & np.roll(has_room, -1), self._bears_on_next
        books &= routes.goes_on[firsts]

        def end_of_run(last: int) -> int:
            while is_tied[last] and not books[last]:
                last += 1
            return last

        for operation in np.flatnonzero(books)[::-1].tolist():
            books[operation] = not books[end_of_run(operation + 1)]
        for first in routes.firsts[:-1][self.is_in_buffer].tolist():
            while books[last := end_of_run(first)]:
                books[last] = False
        return books

    @cached_property
    def booked(self) -> np.ndarray:
        """(options, 2): the `places` of which each books one, or UNLIMITED."""
        routes = self.problem.routes
        following = np.roll(self.buffers[routes.first_options[:-1]], -1, axis=0)
        return np.where(self.books[:, None], following, UNLIMITED)[routes.operation_of]

    @cached_property
    def ties(self) -> np.ndarray:
        """(operations, 2): how many of its job's are tied to it before, and after.

        A longest wait or a buffer ties two steps: when the second starts bears on the first.
        """
        opens = ~np.roll(self._bears_on_next & ~self.books, 1)
        numbers = np.arange(len(opens))
        firsts, run_of = np.append(np.flatnonzero(opens), len(opens)), opens.cumsum() - 1
        return np.column_stack([numbers - firsts[run_of], firsts[run_of + 1] - 1 - numbers])

    @cached_property
    def _bears_on_next(self) -> np.ndarray:
        routes = self.problem.routes
        is_hurried, is_buffered = (
            np.logical_or.reduceat(flags, routes.first_options[:-1])
            for flags in (
                routes.goes_on & (self.longest_waits < self.never),
                self.buffers[:, 0] != UNLIMITED,
            )
        )
        goes_on = routes.goes_on[routes.first_options[:-1]]
        return goes_on & (is_hurried | np.roll(is_buffered, -1) | self.keeps_one_order)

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
        self._never, self._setups = steps.never, steps.problem.setups
        self._table_of = self._setups.table_of.tolist() if self._setups else []
        self._spells = [spells[x] for x in hours.calendar_of[routes.machines].tolist()]
        self.buffers, self.booked = _as_ranges(steps.buffers), _as_ranges(steps.booked)

    def changeover(self, machine: int, previous: int, family: int) -> int:
        if previous == NO_FAMILY or not self._setups:
            return 0
        return self._setups.tables.item(self._table_of[machine], previous, family)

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

    def begin_to_end(self, option: int, moment: int) -> int:
        """The soonest working time at which it may begin, so as to end no sooner than that."""
        time = self.times[option]
        return self.worked(option, moment - (time > 0)) + (time > 0) - time


def _as_ranges(places: np.ndarray) -> list[range | None]:
    ranges = {
        (x, y): None if x == UNLIMITED else range(x, y)
        for x, y in np.unique(places, axis=0).tolist()
    }
    return [ranges[own] for own in zip(*places.T.tolist(), strict=True)]
