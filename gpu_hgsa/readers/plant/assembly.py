"""From a plant's tables to an instance."""

from dataclasses import replace

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.calendar import ALWAYS, Calendar
from gpu_hgsa.model.instance import Instance, routes_of, with_routes
from gpu_hgsa.model.own_hours import with_own_hours
from gpu_hgsa.model.wording import flag_of, listing
from gpu_hgsa.readers.headings.lookup import headed
from gpu_hgsa.readers.layouts.extras import Extra, blaming
from gpu_hgsa.readers.layouts.findings import LEFT_OUT
from gpu_hgsa.readers.layouts.planning.offers import Account
from gpu_hgsa.readers.layouts.planning.timeline import Timeline
from gpu_hgsa.readers.layouts.planning.units import Units
from gpu_hgsa.readers.plant.calendars import machine_calendars, without_begin
from gpu_hgsa.readers.plant.changeovers import with_changeovers
from gpu_hgsa.readers.plant.families import Families
from gpu_hgsa.readers.plant.flow_shop import simplest
from gpu_hgsa.readers.plant.machines import Machines
from gpu_hgsa.readers.plant.orders import Orders, orders_within
from gpu_hgsa.readers.plant.power import with_power
from gpu_hgsa.readers.plant.progress import with_progress
from gpu_hgsa.readers.plant.routings import Routings, joined
from gpu_hgsa.readers.plant.rules import rules_of
from gpu_hgsa.readers.plant.sources import Tables, options_of_times
from gpu_hgsa.readers.plant.table import Table
from gpu_hgsa.readers.plant.units import plant_units
from gpu_hgsa.readers.plant.vocabulary import (
    CALENDAR,
    MACHINES,
    ORDERS,
    PROGRESS,
    ROUTINGS,
    SETUPS,
    TARIFF,
)
from gpu_hgsa.readers.reading import Reading


def read_plant(given: Tables, reading: Reading) -> tuple[Instance, Account]:
    _check_options(given, reading)
    tables = _with_columns(given, reading)
    if CALENDAR in tables:
        tables[CALENDAR], reading = without_begin(tables[CALENDAR], reading)
    book = tables[ORDERS] if ORDERS in tables else orders_within(tables[ROUTINGS])
    orders = Orders.listed_in(book, reading)
    listed = Machines.listed_in(tables[MACHINES], reading) if tables.get(MACHINES) else None
    routings = Routings.of(tables[ROUTINGS], orders)
    machines, runs = listed or routings.machines_met(), routings.run_columns(listed)
    units = plant_units(routings.table, runs, reading)
    steps = joined(routings, orders, machines, units, reading)
    plant = replace(
        rules_of(routings.table, steps, orders, machines, units, reading),
        job_columns=orders.table.carried(np.arange(len(orders.names)), ["product", "quantity"]),
        option_columns=routings.table.carried(steps.rows, without=runs),
    )
    with blaming(reading.origin):
        times = np.zeros((len(orders.names), len(machines.stage_names)))
        names = orders.names, machines.stage_names
        instance = Instance(times, *names, routes=steps.routes, parallel=machines.counts)
        instance = with_routes(
            instance, steps.routes, parallel_names=machines.names, unit=units.shown, plant=plant
        )
    family_names: list[str] = []
    if table := tables.get(SETUPS):
        families = Families(orders.table, routings.table, steps.routes, steps.rows)
        instance, family_names = with_changeovers(
            instance, table, families, machines, units, reading
        )
    instance, remarks = _in_time(instance, orders, machines, tables.get(CALENDAR), units, reading)
    instance = with_power(instance, machines.table, steps.powers, tables.get(TARIFF), reading)
    instance = simplest(
        replace(instance, plant=replace(instance.plant, family_names=(*family_names,)))
    )
    if table := tables.get(PROGRESS):
        instance = with_progress(instance, table, units, reading, orders.closed)
    remarks += ["only a flow shop"] * (instance.routes is None)
    return instance, Account(uses_of(tables, reading), remarks, family_names, units.name)


def _check_options(tables: Tables, reading: Reading) -> None:
    for option in options_of_times(reading)[:1]:
        cure = "Its tables say it all."
        raise InputError(f"{reading.origin}: {flag_of(option)} doesn't apply to a plant. {cure}")
    headings = [heading for table in tables.values() for heading in table.headings if heading]
    titles = [label.removeprefix("table ") for label in reading.ignored]
    for name in [x for x in reading.planning.ignore if not headed(x, headings + titles)][:1]:
        cure = f"Choose from: {listing(headings)}."
        raise InputError(f"{reading.origin}: --ignore {name!r} is nothing to leave out. {cure}")


def _with_columns(tables: Tables, reading: Reading) -> Tables:
    ignored, named = reading.planning.ignore, reading.planning.named_columns
    found = {
        name: table.known_as([name], ignored, {})
        for name, table in tables.items()
        if name != ORDERS
    }
    if ORDERS in tables:
        return {ORDERS: tables[ORDERS].known_as([ORDERS], ignored, named)} | found
    found[ROUTINGS] = tables[ROUTINGS].known_as([ROUTINGS, ORDERS], ignored, named)
    if "order" not in found[ROUTINGS]:
        cure = "Add one, with the columns order, product and quantity."
        raise InputError(f"{reading.origin}: There is no table of Orders. {cure}")
    return found


def _in_time(
    instance: Instance,
    orders: Orders,
    machines: Machines,
    table: Table | None,
    units: Units,
    reading: Reading,
) -> tuple[Instance, list[str]]:
    """With its calendars and its job data. Also remarks on those."""
    routes, dated = routes_of(instance), [Extra("", table.body)] if table else []
    timeline = Timeline.of(units, [*orders.job_data, *dated], reading)
    calendars = machine_calendars(machines, table, timeline, routes, reading)
    first, *others = used = {calendars[machine] for machine in np.unique(routes.machines)}
    always = Calendar(first.begin, first.unit)
    has_breaks = any(replace(x, shifts=ALWAYS) != always or x.share_worked < 1 for x in used)
    is_shared = timeline.calendar and not (others or instance.plant.counts_clock_time)
    if timeline.calendar:
        timeline = replace(timeline, calendar=first if has_breaks and is_shared else always)
    instance = replace(instance, calendar=timeline.calendar)
    instance, remarks = orders.with_job_data(instance, timeline, reading)
    if is_shared or not has_breaks:
        return instance, remarks
    instance, rounded = with_own_hours(instance, calendars)
    grid = {1: "seconds", 60: "minutes"}.get(rounded) if units.shown else None
    return instance, remarks + [f"times rounded up to {grid or 'a fine grid'}"] * bool(rounded)


def uses_of(tables: Tables, reading: Reading) -> dict[str, str]:
    """What each column became."""
    found = {}
    for name, table in tables.items():
        if name == SETUPS:
            found[name] = "changeovers"
            continue
        table.warn_of_near_misses(reading)
        is_carried = name in (ORDERS, ROUTINGS)
        uses = dict.fromkeys(table.others, "carried to the outputs" if is_carried else LEFT_OUT)
        uses |= table.uses | {at: column for column, at in table.columns.items()}
        for at, use in sorted(uses.items()):
            found[f"{name}: {table.headings[at]}"] = use
            if use == LEFT_OUT:
                reading.ignore(table.headings[at])
    return found
