"""What a replan has changed: first the jobs that matter, and then each operation that moved."""

from typing import Any

import numpy as np

from gpu_hgsa.model.instance import single_machine_names
from gpu_hgsa.model.revision import END, GONE, START, Revision
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.dates import shown_due, shown_job_spans, shown_operations
from gpu_hgsa.writers.schedules.table import Column, Table

_KINDS = "new", "newly late", "no longer late", "other machine", "other turn"


def job_news(schedule: Schedule, revision: Revision) -> dict[str, np.ndarray]:
    """The positions of the jobs that are new, newly late and no longer late."""
    is_late, is_old = schedule.outcome.is_late, ~revision.is_new
    flags = ~is_old, is_old & is_late & ~revision.was_late, is_old & ~is_late & revision.was_late
    return dict(zip(_KINDS, map(np.flatnonzero, flags), strict=False))


def job_dates(schedule: Schedule, revision: Revision) -> dict[str, np.ndarray]:
    """Each has an entry for each job, in order."""
    lasts = schedule.operations.lasts
    dates = {"old_end": revision.old_times[END, lasts], "end": shown_job_spans(schedule)[1]}
    if schedule.instance.due is not None:
        dates["due"] = shown_due(schedule.instance)[schedule.order]
    return dates


def changes(schedule: Schedule, revision: Revision) -> Table:
    instance, each, news = schedule.instance, schedule.operations, job_news(schedule, revision)
    jobs, moved = np.concatenate([*news.values()]), np.flatnonzero(revision.is_changed)
    starts, ends = shown_operations(schedule)
    moved = moved[np.lexsort((starts[moved], each.machine[moved]))]
    kinds = np.repeat(range(len(news)), [*map(len, news.values())])
    is_turn = revision.old_machines[moved] == each.machine[moved]
    dates, machines = job_dates(schedule, revision), single_machine_names(instance)
    blank: Any = np.datetime64("NaT", "ms") if instance.calendar else np.nan

    def column(of_jobs: Any, of_operations: np.ndarray, *names: str) -> Column:
        return Column(np.append(np.broadcast_to(of_jobs, jobs.shape), of_operations[moved]), names)

    old_machines = np.where(revision.old_machines == GONE, len(machines), revision.old_machines)
    table = {
        "change": Column(np.append(kinds, len(news) + is_turn), _KINDS),
        "job": column(jobs, each.position, *schedule.job_names),
    }
    if instance.routes:
        table["step"] = column(np.nan, instance.routes.step_numbers[each.numbers])
    table |= {
        "old_machine": column(-1, old_machines, *machines, "(gone)"),
        "machine": column(-1, each.machine, *machines),
        "old_start": column(blank, revision.old_times[START]),
        "start": column(blank, starts),
        "old_end": column(dates["old_end"][jobs], revision.old_times[END]),
        "end": column(dates["end"][jobs], ends),
    }
    if "due" in dates:
        table["due"] = column(dates["due"][jobs], dates["due"][each.position])
    return table
