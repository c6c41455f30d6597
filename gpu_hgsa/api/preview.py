"""How a source was understood, as the object that `show --json` prints."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

import numpy as np

from gpu_hgsa.model.calendar import UNIT_SECONDS, Calendar, Period, shifts_in_words
from gpu_hgsa.model.instance import (
    Instance,
    has_plant_rules,
    own_times,
    routes_of,
    single_machine_names,
    stage_of_machines,
)
from gpu_hgsa.model.plant import NO_FAMILY
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.layouts.planning import Account
from gpu_hgsa.writers.dates import date_text, shown_due
from gpu_hgsa.writers.description import hours_in_words

_FIRST_JOBS, _FIRST_PRICES = 5, 12


def preview(instance: Instance, account: Account) -> dict[str, Any]:
    return {
        "instance": instance.name,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "machine_names": list(instance.machine_names),
        "parallel": list(instance.parallel or [1] * instance.machines),
        "unit": instance.unit or account.unit or None,
        "columns": account.columns,
        **(
            {"plant": _machines(instance, account.families)}
            if instance.plant.has_rules or instance.plant.power
            else {}
        ),
        **(
            {"tariff": [*_prices(instance)]}
            if instance.plant.power and instance.plant.power.tariff
            else {}
        ),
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
    if instance.families is not None and instance.plant.families is None:
        facts["family"] = families[instance.families[job]]
    if (pairs := instance.plant.after) is not None:
        facts["after"] = (
            ", ".join(instance.job_names[x] for x in pairs[pairs[:, 1] == job, 0]) or None
        )
    if has_plant_rules(instance):
        facts["steps"] = _steps(instance, job, families)
    return facts


def _steps(instance: Instance, job: int, families: list[str]) -> list[dict[str, Any]]:
    """A row for each of a plant's options."""
    plant, routes, names = instance.plant, routes_of(instance), single_machine_names(instance)
    lengths = {
        "time": routes.times,
        "setup": plant.setups,
        "wait": plant.waits,
        "longest_wait": plant.longest_waits,
    }
    if plant.power and plant.power.own is not None:
        lengths["kW"] = plant.power.at_work(routes.machines)
    return [
        {
            "job": instance.job_names[job],
            "step": f"{routes.step_numbers[operation]:.15g}",
            "machine": names[routes.machines[option]],
            **{key: None if x is None else _number(x[option]) for key, x in lengths.items()},
            "family": None if plant.families is None else families[plant.families[operation]],
        }
        for operation in range(routes.firsts[job], routes.firsts[job + 1])
        for option in routes.options(operation)
    ]


def _machines(instance: Instance, families: list[str]) -> list[dict[str, Any]]:
    plant, rows = instance.plant, []
    stages = stage_of_machines(instance).tolist()
    for machine, (name, stage) in enumerate(
        zip(single_machine_names(instance), stages, strict=True)
    ):
        calendar = plant.hours.calendars[machine] if plant.hours else instance.calendar
        family = NO_FAMILY if plant.first_families is None else plant.first_families[machine]
        rows.append(
            {
                "machine": name,
                "stage": instance.machine_names[stage],
                "shifts": calendar and hours_in_words(calendar),
                "downtime": calendar and _periods(calendar, calendar.downtime, instance),
                "overtime": calendar and _periods(calendar, calendar.overtime, instance),
                "buffer": None if plant.buffers is None else _number(plant.buffers[stage]),
                "family": None if family == NO_FAMILY else families[family],
            }
        )
        if power := plant.power:
            columns = {"working kW": power.working, "setup kW": power.setup, "idle kW": power.idle}
            columns["restart kWh"] = power.restart
            rows[-1] |= {name: _number(own[machine]) for name, own in columns.items()}
    return rows


def _prices(instance: Instance) -> Iterator[dict[str, Any]]:
    """The first rows."""
    assert instance.plant.power and instance.plant.power.tariff
    for price, shifts, period in instance.plant.power.tariff.rates[:_FIRST_PRICES]:
        hours = (
            " to ".join(map(date_text, period)) if period else ", ".join(shifts_in_words(shifts))
        )
        yield {"hours": hours, "price": price}


def _periods(calendar: Calendar, periods: tuple[Period, ...], instance: Instance) -> str | None:
    def moment(when: datetime) -> str:
        if when == datetime.max:
            return "further notice"
        number = (when - calendar.begin).total_seconds() / UNIT_SECONDS[calendar.unit]
        return date_text(when) if instance.calendar else f"{number:.12g}"

    return listing([" to ".join(map(moment, period)) for period in periods], 1) or None


def _number(value: Any) -> int | float | None:
    return (int(value) if value % 1 == 0 else float(value)) if np.isfinite(value) else None


def _date(moment: Any) -> str | None:
    return None if np.isnat(moment) else str(moment.astype("datetime64[s]"))
