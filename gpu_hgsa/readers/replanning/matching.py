"""Finds a written plan's jobs, steps and machines in today's instance, by their names."""

import re
from collections import defaultdict
from dataclasses import replace

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.formula_guard import unguarded
from gpu_hgsa.model.instance import (
    Instance,
    routes_of,
    single_machine_names,
    stage_of_machines,
    step_numbers_of,
)
from gpu_hgsa.model.plant import NO_FAMILY
from gpu_hgsa.model.replanning.previous import Previous, Stranger
from gpu_hgsa.model.revision import END, GONE, NEW, START, Instant
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.headings.lookup import Lookup
from gpu_hgsa.readers.replanning.written import WrittenPlan

_MOMENTS = ("setup_start", "start"), ("start",), ("end",), ("leave", "end")
_NONE = -1


def matched(plan: WrittenPlan, instance: Instance, now: Instant, warnings: list[str]) -> Previous:
    """A plan that has no times is left with none."""
    jobs, machines = _numbers(plan.names("job"), instance.job_names), _machines(plan, instance)
    times, dates = _moments(plan, instance)
    turns = plan.turns
    if turns is None:
        moments = times if dates is None else dates
        turns = np.lexsort(moments[[END, START]]).argsort()
    operations, count = _operations(plan, instance, jobs, machines, turns), len(routes_of(instance))
    rows, own = np.flatnonzero(operations >= 0), operations[operations >= 0]
    is_running = np.array(plan.names("status")) == "running"

    found = Previous.empty(count, has_dates=dates is not None)
    found.machines[own], found.turns[own] = (
        np.where(machines < 0, GONE, machines)[rows],
        turns[rows],
    )
    found.times[:, own], found.setups[own] = times[:, rows], plan.numbers("setup")[rows]
    found.durations[own] = np.where(is_running, plan.numbers("duration"), np.nan)[rows]
    if found.dates is not None and dates is not None:
        found.dates[:, own] = dates[:, rows]
    found.ranks[own], was_late = plan.numbers("buffer_rank")[rows], None
    _find_levels(plan, instance, found, rows, own)
    if isinstance(late := plan.facts.get("late_jobs"), list):
        was_late = np.isin(range(instance.jobs), _numbers([*map(str, late)], instance.job_names))
    strangers = _strangers(plan, instance, operations, machines, turns, times[START], dates)
    gone = dict.fromkeys(name for name, job in zip(plan.names("job"), jobs, strict=True) if job < 0)
    found = replace(
        found, origin=plan.origin, was_late=was_late, strangers=strangers, gone=(*gone,)
    )
    _refuse_another_plant(plan, instance, found, now, warnings)
    return found


def _find_levels(
    plan: WrittenPlan, instance: Instance, found: Previous, rows: np.ndarray, own: np.ndarray
) -> None:
    """By their kW, in those `rows` of the plan, which hold these operations."""
    routes, power = instance.routes, instance.plant.power
    if routes and power and routes.has_levels:
        written, operations = np.full(len(routes), np.nan), routes.operation_of
        written[own] = plan.numbers("kW" if "kW" in plan.table else "kw")[rows]
        fits = np.isclose(power.at_work(routes.machines), written[operations])
        fits &= routes.machines == found.machines[operations]
        found.levels[operations[fits]] = routes.levels[fits]


def _numbers(names: list[str], known: tuple[str, ...]) -> np.ndarray:
    lookup, numbers = Lookup(known), {}
    for name in set(names):
        found = (lookup.find(x) for x in (name, unguarded(name)))
        numbers[name] = next((x for x in found if x is not None), _NONE)
    return np.array([numbers[name] for name in names], int)


def _machines(plan: WrittenPlan, instance: Instance) -> np.ndarray:
    """A stage's only machine is the same as its first of several."""
    names, own = plan.names("machine"), single_machine_names(instance)
    numbers = _numbers(names, own)
    for spellings in [f"{x}-1" for x in names], [x.removesuffix("-1") for x in names]:
        other = _numbers(spellings, own)
        numbers = np.where((numbers < 0) & ~np.isin(other, numbers), other, numbers)
    unknown = sorted({name for name, number in zip(names, numbers, strict=True) if number < 0})
    if 2 * len(unknown) > len(set(names)):
        raise InputError(
            f"{plan.origin} is a plan for other machines: {listing(unknown, 8)}, not "
            f"{listing(own, 8)}. Give a plan of this plant."
        )
    return numbers


def _moments(plan: WrittenPlan, instance: Instance) -> tuple[np.ndarray, np.ndarray | None]:
    """(4, rows): as the instance counts time, and any dates. With no times, the rows' numbers."""
    if not plan.is_timed:
        return np.tile(np.arange(len(plan.table), dtype=float), (4, 1)), None
    moments, calendar = (
        np.array([plan.moments(*columns) for columns in _MOMENTS]),
        instance.calendar,
    )
    if plan.has_dates != bool(calendar):
        raise InputError(
            f"{plan.origin} has dates, but the input was read with none. Read it with --begin."
            if plan.has_dates
            else f"{plan.origin} has no dates. Leave out --begin, or give a plan that has."
        )
    # Whoever moves a start by hand leaves the other columns as they were.
    moments[0], moments[END:] = (
        moments[: START + 1].min(axis=0),
        np.maximum.accumulate(moments[START:])[1:],
    )
    return (calendar.working_time(moments), moments) if calendar else (moments, None)


def _operations(
    plan: WrittenPlan, instance: Instance, jobs: np.ndarray, machines: np.ndarray, turns: np.ndarray
) -> np.ndarray:
    """Each row's: by its step if both know of steps, and else by its stage."""
    routes, steps, stage_of = (
        routes_of(instance),
        step_numbers_of(instance),
        stage_of_machines(instance),
    )
    written, visits = plan.numbers("step"), defaultdict[tuple[int, float], list[int]](list)
    if "visit" in plan.table:
        steps, written = routes.step_of + 1, plan.numbers("visit")
    if steps is not None and not np.isnan(written).any():
        keys = zip(routes.job_of.tolist(), steps.tolist(), range(len(routes)), strict=True)
    else:
        operations = routes.operation_of
        keys = zip(
            *(
                x.tolist()
                for x in (routes.job_of[operations], stage_of[routes.machines], operations)
            ),
            strict=True,
        )
        written = np.where(machines < 0, _stages(plan, instance), stage_of[machines])
    for job, key, operation in dict.fromkeys(keys):
        visits[job, key].append(operation)
    found, taken = np.full(len(jobs), _NONE), set[int]()
    for row in turns.argsort(kind="stable").tolist():
        own = visits.get((jobs.item(row), written.item(row)), [])
        if own and taken.issuperset(own):
            raise plan.table.fault(row, "job", "has this step in another row too. Keep one.")
        found[row] = next((x for x in own if x not in taken), _NONE)
        taken.add(found.item(row))
    return found


def _stages(plan: WrittenPlan, instance: Instance) -> np.ndarray:
    names = plan.names("stage") if "stage" in plan.table else plan.names("machine")
    stages = _numbers(names, instance.machine_names)
    unnumbered = _numbers([re.sub(r"-\d+$", "", x) for x in names], instance.machine_names)
    return np.where(stages < 0, unnumbered, stages)


def _strangers(
    plan: WrittenPlan,
    instance: Instance,
    operations: np.ndarray,
    machines: np.ndarray,
    turns: np.ndarray,
    starts: np.ndarray,
    dates: np.ndarray | None,
) -> list[Stranger]:
    families, found = _numbers(plan.names("family"), instance.plant.family_names), []
    rows = np.lexsort((turns, machines)).tolist() if plan.is_timed else []
    for row, after in zip(rows, [*rows[1:], None], strict=False):
        if operations[row] < 0 <= machines[row]:
            is_next = (
                after is not None and machines[after] == machines[row] and operations[after] >= 0
            )
            start = Instant(starts.item(row), None if dates is None else dates.item(START, row))
            family = (
                families.item(row) if families[row] >= 0 and "family" in plan.table else NO_FAMILY
            )
            following = operations.item(after) if is_next and after is not None else None
            found.append(Stranger(machines.item(row), start, family, following))
    return found


def _refuse_another_plant(
    plan: WrittenPlan, instance: Instance, found: Previous, now: Instant, warnings: list[str]
) -> None:
    is_old, routes = found.machines != NEW, routes_of(instance)
    if not is_old.any() and not (found.strangers and all(x.start < now for x in found.strangers)):
        raise InputError(
            f"{plan.origin} is a plan for other orders: {listing(found.gone, 8) or 'other steps'}, "
            f"not {listing(instance.job_names, 8)}. Give a plan of this plant, or leave it out."
        )
    options = np.flatnonzero(routes.machines == found.machines[routes.operation_of])
    lengths = np.subtract(*found.times[[END, START]])[routes.operation_of[options]]
    share = np.isclose(lengths, routes.times[options], 0.01).mean() if len(options) > 5 else 1
    if share < 0.2 and plan.is_timed and not instance.plant.hours:
        is_named = plan.facts.get("instance") and instance.name
        said = (
            f"{plan.origin}: {1 - share:.0%} of its operations take other times than the input's."
        )
        if is_named and plan.facts["instance"] != instance.name and instance.job_names[0] == "1":
            raise InputError(
                f"{said} It is a plan of {plan.facts['instance']}. Give one of {instance.name}."
            )
        warnings.append(f"{said} Check that it is a plan of this plant, in the same unit.")
