"""One size of tick for an instance, an old plan's times, and what the floor reports."""

import math
from dataclasses import replace
from fractions import Fraction

import numpy as np

from gpu_hgsa.model.calendar import UNIT_SECONDS
from gpu_hgsa.model.conversion import in_ticks
from gpu_hgsa.model.instance import Instance, as_routed, routes_of
from gpu_hgsa.model.plant import ShopState
from gpu_hgsa.model.replanning.previous import Previous
from gpu_hgsa.model.replanning.timetable import Timetable
from gpu_hgsa.model.rules import RULES
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.simplification import rough_horizon
from gpu_hgsa.model.ticks import MAX_TICKS, Ticks, common_size, exact_ticks

_MOST_TICKS = 2**50  # so that a float holds every time exactly


class Grid:
    def __init__(
        self, instance: Instance, shop: Shop, previous: Previous, exact: list[float]
    ) -> None:
        """The old times were rounded as they were written. Not so those that are `exact`."""
        old, self._levels = previous.times, previous.levels
        routed = as_routed(instance, ties_steps=False)
        old, own = np.nan_to_num(old), _own_size(routed)
        old = _snapped(old, own, _doubt(instance, old))
        more = np.unique(np.abs([*old.ravel(), *exact]))
        self.instance, self._size = _with_room(routed, shop, own, more, 2 * float(more[-1]))
        self.problem = in_ticks(self.instance, shop, lambda x: Ticks(self.counts(x), self._size))[0]
        self.routes, self.of = self.problem.routes, self.problem.steps.as_lists
        self.never, self.old = self.problem.steps.never, self.counts(old)

    def counts(self, times: np.ndarray | float) -> np.ndarray:
        """Those that are off the grid are rounded up."""
        counts = np.divide(times, float(self._size)).clip(-4 * _MOST_TICKS, 4 * _MOST_TICKS)
        return np.ceil(counts - 1e-3 - 1e-15 * np.abs(counts)).astype(np.int64)

    def count(self, time: float) -> int:
        return int(self.counts(time))

    def times(self, counts: np.ndarray | list[int]) -> np.ndarray:
        return Ticks(np.asarray(counts), self._size).to_time(np.asarray(counts, np.int64))

    def option_on(self, operation: int, machine: int) -> int | None:
        """At its old speed level."""
        own = [x for x in self.routes.options(operation) if self.of.machines[x] == machine]
        return own[min(self._levels.item(operation), len(own) - 1)] if own else None

    def awaited(self, operation: int) -> list[int]:
        """The step before it, or the last steps of the jobs that its own follows."""
        routes, links = self.routes, self.problem.steps.predecessors
        if routes.step_of.item(operation):
            return [operation - 1]
        return [routes.firsts.item(x + 1) - 1 for x in links.get(routes.job_of.item(operation), ())]

    def option_in(self, table: Timetable, operation: int) -> int:
        """Its first, if none is chosen."""
        return max(table.options[operation], self.routes.first_options.item(operation))

    def worked(self, machine: int, moment: int) -> int:
        """The machine's working time: negative before the begin, where the past may lie."""
        if not (hours := self.instance.plant.hours):
            return moment
        if moment >= 0:
            return int(self.problem.steps.hours.worked(machine, moment))
        calendar, seconds = hours.calendars[machine], UNIT_SECONDS[hours.calendars[0].unit]
        ago = np.timedelta64(round(moment * self._size * seconds * 1000), "ms")
        return self.count(float(calendar.working_time(np.datetime64(calendar.begin) + ago)))

    def end(self, machine: int, start: int, work: int) -> int:
        """Of work that goes on from `start`."""
        begin = self.worked(machine, start)
        if not work or begin + work <= 0:
            return start + work
        return int(self.problem.steps.hours.end(machine, begin, work))

    def in_words(self, operation: int) -> str:
        job = self.instance.job_names[self.routes.job_of[operation]]
        return f"step {self.routes.step_numbers[operation]} of order {job!r}"

    def machine_name(self, machine: int) -> str:
        return repr(self.instance.parallel_names[machine])


def _own_size(instance: Instance) -> Fraction | None:
    if hours := instance.plant.hours:
        return hours.tick
    lengths = [routes_of(instance).times]
    lengths += [x.ravel() for kind in RULES for x in kind.times_in(instance).values()]
    ticks = exact_ticks(np.concatenate(lengths))
    return ticks.size if ticks else None


def _doubt(instance: Instance, old: np.ndarray) -> float:
    """By how much writing may have changed a time."""
    if (calendar := instance.calendar) is None:
        return 1e-13 * float(np.abs(old).max())
    return (0.00051 if calendar.unit == "seconds" else 0.501) / UNIT_SECONDS[calendar.unit]


def _snapped(times: np.ndarray, size: Fraction | None, doubt: float) -> np.ndarray:
    """The earliest that they may have been, so that all that fitted still does."""
    if size is None:
        return np.where(times > doubt, times - doubt, times)
    counts = np.ceil((times - doubt) / float(size)).clip(-_MOST_TICKS, _MOST_TICKS).astype(np.int64)
    on_grid = Ticks(counts, size).to_time(counts)
    return np.where(np.abs(on_grid - times) <= doubt, on_grid, times)


def _with_room(
    instance: Instance, shop: Shop, own: Fraction | None, more: np.ndarray, latest: float
) -> tuple[Instance, Fraction]:
    """With a horizon that counts from the `latest` time. Also a tick that holds `more`, if any."""
    plant, machines = instance.plant, len(instance.parallel_names)
    size = own and _size_with(own, more)
    if hours := plant.hours:
        length = hours.horizon * hours.tick + Fraction(latest)
        size = size if size and length <= size * MAX_TICKS else hours.tick
        hours = replace(hours, tick=size, horizon=min(int(length / size), MAX_TICKS))
        return replace(instance, plant=replace(plant, hours=hours)), size
    state = ShopState(np.full(machines, latest), np.empty(0), np.zeros(instance.jobs, bool))
    instance = replace(instance, plant=replace(plant, state=state))
    length = Fraction(2 * rough_horizon(instance, shop))
    if size and length <= size * _MOST_TICKS:
        return instance, size
    return instance, Fraction(2) ** math.frexp(length / _MOST_TICKS)[1]


def _size_with(size: Fraction, times: np.ndarray) -> Fraction | None:
    counts = times / float(size)
    strays = times[np.abs(counts - np.rint(counts)) > 1e-4]
    if not strays.size:
        return size
    return common_size([size, ticks.size]) if (ticks := exact_ticks(strays)) else None
