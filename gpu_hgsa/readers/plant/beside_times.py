"""The tables Machines and Tariff beside a table of times or a benchmark, which then is a plant."""

import re
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import (
    Instance,
    as_routed,
    own_times,
    routes_of,
    single_machine_names,
    stage_of_machines,
    with_own_times,
    with_routes,
)
from gpu_hgsa.model.own_hours import with_own_hours
from gpu_hgsa.model.plant import NO_FAMILY
from gpu_hgsa.readers.headings.lookup import Lookup, MachineLookup
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.planning import Account
from gpu_hgsa.readers.layouts.planning.setup_names import EVERY
from gpu_hgsa.readers.layouts.planning.timeline import Timeline
from gpu_hgsa.readers.layouts.planning.units import Units
from gpu_hgsa.readers.plant.calendars import machine_calendars
from gpu_hgsa.readers.plant.machines import Machines
from gpu_hgsa.readers.plant.power import with_power
from gpu_hgsa.readers.plant.table import Table, among
from gpu_hgsa.readers.reading import Reading

_Build = Callable[[Reading], tuple[Instance, Account]]


def built_with(
    table: Table | None, tariff: Table | None, found: Findings, build: _Build, reading: Reading
) -> tuple[Instance, Account]:
    """`build` makes the instance of the times, under some options."""
    if table is None:
        instance, account = build(reading)
        return with_power(instance, None, None, tariff, reading), account
    table, planning = _with_names(table, found.instance), reading.planning
    if counts := _counts(table, found.instance, reading):
        planning = replace(planning, parallel=counts)
    if has_shifts := any(table.texts("shifts")):  # the job data then count clock time
        planning = replace(planning, shifts=None, holidays=None)
    instance, account = build(replace(reading, planning=planning))
    machines = _matched(table, instance)
    instance = _at_speeds(instance, machines.speeds(reading))
    instance = _with_rules(instance, machines, account.families, reading)
    if has_shifts:
        timeline = Timeline.of(Units.of(found, reading), [], reading)
        calendars = machine_calendars(machines, None, timeline, routes_of(instance), reading)
        instance = with_own_hours(as_routed(instance, ties_steps=False), calendars)[0]
    return with_power(instance, machines.table, None, tariff, reading), account


def _with_names(table: Table, instance: Instance) -> Table:
    if len(table) != instance.machines:  # or else its rows may be the machines, in their order
        table.require("machine", "stage")
    return table


def _names(table: Table, instance: Instance) -> list[str]:
    """Of machines that only have numbers, M2 is 2."""
    if not ("machine" in table or "stage" in table):
        return [*instance.machine_names]
    names = [x or y for x, y in zip(table.texts("machine"), table.texts("stage"), strict=True)]
    if not all(name.isdecimal() for name in instance.machine_names):
        return names
    return [re.sub(r"^(m|machine|stage)[ _-]?(?=\d)", "", x, flags=re.IGNORECASE) for x in names]


def _counts(table: Table, instance: Instance, reading: Reading) -> dict[str, int]:
    counts, stages = table.numbers("count", 1, reading), MachineLookup(instance.machine_names)
    table.refuse_any(
        (counts % 1 != 0) | (counts < 1), "count", "is no count. Give a whole number from 1."
    )
    found = {}
    for row, name in [(x, y) for x, y in enumerate(_names(table, instance)) if counts[x] > 1]:
        if stages.find(name) is None or reading.planning.parallel is not None:
            cure = "Give it in the row of a stage, and leave out --parallel."
            raise table.fault(row, "count", f"can't be used. {cure}")
        found[name] = int(counts[row])
    return found


def _matched(table: Table, instance: Instance) -> Machines:
    """With a row for each single machine: the narrowest that names it."""
    names, stage_of = [*single_machine_names(instance)], stage_of_machines(instance)
    machines = Machines([*instance.machine_names], names, names, stage_of)
    column, owners = "machine" if "machine" in table else "stage", dict[tuple[int, ...], int]()
    for row, name in enumerate(_names(table, instance)):
        own = (
            machines.find(name, is_stage=False)
            if name.casefold() not in EVERY
            else range(len(names))
        )
        if own is None:
            cure = among(name, [*dict.fromkeys([*machines.stage_names, *names])])
            raise table.fault(row, column, f"is no machine or stage of the times. {cure}")
        if owners.setdefault(tuple(own), row) != row:
            raise table.fault(
                row, column, f"has a row at {table.place(owners[(*own,)], column)} too. Keep one."
            )
    rows = np.full(len(names), -1)
    for own in sorted(owners, key=len, reverse=True):
        rows[[*own]] = owners[(*own,)]
    if rows.min() < 0:
        raise InputError(
            f"{table.origin}: There is no row for the machine {names[rows.argmin()]!r}. Add one; a "
            "row named * serves all that have none."
        )
    return replace(machines, table=table.rows(rows))


def _at_speeds(instance: Instance, speeds: np.ndarray) -> Instance:
    if (speeds == 1).all():
        return instance
    if routes := instance.routes:
        return with_routes(instance, replace(routes, times=routes.times / speeds[routes.machines]))
    return with_own_times(instance, own_times(instance) / speeds)


def _with_rules(
    instance: Instance, machines: Machines, families: list[str], reading: Reading
) -> Instance:
    assert machines.table is not None
    buffers, firsts, known = (
        machines.buffers(reading),
        machines.table.texts("family"),
        Lookup(families),
    )
    numbers = [known.find(name) if name else NO_FAMILY for name in firsts]
    machines.table.refuse_any(
        np.array([x is None for x in numbers]), "family", "is no family of the setups. Correct it."
    )
    plant = replace(
        instance.plant,
        buffers=buffers if np.isfinite(buffers).any() else None,
        first_families=np.array(numbers) if any(firsts) else None,
    )
    return (
        as_routed(replace(instance, plant=plant), ties_steps=False) if plant.has_rules else instance
    )
