"""Where the shop stands: what each machine holds, and what the old plan has queued before it."""

from collections.abc import Sequence

import numpy as np

from gpu_hgsa.model.progress import Status
from gpu_hgsa.model.replanning.grid import Grid
from gpu_hgsa.model.replanning.past import Past
from gpu_hgsa.model.replanning.previous import Previous, Stranger
from gpu_hgsa.model.revision import LEAVE, SETUP_START, START


class Standing:
    def __init__(
        self,
        grid: Grid,
        previous: Previous,
        past: Past,
        strangers: dict[int, Stranger],
        *,
        keeps_one_order: bool,
    ) -> None:
        """`strangers` are those that were last on their machines."""
        self.grid, self.table, self.now = grid, past.table, past.now
        self.keeps_one_order = keeps_one_order
        self._previous, self._past = previous, past
        machines = grid.routes.machine_count
        self.history: list[list[int]] = [[] for _ in range(machines)]  # each one's, in turn
        self.families: list[int] = grid.problem.steps.first_families.tolist()
        self.free = [self.now] * machines  # from when each may be set up, once it is left
        self.holders: dict[int, int] = {}  # the operation that is still on a machine
        self.begun: set[int] = set()  # those whose setup has

        self._look_back(strangers)
        self._queue_up()
        if keeps_one_order:
            self._line_up()
        for machine, queue in enumerate(self.table.queues):
            if queue and self._has_begun(queue[0], machine):
                self.begun.add(queue[0])
                self.free[machine] = max(int(grid.old[SETUP_START, queue[0]]), 0)

    def options(self, operation: int) -> Sequence[int]:
        """Progress may have fixed its machine."""
        report = self._past.reports.get(operation)
        if report and report.status is Status.FROZEN and report.machine is not None:
            return [x for x in [self.grid.option_on(operation, report.machine)] if x is not None]
        return self.grid.routes.options(operation)

    def _look_back(self, strangers: dict[int, Stranger]) -> None:
        grid, table, past, old = self.grid, self.table, self._past, self.grid.old
        started = [x for x in range(len(table.starts)) if table.has_started(x)]
        keys = ((x in past.running, table.starts[x], table.ends[x], x) for x in started)
        for *_, operation in sorted(keys):
            self.history[table.machines[operation]].append(operation)
        setups = grid.counts(np.nan_to_num(self._previous.setups)).tolist()
        for operation in np.flatnonzero(past.began_as_planned).tolist():
            own = grid.of.setups[option] if (option := table.options[operation]) >= 0 else 0
            table.setups[operation] = setups[operation]
            table.changeovers[operation] = max(setups[operation] - own, 0)
        for machine, own_history in enumerate(self.history):
            for operation, following in zip(own_history, [*own_history[1:], None], strict=False):
                self._see_off(operation, following, int(old[LEAVE, operation]))
            placed = [x for x in own_history if x not in past.unplaced]
            stranger = strangers.get(machine)
            if placed and not (stranger and self._came_after(stranger, placed[-1])):
                self.families[machine] = int(grid.problem.steps.families[placed[-1]])
            elif stranger:
                self.families[machine] = stranger.family

    def _came_after(self, stranger: Stranger, operation: int) -> bool:
        is_done = self.table.statuses[operation] is Status.DONE
        return is_done and self.grid.count(stranger.start.time) >= self.table.ends[operation]

    def _see_off(self, operation: int, following: int | None, planned: int) -> None:
        """When it left its machine, unless it hasn't."""
        table, past, routes = self.table, self._past, self.grid.routes
        goes_on = routes.goes_on[routes.first_options[operation]]
        has_gone_on = goes_on and table.has_started(operation + 1)
        is_as_planned = operation not in past.disturbed
        is_in_buffer = (
            goes_on
            and is_as_planned
            and planned < min(self.now, self.grid.old[START, operation + 1])
        )
        has_left = has_gone_on or is_in_buffer or not (goes_on and self._may_block(operation + 1))
        if operation in past.running or not (has_left or following is not None):
            self.holders[table.machines[operation]] = operation
        elif is_as_planned:
            others = following, operation + 1 if has_gone_on else None
            limits = [table.starts[x] for x in others if x is not None]
            table.leaves[operation] = max(min(planned, self.now, *limits), table.ends[operation])

    def _may_block(self, operation: int) -> bool:
        return any(self.grid.of.buffers[x] is not None for x in self.options(operation))

    def _queue_up(self) -> None:
        grid, table, previous, of = self.grid, self.table, self._previous, self.grid.of
        machines, starts = previous.machines.tolist(), grid.old[START].clip(min=self.now).tolist()
        for operation in previous.turns.argsort(kind="stable").tolist():
            option = grid.option_on(operation, machine := machines[operation])
            if (
                table.has_started(operation)
                or option is None
                or option not in self.options(operation)
            ):
                continue
            if of.end(option, of.worked(option, starts[operation])) < grid.never:
                table.options[operation], table.machines[operation] = option, machine
                table.queues[machine].append(operation)

    def _line_up(self) -> None:
        """Jobs that have started go first, and all of their steps are queued."""
        table, turns, steps = self.table, self._previous.turns, len(self.table.queues)

        def rank(first: int) -> tuple[int, int, float]:
            left = sum(not table.has_started(first + step) for step in range(steps))
            return left, table.starts[first], turns[first]

        started = filter(table.has_started, self.grid.routes.firsts[:-1].tolist())
        order = [*sorted(started, key=rank), *table.queues[0]]
        for step in range(steps):  # which is also its machine, and an operation its one option
            table.queues[step] = [x + step for x in order if not table.has_started(x + step)]
            for operation in table.queues[step]:
                table.options[operation], table.machines[operation] = operation, step

    def _has_begun(self, operation: int, machine: int) -> bool:
        past, since = self._past, self.grid.old[SETUP_START, operation]
        if not past.is_past[SETUP_START, operation] or operation in past.disturbed:
            return False
        is_clear = all(self.table.leaves[x] <= since for x in self.history[machine][-1:])
        return is_clear and machine not in self.holders
