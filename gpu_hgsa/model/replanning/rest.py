"""What is left to plan, as an instance of its own that starts from the state of the shop."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np

from gpu_hgsa.model.instance import Instance, with_routes
from gpu_hgsa.model.plant import Plant, ShopState, Stability
from gpu_hgsa.model.replanning.sliding import Sliding
from gpu_hgsa.model.replanning.timetable import Timetable
from gpu_hgsa.model.routes import Routes
from gpu_hgsa.model.rules.old_sequences import ALWAYS_A_CHANGE, FIRST, NOT_OLD
from gpu_hgsa.model.schedule import Schedule


class Rest:
    """Its `jobs`, `operations` and `options` are the whole instance's numbers for them."""

    def __init__(self, settled: Sliding) -> None:
        self.settled, self._standing = settled, settled.sequences.standing
        self._grid = grid = self._standing.grid
        routes = grid.routes
        self.operations = np.array([x for x in range(len(routes)) if not settled.is_timed(x)], int)
        self.jobs, firsts = np.unique(routes.job_of[self.operations], return_index=True)
        self._firsts: list[int] = self.operations[firsts].tolist()
        self.options = np.array(
            [x for own in self.operations.tolist() for x in self._options(own)], int
        )
        self.releases = np.array([settled.ready(x) for x in self._firsts], np.int64)

    def instance(self, stability: Stability | None = None) -> Instance:
        whole, routes, jobs = self._grid.instance, self._grid.routes, self.jobs
        operations = routes.operation_of[self.options]
        own = Routes.of_options(
            jobs.searchsorted(routes.job_of[operations]),
            operations,
            routes.machines[self.options],
            self._grid.times(routes.times[self.options]),
            routes.machine_count,
        )
        own = replace(own, step_names=[*map(str, routes.step_numbers[self.operations].tolist())])
        families = np.arange(whole.jobs) if whole.families is None else whole.families
        empty = Instance(
            whole.times[jobs],
            [whole.job_names[job] for job in jobs],
            whole.machine_names,
            routes=own,
            parallel=whole.parallel,
            parallel_names=whole.parallel_names,
            due=_some(whole.due, jobs),
            release=self._grid.times(self.releases),
            weights=_some(whole.weights, jobs),
            setups=whole.setups,
            families=None if whole.setups is None else families[jobs],
            unit=whole.unit,
            calendar=whole.calendar,
            plant=replace(self._plant(), stability=stability),
        )
        return with_routes(empty, own)

    def follows(self, old_previous: np.ndarray, old_machines: np.ndarray) -> np.ndarray:
        """See `OldSequences`. The arguments have an entry for each of the whole's operations."""
        routes, is_old = self._grid.routes, old_previous != NOT_OLD
        queues = self.settled.table.queues
        lasts = np.array([next((x for x in own[::-1] if is_old[x]), FIRST) for own in queues])
        operations, machines = routes.operation_of[self.options], routes.machines[self.options]
        previous = old_previous[operations]
        is_free = np.isin(previous, self.operations)
        found = np.where(is_free, self.operations.searchsorted(previous), ALWAYS_A_CHANGE)
        found[previous == lasts[machines]] = FIRST
        found[machines != old_machines[operations]] = ALWAYS_A_CHANGE
        return np.where(is_old[operations], found, NOT_OLD)

    def joined(self, schedule: Schedule) -> Timetable:
        """A schedule of the rest, after what was settled."""
        table, each, of = self.settled.table.copy(), schedule.operations, self._grid.of
        operations = self.operations[each.numbers]
        setups = 0 * each.start if each.setup is None else each.setup
        rows = self._grid.counts(np.array([each.start, each.end, each.leave, setups])).T.tolist()
        for x, option, row in zip(
            operations.tolist(), self.options[each.options].tolist(), rows, strict=True
        ):
            table.options[x], table.machines[x] = option, of.machines[option]
            table.starts[x], table.ends[x], table.leaves[x], table.setups[x] = row
            table.changeovers[x] = table.setups[x] - of.setups[option]
        for queue, turns in zip(table.queues, schedule.turns, strict=True):
            queue += operations[turns].tolist()
        return table

    def listed(self, schedule: Schedule) -> np.ndarray:
        """Its operations, as its plan lists them."""
        return self._grid.routes.operation_of[self.options[schedule.solution.plan]]

    def _options(self, operation: int) -> list[int]:
        """A job that waits in a buffer goes on to that buffer's stage."""
        own, buffers = self._standing.options(operation), self._grid.of.buffers
        if not self._is_in_buffer(operation):
            return [*own]
        return [x for x in own if buffers[x] == self.settled.sequences.buffer_after(operation - 1)]

    def _is_in_buffer(self, operation: int) -> bool:
        sequences = self.settled.sequences
        return operation - 1 in sequences.places and self.settled.is_timed(operation - 1)

    def _plant(self) -> Plant:
        plant, (free, families) = self._grid.instance.plant, self._machines()
        state = ShopState(
            self._grid.times(free),
            self._places(),
            np.array([*map(self._is_in_buffer, self._firsts)]),
            self._last_ends(),
        )
        return Plant(
            setups=_some(plant.setups, self.options),
            waits=_some(plant.waits, self.options),
            longest_waits=_some(plant.longest_waits, self.options),
            families=_some(plant.families, self.operations),
            first_families=None if self._grid.instance.setups is None else np.array(families),
            buffers=plant.buffers,
            after=self._links(),
            hours=plant.hours,
            shop=self._grid.problem.shop,
            keeps_one_order=self._standing.keeps_one_order,
            power=plant.power and plant.power.of_only(slice(None), self.options),
            state=state,
        )

    def _machines(self) -> tuple[list[int], list[int]]:
        """From when each is free, and its family then."""
        standing, table = self._standing, self.settled.table
        free, families = [standing.now] * len(table.queues), [*standing.families]
        lasts = standing.holders | {at: own[-1] for at, own in enumerate(table.queues) if own}
        for machine, last in lasts.items():
            free[machine] = max(table.leaves[last], standing.now)
            if not table.has_started(last):
                families[machine] = self._grid.of.families[table.options[last]]
        return free, families

    def _last_ends(self) -> np.ndarray:
        table = self.settled.table
        turns = [x + y for x, y in zip(self._standing.history, table.queues, strict=True)]
        ends = self._grid.times([table.ends[own[-1]] if own else 0 for own in turns])
        return np.where([*map(bool, turns)], ends, -np.inf)

    def _places(self) -> np.ndarray:
        settled, count = self.settled, self._grid.problem.steps.place_count
        since, is_held = [0] * count, np.zeros(count, bool)
        for before, place in settled.sequences.places.items():  # in the order of their use
            if settled.is_timed(before + 1):
                since[place.number] = settled.freed(before + 1)
            elif settled.is_timed(before):
                is_held[place.number] = True
        return np.where(is_held, np.inf, self._grid.times(since))

    def _links(self) -> np.ndarray | None:
        pairs, routes = self._grid.instance.plant.after, self._grid.routes
        if pairs is None:
            return None
        is_open = np.isin(pairs[:, 0], self.jobs) & np.isin(
            routes.firsts[pairs[:, 1]], self._firsts
        )
        return self.jobs.searchsorted(pairs[is_open]) if is_open.any() else None


def previous_ones(queues: list[list[int]], is_old: np.ndarray) -> np.ndarray:
    """For each old operation in the queues, the old one before it, or FIRST. Else NOT_OLD."""
    found = np.full(len(is_old), NOT_OLD)
    for queue in queues:
        for previous, operation in pairwise([FIRST, *(x for x in queue if is_old[x])]):
            found[operation] = previous
    return found


def _some(values: np.ndarray | None, which: np.ndarray) -> Any:
    return None if values is None else values[which]
