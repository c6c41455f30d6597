"""What each sheet holds."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from gpu_hgsa.model.instance import can_overtake, single_machine_names
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.dates import shown_operations
from gpu_hgsa.writers.names import visible
from gpu_hgsa.writers.schedules.changes import changes
from gpu_hgsa.writers.schedules.energy import energy_by_machine, switch_offs
from gpu_hgsa.writers.schedules.jobs import has_job_data, jobs
from gpu_hgsa.writers.schedules.operations import operations, queues
from gpu_hgsa.writers.schedules.table import Column, Table, length
from gpu_hgsa.writers.schedules.workbook.sheet import LATE, SHORT_DATE, Sheet, table_sheet
from gpu_hgsa.writers.schedules.workbook.summary import summary_sheet

SHEET_ROWS = 2**20 - 1  # Excel's limit, less the header
_MOST_STEPS = 30  # of a route, for each to have its columns in the plan


def all_sheets(schedule: Schedule, summary: Mapping[str, Any]) -> list[Sheet]:
    by_job = _for_planners(jobs(schedule))
    sheets = [table_sheet(*part) for part in _parts("Schedule", operations(schedule))]
    sheets.append(summary_sheet(summary, sheets[0].formats[sheets[0].headings.index("end")]))
    plan = _plan(schedule, by_job)
    sheets.append(table_sheet("Plan", plan, date_format=SHORT_DATE, to_print=True))
    if schedule.revision and schedule.revision.has_previous:
        sheets.append(table_sheet("Changes", _for_planners(changes(schedule, schedule.revision))))
    if has_job_data(schedule.instance):
        sheets.append(table_sheet("Jobs", by_job))
    if can_overtake(schedule.instance):
        parts = _parts("Queues", queues(schedule))
        sheets += [table_sheet(*part, is_grouped=True) for part in parts]
    if use := schedule.energy:
        sheets.append(table_sheet("Energy", energy_by_machine(use)))
        if use.readings.is_off.any():
            sheets.append(table_sheet("Switch off", switch_offs(schedule, use), is_grouped=True))
    return sheets


def _parts(title: str, table: Table) -> Iterator[tuple[str, Table]]:
    """As many as it takes, with no job or machine of the first column split between two."""
    groups, first, number = next(iter(table.values())).values, 0, 1
    while first < length(table):
        last = first + SHEET_ROWS
        if last < length(table):
            last = int(np.searchsorted(groups, groups[last]))
        part = {key: column.at(slice(first, last)) for key, column in table.items()}
        yield title if number == 1 else f"{title} {number}", part
        first, number = last, number + 1


def _for_planners(by_job: Table) -> Table:
    table = dict(by_job)
    if "late" in table:
        table["late"] = Column(np.where(table["late"].values, 0, -1), [LATE])
    if "due" in table and table["due"].has_dates:
        # Whoever wrote "3 May" would take 4 May 00:00 for a mistake.
        due = table["due"].values
        is_midnight = due == due.astype("datetime64[D]")
        table["due"] = Column(np.where(is_midnight, due - np.timedelta64(1, "s"), due))
    return table


def _plan(schedule: Schedule, by_job: Table) -> Table:
    """A row for each job, in order, with its start and end in each stage."""
    instance, ending = (
        schedule.instance,
        {key: by_job[key] for key in ("due", "late") if key in by_job},
    )
    if instance.routes and schedule.operations.step.max() >= _MOST_STEPS:
        return {key: by_job[key] for key in ("job", "start", "end")} | ending
    gap = np.datetime64("NaT", "ms") if instance.calendar else np.nan
    spans = shown_operations(schedule)
    starts, ends = (schedule.by_stage(times, gap) for times in spans)
    plan, noun = {"job": by_job["job"]}, "stage" if instance.parallel else "machine"
    machine_names = single_machine_names(instance)
    machines, columns = schedule.single_machines, instance.machine_names
    if instance.routes:
        noun, columns = "step", tuple(str(step + 1) for step in range(machines.shape[1]))
    for stage, given in enumerate(columns):
        name = f"{noun} {given}" if given.isdecimal() else visible(given)[:200]
        while f"{name}\nstart" in plan:  # names that are cut short may be alike
            name += " "
        if instance.routes or (instance.parallel and instance.parallel[stage] > 1):
            plan[f"{name}\nmachine"] = Column(machines[:, stage], machine_names)
        plan[f"{name}\nstart"] = Column(starts[:, stage])
        plan[f"{name}\nend"] = Column(ends[:, stage])
    return plan | ending
