"""What each sheet holds."""

import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from itertools import count
from typing import Any

import numpy as np

from gpu_hgsa.model.instance import can_overtake
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.names import label
from gpu_hgsa.writers.schedules.changes import changes
from gpu_hgsa.writers.schedules.dispatch import DAY
from gpu_hgsa.writers.schedules.energy import energy_by_machine, switch_offs
from gpu_hgsa.writers.schedules.jobs import for_planners, has_job_data, jobs
from gpu_hgsa.writers.schedules.operations import operations, queues
from gpu_hgsa.writers.schedules.table import Table, length
from gpu_hgsa.writers.schedules.workbook.plan import plan_sheet
from gpu_hgsa.writers.schedules.workbook.sheet import HOUR_OF_DAY, Sheet, table_sheet
from gpu_hgsa.writers.schedules.workbook.summary import summary_sheet

SHEET_ROWS = 2**20 - 1  # Excel's limit, less the header
_NOT_IN_TITLES = re.compile(r"[][:*?/\\]|^'|'$|^history$|^$", re.IGNORECASE)


def all_sheets(schedule: Schedule, summary: Mapping[str, Any]) -> list[Sheet]:
    by_job = for_planners(jobs(schedule))
    sheets = [table_sheet(*part) for part in _parts("Schedule", operations(schedule))]
    sheets.append(summary_sheet(summary, sheets[0].formats[sheets[0].headings.index("end")]))
    sheets.append(plan_sheet(schedule, by_job))
    if schedule.revision and schedule.revision.has_previous:
        sheets.append(table_sheet("Changes", for_planners(changes(schedule, schedule.revision))))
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


def list_sheets(lists: Iterable[tuple[str, Table]]) -> list[Sheet]:
    """One for each machine, under a title that Excel allows."""
    sheets: dict[str, Sheet] = {}
    for machine, table in lists:
        stem = _NOT_IN_TITLES.sub("_", label(machine, 26))
        titles = (stem if number == 1 else f"{stem} {number}" for number in count(1))
        title = next(x for x in titles if x.casefold() not in sheets)
        sheet = table_sheet(
            title, table, date_format=HOUR_OF_DAY, to_print=True, is_grouped=DAY in table
        )
        sheets[title.casefold()] = replace(sheet, banner=label(machine, 60))
    return [*sheets.values()]
