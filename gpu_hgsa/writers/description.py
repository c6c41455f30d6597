"""An instance in one line, so that a misreading shows; and a schedule in one, as a title."""

from collections.abc import Iterator, Sequence

import numpy as np

from gpu_hgsa.model.calendar import ALWAYS, Calendar, shifts_in_words
from gpu_hgsa.model.instance import Instance, size_of
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.wording import counted, listing, shorten
from gpu_hgsa.writers.dates import date_text, length_unit
from gpu_hgsa.writers.names import label, number


def headline(schedule: Schedule) -> str:
    instance = schedule.instance
    shop = "" if schedule.shop is Shop.ORDINARY else f", {schedule.shop}"
    makespan = f"{number(schedule.makespan)} {length_unit(instance)}".strip()
    facts = f"{size_of(instance)}{shop}, makespan {makespan}"
    if instance.due is not None:
        late = len(schedule.late_jobs)
        facts += f", {counted(late, 'job') if late else 'no job'} late"
    if use := schedule.energy:
        facts += f", {number(round(use.kwh, 1))} kWh"
        facts += "" if use.cost is None else f" for {number(round(use.cost, 2))}"
    return f"{label(instance.name, 40)}: {facts}" if instance.name else facts


def described(instance: Instance, remarks: Sequence[str] = ()) -> str:
    text = "; ".join(_parts(instance, remarks))
    return f"{instance.name}, {text}" if instance.name else text


def _parts(instance: Instance, remarks: Sequence[str]) -> Iterator[str]:
    yield size_of(instance) + _machines(instance)
    if routes := instance.routes:
        choices = ", with a choice of machines" * (len(routes.times) > len(routes))
        yield f"{counted(len(routes), 'operation')} on routes of their own{choices}"
    if instance.parallel_times is not None:
        yield "times differ by machine"
    if instance.skips is not None:
        yield counted(int(instance.skips.sum()), "skipped operation")
    if instance.unit:
        yield f"times in {instance.unit}"
    if job_data := list(_job_data(instance)):
        yield f"with {', '.join(job_data)}"
    yield from remarks
    if instance.calendar:
        yield _calendar(instance.calendar, has_own=bool(instance.plant.hours))
    elif instance.plant.hours:
        yield "with downtime"
    if instance.ignored:
        yield f"ignored: {listing(instance.ignored, 20)}"


def _machines(instance: Instance) -> str:
    names, counts = instance.machine_names, instance.parallel
    if names == tuple(str(k + 1) for k in range(instance.machines)):
        return f" of {listing([str(count) for count in counts])} machines" if counts else ""
    stages = zip(names, counts or [1] * len(names), strict=True)
    return f": {listing([f'{shorten(name, 50)} ×{n}' if n > 1 else name for name, n in stages])}"


def _job_data(instance: Instance) -> Iterator[str]:
    plant = instance.plant
    if instance.due is not None:
        dated = int(np.isfinite(instance.due).sum())
        yield "due dates" if dated == instance.jobs else f"due dates for {counted(dated, 'job')}"
    if instance.release is not None:
        yield "releases"
    if instance.weights is not None:
        yield "weights"
    if instance.families is not None:
        count = len(np.unique(instance.families if plant.families is None else plant.families))
        yield f"setups between {count:,} families" if count > 1 else "setups in 1 family"
    elif instance.setups is not None:
        yield "setups between jobs"
    rules = {
        "a setup for each order": plant.setups,
        "waits": plant.waits,
        "longest waits": plant.longest_waits,
        "buffers": plant.buffers,
        "orders that follow others": plant.after,
    }
    yield from (name for name, rule in rules.items() if rule is not None)
    if plant.power:
        levels = bool(instance.routes and instance.routes.has_levels)
        has = {
            "powers": plant.power.is_known,
            "speed levels": levels,
            "a tariff": plant.power.tariff,
        }
        yield from (name for name in has if has[name])
    if plant.shop is not Shop.ORDINARY:
        yield "no buffers" if plant.shop is Shop.BLOCKING else "no waiting"


def hours_in_words(calendar: Calendar) -> str:
    return (
        "around the clock"
        if calendar.shifts == ALWAYS
        else listing(shifts_in_words(calendar.shifts), 6)
    )


def _calendar(calendar: Calendar, has_own: bool) -> str:
    if has_own:
        return f"from {date_text(calendar.begin)}, each machine in its own hours"
    counts = {
        "holiday": calendar.holidays,
        "stop": calendar.downtime,
        "extra shift": calendar.overtime,
    }
    more = "".join(f", {counted(len(each), noun)}" for noun, each in counts.items() if each)
    return f"from {date_text(calendar.begin)}, working {hours_in_words(calendar)}{more}"
