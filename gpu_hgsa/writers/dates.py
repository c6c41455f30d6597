"""A schedule's times as they are shown: dates if there is a calendar, and otherwise numbers."""

from datetime import datetime
from typing import Any

import numpy as np

from gpu_hgsa.model.calendar import UNIT_SECONDS
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.progress import Status
from gpu_hgsa.model.revision import END, SETUP_START, START
from gpu_hgsa.model.schedule import Schedule

_CENTURY = 100 * 365 * 86400  # seconds: a number due after this much work only means "no hurry"


def shown(instance: Instance, times: np.ndarray, *, starts: bool = False) -> np.ndarray:
    """Where a time falls on a break, ends come before it and `starts` after."""
    if instance.calendar is None:
        return times
    moments = instance.calendar.moments(times, starts=starts)
    if instance.calendar.unit == "seconds":
        return moments
    return (moments + np.timedelta64(500, "ms")).astype("datetime64[s]").astype(moments.dtype)


def shown_operations(schedule: Schedule) -> tuple[np.ndarray, np.ndarray]:
    """Their starts and ends."""
    return _shown_spans(schedule, slice(None), slice(None))


def shown_job_spans(schedule: Schedule) -> tuple[np.ndarray, np.ndarray]:
    each = schedule.operations
    return _shown_spans(schedule, each.firsts, each.lasts)


def as_written(
    schedule: Schedule, row: int, dates: np.ndarray, entries: Any = slice(None)
) -> np.ndarray:
    """In a replan the past keeps its dates, which working time can't always tell.

    So does frozen work, where only their rounding would differ.
    """
    if (revision := schedule.revision) is None or revision.past_dates is None:
        return dates
    past, old = revision.past_dates[row, entries], revision.old_times[row, entries]
    statuses, now = revision.statuses[entries], np.datetime64(revision.now.date, "ms")
    is_kept = (statuses > Status.PLANNED) & (np.abs(dates - old) <= np.timedelta64(1, "s"))
    is_to_come = (statuses < Status.RUNNING) & (row != SETUP_START)
    dates = np.where(is_kept, old, np.where(is_to_come, np.maximum(dates, now), dates))
    return np.where(np.isnat(past), dates, past)


def _shown_spans(schedule: Schedule, firsts: Any, lasts: Any) -> tuple[np.ndarray, np.ndarray]:
    """From the starts of some operations to the ends of others.

    At a break, work of no length is done before it, unless its job is released only after it.
    """
    instance, each = schedule.instance, schedule.operations
    if instance.calendar is None:
        return each.start[firsts], each.end[lasts]
    ends = shown(instance, each.end[lasts])
    if instance.release is not None:
        releases = shown(instance, instance.release[schedule.order], starts=True)
        ends = np.maximum(ends, releases[each.position[lasts]])
    starts, ends = (
        shown(instance, each.start[firsts], starts=True),
        as_written(schedule, END, ends, lasts),
    )
    return np.minimum(as_written(schedule, START, starts, firsts), ends), ends


def shown_due(instance: Instance) -> np.ndarray:
    """As the user wrote them, with NaT or NaN for none. Numbers stay if no date can stand in."""
    assert instance.due is not None
    has_none = np.isinf(instance.due)
    numbers = np.where(has_none, np.nan, instance.due) if has_none.any() else instance.due
    if instance.calendar is None:
        return numbers
    dates = np.array(instance.due_dates or [None] * instance.jobs, "datetime64[ms]")
    were_numbers = np.isnat(dates) & ~has_none
    times = instance.due[were_numbers]
    if ((times < 0) | (times > _CENTURY / UNIT_SECONDS[instance.calendar.unit])).any():
        return numbers
    dates[were_numbers] = shown(instance, times)
    return dates


def precision(dates: np.ndarray) -> str:
    """The coarsest of NumPy's units "m", "s" and "ms" that loses nothing."""
    counts = dates[~np.isnat(dates)].astype("datetime64[ms]").astype(np.int64)
    return "ms" if (counts % 1000).any() else "s" if (counts % 60_000).any() else "m"


def date_text(moment: datetime) -> str:
    """As in "Fri 2027-04-30 12:00"."""
    return f"{moment:%a} {moment.isoformat(' ', 'seconds' if moment.second else 'minutes')}"


def length_unit(instance: Instance) -> str:
    """Beside dates, a length of time may be working time or clock time."""
    return f"{time_basis(instance)} {instance.calendar.unit}" if instance.calendar else ""


def time_basis(instance: Instance) -> str:
    return "clock" if instance.plant.counts_clock_time else "working"
