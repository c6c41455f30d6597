"""What has started by now: as Progress says, and otherwise as it was planned."""

from collections import defaultdict
from functools import cached_property

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.progress import Report, Status
from gpu_hgsa.model.replanning.grid import Grid
from gpu_hgsa.model.replanning.previous import Previous
from gpu_hgsa.model.replanning.timetable import NO_OPTION, Timetable
from gpu_hgsa.model.revision import END, GONE, START, Instant


class Past:
    def __init__(self, grid: Grid, previous: Previous, now: Instant) -> None:
        self._grid, self._previous, self.now = grid, previous, grid.count(now.time)
        self.is_past, routes = previous.is_before(now), grid.routes
        self.table = Timetable.empty(len(routes), routes.machine_count)
        self.reports = {report.operation: report for report in grid.instance.plant.progress}
        self.running: set[int] = set()
        self.disturbed = set(self.reports)  # those that didn't go as planned
        self.unplaced: set[int] = set()  # done, but nothing says on which machine
        self._machines, self._steps = previous.machines.tolist(), routes.step_of.tolist()
        self._starts, self._ends = grid.old[[START, END]].tolist()
        self._taken = defaultdict[int, list[tuple[int, int]]](list)  # spans, by machine
        self._limits: dict[int, tuple[Report, int]] = {}  # a later step's, and when that started

        for report in sorted(self.reports.values(), key=lambda x: -x.operation):
            if report.status >= Status.RUNNING:
                self._take_in(report)
        planned = np.flatnonzero(self.is_past[START])
        for operation in planned[np.lexsort((planned, grid.old[START, planned]))].tolist():
            if operation not in self.reports:
                self._assume(operation)
        self._check_routes()

    @cached_property
    def began_as_planned(self) -> np.ndarray:
        """(operations,): only then is its setup known."""
        table, has_started = self.table, np.array(self.table.statuses) >= Status.RUNNING
        is_alike = (self._previous.machines == table.machines) & (
            self._grid.old[START] == table.starts
        )
        return has_started & self.is_past[START] & is_alike

    def _take_in(self, report: Report) -> None:
        """A job's later steps come first."""
        grid, operation, machine = self._grid, report.operation, self._machine_of(report)
        start, end = (None if x is None else grid.count(x) for x in (report.start, report.end))
        is_done, limit = report.status is Status.DONE, self._limit(operation)
        if max(start or 0, (end or 0) * is_done) > self.now:
            raise self._fault(report, "has a time after --now. Correct one of them")
        if start is not None and end is not None and end < start:
            raise self._fault(report, "ends before it starts. Correct one of them")
        if operation in self._limits and (not is_done or max(start or 0, end or 0) > limit):
            raise self._out_of_turn(operation)
        planned = self._starts[operation] if self.is_past[START, operation] else None
        if is_done:
            end = min(self._likely_end(operation, machine, start), limit) if end is None else end
            began = min(end if planned is None else planned, end) if start is None else start
            self._record(operation, Status.DONE, machine, began, end)
        else:
            began = next((x for x in (start, planned) if x is not None), self.now)
            self._check_alone(report, machine)
            self._run(operation, machine, began, self._remaining(report, machine, began, end))
            end = grid.never
        if start is not None or report.end is not None or not is_done:
            self._taken[machine] = sorted([*self._taken[machine], (began, end)])
        known = began if start is not None else min(end, self.now)
        for earlier in range(operation - self._steps[operation], operation):
            self._limits[earlier] = report, min(known, limit)

    def _machine_of(self, report: Report) -> int:
        options = self._grid.routes.options(report.operation)
        if report.machine is not None:
            return report.machine
        if self._machines[report.operation] >= 0:
            return self._machines[report.operation]
        if options[1:] and report.status is Status.RUNNING:
            raise self._fault(report, "is running, but on which machine? Name it")
        self.unplaced.update([report.operation] * bool(options[1:]))
        return self._grid.of.machines[options[0]]

    def _likely_end(self, operation: int, machine: int, start: int | None) -> int:
        if start is not None:
            return self._grid.end(machine, start, self._duration(operation, machine))
        return self._ends[operation] if self.is_past[END, operation] else self.now

    def _remaining(self, report: Report, machine: int, start: int, end: int | None) -> int:
        grid = self._grid
        if report.remaining is not None:
            return grid.count(report.remaining)
        if end is not None:
            left = grid.worked(machine, end) - grid.worked(machine, self.now)
        else:
            left = self._left(report.operation, machine, start) * (start < self.now)
        if left <= 0:
            raise self._fault(report, "is running, but for how long yet? Give it as remaining")
        return left

    def _check_alone(self, report: Report, machine: int) -> None:
        for other in [x for x in self.running if self.table.machines[x] == machine][:1]:
            raise self._fault(
                report,
                f"is running on {self._grid.machine_name(machine)}, and so is "
                f"{self._grid.in_words(other)}. Report one of them as done or open",
            )

    def _assume(self, operation: int) -> None:
        """It kept to the plan, unless work that didn't has held it up."""
        grid, machine = self._grid, self._machines[operation]
        if machine == GONE:
            raise InputError(
                f"{self._previous.origin}: {_capital(grid.in_words(operation))} has started on a "
                "machine that the input no longer has. Keep that machine, and give it a Calendar "
                "row that is down until 9999-12-31."
            )
        start, end = self._starts[operation], self._ends[operation]
        is_done = bool(self.is_past[END, operation]) and start <= end
        if operation in self._limits:  # a later step is reported, so it wasn't held up for long
            if is_done and end > (limit := self._limit(operation)):
                start, end = min(start, limit), limit
                self.disturbed.add(operation)
            return self._record(operation, Status.DONE, machine, start, end) if is_done else None
        if (slid := self._slid(operation, machine, start, end)) != start:
            self.disturbed.add(operation)
            if slid >= self.now:
                return None
            start, end = slid, grid.end(machine, slid, self._duration(operation, machine))
            is_done = end <= self.now
            self._taken[machine] = sorted([*self._taken[machine], (start, end)])
        if is_done:
            return self._record(operation, Status.DONE, machine, start, end)
        if (left := self._left(operation, machine, start)) > 0:
            return self._run(operation, machine, start, left)
        self.disturbed.add(operation)  # it takes less than was planned
        end = grid.end(machine, start, self._duration(operation, machine))
        return self._record(operation, Status.DONE, machine, start, min(end, self.now))

    def _slid(self, operation: int, machine: int, start: int, end: int) -> int:
        grid, table, length = self._grid, self.table, end - start
        for other in grid.awaited(operation):
            is_overdue = self._steps[operation] and self._machines[other] >= 0
            if table.statuses[other] is not Status.DONE and (other in self.disturbed or is_overdue):
                return grid.never
            if other in self.disturbed:
                wait = grid.of.waits[grid.routes.first_options[other]]
                start = max(start, table.ends[other] + wait)
        for since, until in self._taken[machine]:
            start = until if since < start + length and start < until else start
        return start

    def _left(self, operation: int, machine: int, start: int) -> int:
        worked = self._grid.worked(machine, self.now) - self._grid.worked(machine, start)
        return self._duration(operation, machine) - worked

    def _duration(self, operation: int, machine: int) -> int:
        grid, reported = self._grid, self._previous.durations[operation]
        if reported >= 0 and machine == self._machines[operation]:
            return grid.count(reported)
        if (option := grid.option_on(operation, machine)) is not None:
            return grid.of.times[option]
        if machine != self._machines[operation]:
            return int(grid.routes.least[operation])
        return grid.worked(machine, self._ends[operation]) - grid.worked(
            machine, self._starts[operation]
        )

    def _run(self, operation: int, machine: int, start: int, left: int) -> None:
        grid = self._grid
        if (end := grid.end(machine, self.now, left)) >= grid.never:
            raise InputError(
                f"{_capital(grid.in_words(operation))} is running on {grid.machine_name(machine)}, "
                "and doesn't end within that machine's hours. Report it in Progress as open."
            )
        self.running.add(operation)
        self._record(operation, Status.RUNNING, machine, start, end)

    def _record(self, operation: int, status: Status, machine: int, start: int, end: int) -> None:
        table, option = self.table, self._grid.option_on(operation, machine)
        table.statuses[operation], table.machines[operation] = status, machine
        table.options[operation] = NO_OPTION if option is None else option
        table.starts[operation], table.ends[operation], table.leaves[operation] = start, end, end

    def _limit(self, operation: int) -> int:
        return self._limits[operation][1] if operation in self._limits else self.now

    def _check_routes(self) -> None:
        """Each step before one that has started is done. A start that was guessed comes after."""
        table = self.table
        for later in [x for x, step in enumerate(self._steps) if step and table.has_started(x)]:
            if table.statuses[later - 1] is not Status.DONE:
                raise self._out_of_turn(later - 1)
            if later in self.disturbed:
                table.starts[later] = max(table.starts[later], table.ends[later - 1])

    def _out_of_turn(self, operation: int) -> InputError:
        earlier = self._grid.in_words(operation)
        if operation not in self._limits:
            return InputError(
                f"{self._previous.origin}: By this plan, {self._grid.in_words(operation + 1)} has "
                f"started, but {earlier} is new. Report in Progress which of them are done."
            )
        return self._fault(
            self._limits[operation][0],
            f"is ahead of {earlier}, which wasn't done by then. Report that as done, or correct "
            "its times",
        )

    def _fault(self, report: Report, complaint: str) -> InputError:
        subject = _capital(self._grid.in_words(report.operation))
        return InputError(f"{report.place}: {subject} {complaint}.")


def _capital(text: str) -> str:
    return text[0].upper() + text[1:]
