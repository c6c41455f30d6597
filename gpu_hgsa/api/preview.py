"""How a source was understood, as the object that `show --json` prints."""

from typing import Any

import numpy as np

from gpu_hgsa.model.instance import Instance, own_times, single_machine_names
from gpu_hgsa.readers.layouts.planning import Account
from gpu_hgsa.writers.dates import shown_due

_FIRST_JOBS = 5


def preview(instance: Instance, account: Account) -> dict[str, Any]:
    return {
        "instance": instance.name,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "machine_names": list(instance.machine_names),
        "parallel": list(instance.parallel or [1] * instance.machines),
        "unit": instance.unit or account.unit or None,
        "columns": account.columns,
        "first_jobs": [
            _job(instance, job, account.families) for job in range(min(instance.jobs, _FIRST_JOBS))
        ],
        "ignored": list(instance.ignored),
        "warnings": list(instance.warnings),
    }


def _job(instance: Instance, job: int, families: list[str]) -> dict[str, Any]:
    """None stands for no due date, and for a machine that the job doesn't use."""
    names = single_machine_names(instance)
    facts: dict[str, Any] = {"job": instance.job_names[job], "times": {}}
    if routes := instance.routes:
        steps = map(routes.options, range(routes.firsts[job], routes.firsts[job + 1]))
        facts["route"] = [
            {names[routes.machines[x]]: _number(routes.times[x]) for x in step} for step in steps
        ]
    else:
        facts["times"] = dict(zip(names, map(_number, own_times(instance)[job]), strict=True))
    if instance.due is not None:
        due = shown_due(instance)[job]
        facts["due"] = _date(due) if due.dtype.kind == "M" else _number(due)
    if instance.release is not None:
        release, calendar = instance.release[job], instance.calendar
        facts["release"] = (
            _date(calendar.moments(release, starts=True)) if calendar else _number(release)
        )
    if instance.weights is not None:
        facts["weight"] = _number(instance.weights[job])
    if instance.families is not None:
        facts["family"] = families[instance.families[job]]
    return facts


def _number(value: Any) -> int | float | None:
    return (int(value) if value % 1 == 0 else float(value)) if np.isfinite(value) else None


def _date(moment: Any) -> str | None:
    return None if np.isnat(moment) else str(moment.astype("datetime64[s]"))
