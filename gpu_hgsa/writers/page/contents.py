"""What the page's script is told of a schedule: see plan.js."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from gpu_hgsa.model.calendar import Calendar
from gpu_hgsa.model.energy.supply import calendars_of
from gpu_hgsa.model.instance import Instance, single_machine_names, stage_of_machines
from gpu_hgsa.model.progress import Status
from gpu_hgsa.model.revision import START, Instant, Revision
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers import colours
from gpu_hgsa.writers.groups import choices_of, groups_of
from gpu_hgsa.writers.names import visible
from gpu_hgsa.writers.schedules.jobs import for_planners, jobs, with_own_columns
from gpu_hgsa.writers.schedules.operations import operations
from gpu_hgsa.writers.schedules.table import Column, Table
from gpu_hgsa.writers.view import View

_LABELS = {"setup_start": "set up from", "leave": "blocked until"}
_MARKS = "setup", "blocked", "break", "down", "late", "due", "now", "frozen"
_MOST_DUE_BEYOND = 0.2  # of the plan's length


def contents(schedule: Schedule, view: View) -> dict[str, Any]:
    instance = schedule.instance
    by_job = with_own_columns(for_planners(jobs(schedule)), instance, schedule.order)
    begin = _moment(Instant(0, instance.calendar.begin if instance.calendar else None)) or 0
    end = _last_moment(by_job, begin)
    return {
        "hasDates": bool(instance.calendar),
        "unit": "" if instance.calendar else visible(instance.unit),
        "begin": begin,
        "end": end,
        "first": _moment(view.first),
        "last": _moment(view.last),
        "jobs": _columns({key: by_job[key] for key in by_job if key != "late"}),
        "operations": _columns(_operations(schedule)),
        "isLate": None if instance.due is None else _flags(schedule.outcome.is_late),
        **_machines(instance, begin, end),
        **_replan(schedule, end),
        "colourBy": view.colour_by and visible(view.colour_by),
        "colourings": [{"name": "order", "labels": []}, *_colourings(schedule)],
        "palette": colours.PALETTE,
        "colours": {name: getattr(colours, name.upper()) for name in _MARKS},
    }


def _operations(schedule: Schedule) -> Table:
    table, revision = operations(schedule, with_job_columns=False), schedule.revision
    table = {key: table[key] for key in table if key not in ("buffer_rank", "duration", "stage")}
    return table | (_old_places(schedule, revision) if revision and revision.has_previous else {})


def _machines(instance: Instance, begin: float, end: float) -> dict[str, Any]:
    calendars, stages = calendars_of(instance), stage_of_machines(instance).tolist()
    kinds = [*dict.fromkeys(calendars)]
    numbers = [*map(kinds.index, calendars)] or [-1] * len(stages)
    rows = zip(single_machine_names(instance), stages, numbers, strict=True)
    return {
        "stages": [*map(visible, instance.machine_names)],
        "machines": [{"name": visible(x), "stage": y, "calendar": z} for x, y, z in rows],
        "calendars": [_closed(each, begin, end) for each in kinds],
        "pauses": _stops(Calendar.of_any(kinds), begin, end) if kinds else [],
    }


def _replan(schedule: Schedule, end: float) -> dict[str, Any]:
    if (revision := schedule.revision) is None:
        return dict.fromkeys(["now", "frozenUntil", "isDone", "isChanged"])
    is_changed = revision.is_changed | revision.is_new[schedule.operations.position]
    frozen_until = _moment(revision.frozen_until)
    return {
        "now": _moment(revision.now),
        "frozenUntil": frozen_until and min(frozen_until, end),
        "isDone": _flags(revision.statuses == Status.DONE),
        "isChanged": _flags(is_changed) if revision.has_previous else None,
    }


def _old_places(schedule: Schedule, revision: Revision) -> dict[str, Column]:
    machines = np.where(revision.is_changed, revision.old_machines, -1).clip(min=-1)
    starts = revision.old_times[START].copy()
    starts[~revision.is_changed] = None
    return {
        "was on": Column(machines, single_machine_names(schedule.instance)),
        "was to start": Column(starts),
    }


def _last_moment(by_job: Table, begin: float) -> float:
    """With any due date that is near."""
    end, due = max(_values(by_job["end"])), by_job.get("due")
    if due is None or due.has_dates != by_job["end"].has_dates:
        return end
    latest = end + _MOST_DUE_BEYOND * (end - begin)
    return max([end, *(x for x in _values(due) if x is not None and x <= latest)])


def _colourings(schedule: Schedule) -> list[dict[str, Any]]:
    found = {name: groups_of(schedule, name) for name in choices_of(schedule.instance)}
    return [
        {"name": visible(name), "labels": labels, "groups": groups.tolist()}
        for name, (labels, groups) in found.items()
    ]


def _columns(table: Table) -> list[dict[str, Any]]:
    return [
        {
            "key": key,
            "label": visible(_LABELS.get(key, key)),
            "unit": column.unit,
            "names": [*map(visible, column.names)] or None,
            "hasDates": column.has_dates,
            "values": _values(column),
        }
        for key, column in table.items()
    ]


def _values(column: Column) -> list[Any]:
    values = column.values
    numbers = values.astype("datetime64[ms]").astype(np.int64) if column.has_dates else values
    return (np.where(np.isnan(values), None, numbers) if column.has_gaps else numbers).tolist()  # type: ignore[call-overload]


def _flags(flags: np.ndarray) -> list[int]:
    return flags.astype(int).tolist()


def _moment(instant: Instant | None) -> float | None:
    if instant is None or instant.date is None or math.isinf(instant.time):
        return instant.time if instant else None
    return int(np.datetime64(instant.date, "ms").astype(np.int64))


def _closed(calendar: Calendar, begin: float, end: float) -> dict[str, list[list[float]]]:
    kinds = {
        "break": replace(calendar, downtime=()),
        "down": Calendar(calendar.begin, calendar.unit, downtime=calendar.downtime),
        "any": calendar,
    }
    return {kind: _stops(own, begin, end) for kind, own in kinds.items()}


def _stops(calendar: Calendar, begin: float, end: float) -> list[list[float]]:
    length = 1.05 * (end - begin) / 1000
    begins, ends = replace(calendar, unit="seconds").spells(length)
    stops = np.column_stack([np.append(0, ends), np.append(begins, round(1000 * length))])
    return (begin + stops[stops[:, 0] < stops[:, 1]]).tolist()
