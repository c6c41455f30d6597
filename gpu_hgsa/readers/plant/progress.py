"""The Progress table: what is done, running, fixed, or not yet started."""

import re
from dataclasses import replace
from datetime import date, datetime

import numpy as np

from gpu_hgsa.model.instance import (
    Instance,
    routes_of,
    single_machine_names,
    stage_of_machines,
    step_numbers_of,
)
from gpu_hgsa.model.progress import Report, Status
from gpu_hgsa.readers.cells.dates import Dates
from gpu_hgsa.readers.headings.lookup import Lookup, MachineLookup
from gpu_hgsa.readers.headings.spelling import plain
from gpu_hgsa.readers.layouts.planning.timeline import Timeline
from gpu_hgsa.readers.layouts.planning.units import Units
from gpu_hgsa.readers.plant.table import Table, among
from gpu_hgsa.readers.reading import Reading

_STATUSES = {
    Status.DONE: r"done|completed?|finished|closed|erledigt|fertig",
    Status.RUNNING: r"running|started|active|in[ _-]?(progress|process|work)|wip|lauft|in arbeit",
    Status.FROZEN: r"fixed|frozen|firm|pinned|locked|fixiert",
    Status.PLANNED: r"open|waiting|planned|not[ _-]?started|offen",
}


def with_progress(
    instance: Instance, table: Table, units: Units, reading: Reading, closed: list[str]
) -> Instance:
    """Rows of the `closed` orders are left out, as those are."""
    for column in "order", "step", "status":
        table.require(column, *["machine"] * (column == "step"))
    names, known = table.names("order"), Lookup([*instance.job_names, *closed])
    jobs = np.array([-1 if (x := known.find(name)) is None else x for name in names], int)
    for row in np.flatnonzero(jobs < 0)[:1]:
        raise table.fault(row, "order", f"is no order. {among(names[row], instance.job_names)}")
    table, jobs = table.rows(jobs < instance.jobs), jobs[jobs < instance.jobs]
    if not len(table):
        return instance
    statuses, route = _statuses(table), _Routes(instance, table)
    (starts, start_dates), (ends, end_dates) = (
        _moments(table, x, instance, units, reading) for x in ("start", "end")
    )
    remaining = table.numbers("remaining", np.nan, reading, units).tolist()
    reports: dict[int, Report] = {}
    for row, job in enumerate(jobs.tolist()):
        operation = route.operation(row, job)
        place = f"{table.origin}, {table.place(row, 'status')}"
        if operation in reports:
            again = reports[operation].place.removeprefix(f"{table.origin}, ")
            raise table.fault(row, "status", f"tells of the same step as {again}. Keep one row.")
        left = remaining[row] if statuses[row] is Status.RUNNING and remaining[row] >= 0 else None
        machine = route.machine(row, operation, is_free=statuses[row] >= Status.RUNNING)
        times = starts[row], ends[row], left, start_dates[row], end_dates[row]
        reports[operation] = Report(operation, statuses[row], place, machine, *times)
    return replace(instance, plant=replace(instance.plant, progress=(*reports.values(),)))


def _statuses(table: Table) -> list[Status]:
    found = []
    for row, text in enumerate(map(plain, table.names("status"))):
        fitting = [status for status, words in _STATUSES.items() if re.fullmatch(words, text)]
        if not fitting:
            raise table.fault(row, "status", "is no status. Write done, running, fixed or open.")
        found += fitting
    return found


def _moments(
    table: Table, column: str, instance: Instance, units: Units, reading: Reading
) -> tuple[list[float | None], list[datetime | None]]:
    rows, calendar = np.flatnonzero(np.array(table.texts(column), object) != ""), instance.calendar
    times, dates = (
        list[float | None]([None] * len(table)),
        list[datetime | None]([None] * len(table)),
    )
    if rows.size:
        texts = table.body.cells[table.body.is_text].tolist()
        timeline = Timeline(
            units, calendar, Dates(calendar.begin.date() if calendar else date.today(), texts)
        )
        with table.blamed():
            cells, heading = table.cells(column).take(rows), table.heading(column)
            numbers, written = timeline.working_times(cells, heading, column, reading, is_due=False)
        table.rows(rows).refuse_any(np.isinf(numbers).ravel(), column, "never comes. Correct it.")
        for at, row in enumerate(rows.tolist()):
            times[row], dates[row] = numbers.item(at), written[at] if written else None
    return times, dates


class _Routes:
    """Finds what a row names."""

    def __init__(self, instance: Instance, table: Table) -> None:
        self._instance, self._table, self._routes = instance, table, routes_of(instance)
        self._names, self._stage_of = single_machine_names(instance), stage_of_machines(instance)
        self._machines, self._stages = (
            MachineLookup(self._names),
            MachineLookup(instance.machine_names),
        )
        steps, firsts = step_numbers_of(instance), self._routes.first_options[:-1]
        self._steps = self._stage_of[self._routes.machines[firsts]] + 1 if steps is None else steps
        self._cells = {column: table.texts(column) for column in ("step", "machine")}

    def operation(self, row: int, job: int) -> int:
        """By its step's number, or by its stage or machine."""
        column = "step" if self._cells["step"][row] or "machine" not in self._table else "machine"
        text, own = self._cells[column][row], range(*self._routes.firsts[job : job + 2])
        found = []
        if column == "step" and re.fullmatch(r"\d+(\.\d+)?", text):
            found = [x for x in own if self._steps[x] == float(text)]
        if text and not (found or text.isdecimal() * (column == "step")):
            found = [x for x in own if {*self._machines_of(x)} & {*self._named(text)}]
        if len(found) == 1:
            return found[0]
        steps = ", ".join(f"{self._steps[x]:g}" for x in (found or own)[:30])
        what = "fits several steps" if found else "is no step"
        order = self._instance.job_names[job]
        raise self._table.fault(row, column, f"{what} of order {order!r}. Choose from: {steps}.")

    def machine(self, row: int, operation: int, *, is_free: bool) -> int | None:
        """Work that has started `is_free` to have done so on any. A stage names none."""
        if not (text := self._cells["machine"][row]):
            return None
        named, usable = self._named(text), self._machines_of(operation)
        if not named:
            raise self._table.fault(row, "machine", f"is no machine. {among(text, self._names)}")
        if not ({*named} & {*usable} or (is_free and self._instance.routes and not named[1:])):
            cure = among("", [self._names[x] for x in usable])
            raise self._table.fault(row, "machine", f"can't do that step. {cure}")
        return None if named[1:] else named[0]

    def _machines_of(self, operation: int) -> list[int]:
        return self._routes.machines[self._routes.options(operation)].tolist()

    def _named(self, text: str) -> list[int]:
        if (machine := self._machines.find(text)) is not None:
            return [machine]
        return np.flatnonzero(self._stage_of == self._stages.find(text)).tolist()
