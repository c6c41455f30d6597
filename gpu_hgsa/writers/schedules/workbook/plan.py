"""The sheet to print: a row for each job, in order, with its time in each stage."""

from datetime import datetime
from typing import Any

import numpy as np

from gpu_hgsa.model.instance import single_machine_names
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.dates import shown_operations
from gpu_hgsa.writers.names import label, number, visible
from gpu_hgsa.writers.schedules.table import Column, Table, names_column
from gpu_hgsa.writers.schedules.workbook.sheet import PAGE_WIDTH, SHORT_DATE, Sheet, table_sheet

_MOST_STEPS = 30  # of a route, for each to have its columns
_MOST_IN_WORDS = 200_000  # operations


def plan_sheet(schedule: Schedule, by_job: Table) -> Sheet:
    """Where a column for each start and end would not fit across a page, a stage gets one cell."""

    def sheet(*parts: Table) -> Sheet:
        table = {key: column for part in parts for key, column in part.items()}
        return table_sheet("Plan", table, date_format=SHORT_DATE, to_print=True)

    instance, each = schedule.instance, schedule.operations
    job, span, ending = (
        {key: by_job[key] for key in keys if key in by_job}
        for keys in (("job", "product"), ("start", "end"), ("due", "late"))
    )
    if instance.routes and each.step.max() >= _MOST_STEPS:
        return sheet(job, span, ending)
    wide = sheet(job, _in_columns(schedule), ending)
    is_plain = not (instance.calendar or instance.routes)  # whose numbers are narrow
    if is_plain or sum(wide.widths) <= PAGE_WIDTH or len(each.end) > _MOST_IN_WORDS:
        return wide
    return sheet(job, span, ending, _in_cells(schedule))


def _headings(names: Any, noun: str) -> list[str]:
    found: dict[str, None] = {}
    for given in names:
        name = f"{noun} {given}" if given.isdecimal() else visible(given)[:200]
        while name in found or name in ("job", "product", "start", "end", "due", "late"):
            name += " "  # names that are cut short may be alike
        found[name] = None
    return [*found]


def _stages(schedule: Schedule, *, by_step: bool) -> list[str]:
    instance = schedule.instance
    if by_step:
        return _headings(map(str, range(1, schedule.operations.step.max() + 2)), "step")
    return _headings(instance.machine_names, "stage" if instance.parallel else "machine")


def _in_columns(schedule: Schedule) -> Table:
    instance, table = schedule.instance, {}
    gap = np.datetime64("NaT", "ms") if instance.calendar else np.nan
    starts, ends = (schedule.by_stage(times, gap) for times in shown_operations(schedule))
    machines, names = schedule.single_machines, single_machine_names(instance)
    for stage, name in enumerate(_stages(schedule, by_step=bool(instance.routes))):
        if instance.routes or (instance.parallel and instance.parallel[stage] > 1):
            table[f"{name}\nmachine"] = Column(machines[:, stage], names)
        table[f"{name}\nstart"] = Column(starts[:, stage])
        table[f"{name}\nend"] = Column(ends[:, stage])
    return table


def _in_cells(schedule: Schedule) -> Table:
    """By stage, unless each job visits few of them."""
    instance, each = schedule.instance, schedule.operations
    by_step = instance.machines > each.step.max() + 4
    headings, names = _stages(schedule, by_step=by_step), single_machine_names(instance)
    cells = np.full((len(headings), instance.jobs), "", object)
    facts = each.step if by_step else each.stage, each.position, each.machine
    rows = zip(*(x.tolist() for x in (*facts, *shown_operations(schedule))), strict=True)
    for column, job, machine, start, end in rows:
        has_choice = by_step or (instance.parallel and instance.parallel[column] > 1)
        lines = [
            cells[column, job],
            *_span(start, end),
            label(names[machine], 16) * bool(has_choice),
        ]
        cells[column, job] = "\n".join(filter(None, lines))
    return {name: names_column(own) for name, own in zip(headings, cells, strict=True)}


def _span(start: Any, end: Any) -> list[str]:
    if not isinstance(start, datetime):
        return [f"{number(start)} to {number(end)}"]
    if start.date() == end.date():
        return [f"{start:%a %d %b}", f"{start:%H:%M}-{end:%H:%M}"]
    return [f"{start:%a %d %H:%M}-", f"{end:%a %d %H:%M}"]
