"""The Routings table, long or wide, joined to the orders."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_TIME, check_routes_size
from gpu_hgsa.model.routes import Routes
from gpu_hgsa.model.ticks import exact_product
from gpu_hgsa.readers.headings.lookup import Lookup, spelt_alike
from gpu_hgsa.readers.headings.measures import without_unit
from gpu_hgsa.readers.headings.vocabulary import role_of
from gpu_hgsa.readers.layouts.planning.units import Units
from gpu_hgsa.readers.layouts.steps import step_numbers
from gpu_hgsa.readers.plant.machines import Machines
from gpu_hgsa.readers.plant.orders import Orders
from gpu_hgsa.readers.plant.power import in_kilo
from gpu_hgsa.readers.plant.table import Table, among
from gpu_hgsa.readers.plant.units import rate_unit
from gpu_hgsa.readers.reading import Reading
from gpu_hgsa.readers.reading.planning import SECONDS


@dataclass(frozen=True)
class Routings:
    table: Table  # only the rows that some open order takes
    owners: np.ndarray  # (rows,): the number of its routing
    routing_of: np.ndarray  # (orders,)

    @classmethod
    def of(cls, table: Table, orders: Orders) -> "Routings":
        """Rows that name an order are its own, and replace its product's."""
        table.require("product", "order")
        named, products = table.texts("order"), spelt_alike(table.texts("product"))
        known, listed = (
            Lookup([*orders.names, *orders.closed]),
            Lookup(list(dict.fromkeys(products))),
        )
        keys: list[int | str] = []
        for row, (name, product) in enumerate(zip(named, products, strict=True)):
            order = known.find(name) if name else None
            if name and order is None:
                raise table.fault(row, "order", f"is not in Orders. {among(name, orders.names)}")
            if not (name or product):
                column = "product" if "product" in table else "order"
                raise table.fault(row, column, f"is empty. Name the {column} in every row.")
            keys.append(product if order is None else order)
        numbers = {key: number for number, key in enumerate(dict.fromkeys(keys))}
        routing_of = []
        for order, product in enumerate(orders.table.texts("product")):
            found = listed.find(product) if product else None
            number = numbers.get(order, None if found is None else numbers.get(listed.names[found]))
            if number is None:
                raise _lacks_routing(orders, order, [x for x in numbers if isinstance(x, str)])
            routing_of.append(number)
        owners = np.array([numbers[key] for key in keys])
        is_taken = np.isin(owners, routing_of)
        return cls(table.rows(is_taken), owners[is_taken], np.array(routing_of))

    @property
    def is_wide(self) -> bool:
        return not ("stage" in self.table or "machine" in self.table)

    def run_columns(self, machines: Machines | None) -> list[int]:
        """A wide table has one for each stage."""
        table, found = self.table, []
        if not self.is_wide:
            return [at for name, at in table.columns.items() if name == "run"]
        for at in table.others:
            heading, cells = table.headings[at], table.cells(at)
            is_timed = cells.is_number.sum() > cells.is_text.sum() and role_of(heading) is None
            if machines and machines.find(heading, is_stage=True):
                found.append(at)
            elif is_timed and machines:
                cure = among(heading, machines.stage_names)
                raise InputError(
                    f"{table.origin}: The column {heading!r}, from {table.place(0, at)} on, is no "
                    f"machine or stage in Machines. {cure} If it holds no times, use --ignore."
                )
            elif is_timed:
                found.append(at)
        if not found:
            table.require("stage", "machine")
        return found

    def machines_met(self) -> Machines:
        if not self.is_wide:
            return Machines.met_in(self.table.texts("stage"), self.table.texts("machine"))
        stages = [without_unit(self.table.headings[at]) for at in self.run_columns(None)]
        return Machines.met_in(stages, [""] * len(stages))


@dataclass(frozen=True)
class Joined:
    routes: Routes
    rows: np.ndarray  # (options,): of the routings
    powers: np.ndarray  # (options,): in kW, or NaN for the machine's


@dataclass(frozen=True)
class _Choices:
    """Each array has an entry for each cell that gives a run or a rate."""

    rows: np.ndarray
    steps: np.ndarray
    machines: list[tuple[int, ...]]
    runs: np.ndarray
    rates: np.ndarray  # 1 where there is a run, which is 1 where there is a rate


def joined(
    routings: Routings, orders: Orders, machines: Machines, units: Units, reading: Reading
) -> Joined:
    table = routings.table
    choices = (_wide if routings.is_wide else _long)(routings, machines, units, reading)
    powers = in_kilo(table, "kW", np.nan, reading)
    which, chosen = _options(routings, choices, machines, powers[choices.rows])
    ends = np.searchsorted(routings.owners[choices.rows[which]], routings.routing_of + np.c_[0:2])
    counts = ends[1] - ends[0]
    orders.table.refuse_any(counts == 0, "order", "skips every step. Give its routing a time.")
    jobs = np.repeat(np.arange(len(counts)), counts)
    taken = np.arange(len(jobs)) + (ends[1] - counts.cumsum())[jobs]
    which, chosen = which[taken], chosen[taken]
    times = exact_product(choices.runs[which], orders.quantities(reading)[jobs])
    if (
        divisors := choices.rates[which] * machines.speeds(reading)[chosen]
    ).min() != 1 or divisors.max() != 1:
        times = times / divisors
    orders.table.refuse_any(
        np.bincount(jobs, ~(times <= MAX_TIME)) > 0, "order", "takes too long. Use a larger unit."
    )
    routes = Routes.of_options(jobs, choices.steps[which], chosen, times, len(machines.names))
    with table.blamed():
        check_routes_size(len(counts), len(machines.names), len(routes))
    steps, step_of = np.unique(choices.steps[which][routes.first_options[:-1]], return_inverse=True)
    names = np.array([f"{step:.15g}" for step in steps], object)[step_of].tolist()
    return Joined(
        replace(routes, step_names=names), choices.rows[which], powers[choices.rows[which]]
    )


def _long(routings: Routings, machines: Machines, units: Units, reading: Reading) -> _Choices:
    table = routings.table
    table.require("run", "rate")
    table.require("step")
    column = "run" if "run" in table else "rate"
    runs, rates = (
        table.numbers("run", np.nan, reading, units),
        table.numbers("rate", np.nan, reading),
    )
    has_run, has_rate = np.isfinite([runs, rates])
    table.refuse_any(has_run & has_rate, column, "has a rate beside it. Give a run or a rate.")
    table.refuse_any(rates == 0, "rate", "would never end. Give a rate above 0.")
    is_skipped = table.cells(column).is_dash[:, 0] & ~has_rate
    table.refuse_any(
        ~(has_run | has_rate | is_skipped), column, "is empty. Give a number, or - to skip it."
    )
    per = rate_unit(table) if "rate" in table else ""
    span = SECONDS[per] / SECONDS[units.name] if per else Fraction(1)
    rows = np.flatnonzero(~is_skipped)
    with table.blamed():
        steps = step_numbers(table.cells("step"))
    own = machines.named_in(table.rows(rows))
    runs, rates = (
        np.where(has_rate, span.numerator, runs),
        np.where(has_rate, rates * span.denominator, 1),
    )
    return _Choices(rows, steps[rows], own, runs[rows], rates[rows])


def _wide(routings: Routings, machines: Machines, units: Units, reading: Reading) -> _Choices:
    table, columns = routings.table, routings.run_columns(machines if machines.table else None)
    for name in [
        name for name in ("step", "run", "rate", "setup", "wait", "longest wait") if name in table
    ][:1]:
        raise InputError(
            f"{table.origin}: {table.heading(name)!r} needs a row for each step. Give the columns "
            "product, step, stage and run."
        )
    again = np.ones(len(table), bool)
    again[np.unique(routings.owners, return_index=True)[1]] = False
    table.refuse_any(
        again, "product" if "product" in table else "order", "has a row above too. Keep one."
    )
    table.uses.update(dict.fromkeys(columns, "runs in that stage"))
    runs = np.column_stack([table.numbers(at, np.nan, reading, units) for at in columns])
    members = [machines.find(table.headings[at], is_stage=True) or () for at in columns]
    # Columns for the machines of one stage are a choice.
    steps = np.cumsum(np.diff([machines.stage_of[own[0]] for own in members], prepend=-1) != 0)
    rows, at = np.nonzero(np.isfinite(runs))
    return _Choices(rows, steps[at], [members[x] for x in at], runs[rows, at], np.ones(len(rows)))


def _options(
    routings: Routings, choices: _Choices, machines: Machines, powers: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Choices and their machines, by routing, step, machine and time.

    Of a step's rows for one machine, the narrowest win. Several are its speed levels.
    """
    widths = np.array([len(own) for own in choices.machines], int)
    which = np.repeat(np.arange(len(widths)), widths)
    chosen = np.array([machine for own in choices.machines for machine in own], int)
    keys = np.array(
        [widths[which], chosen, choices.steps[which], routings.owners[choices.rows[which]]]
    )
    by_power = np.vstack([np.nan_to_num(powers, nan=-1)[which], keys])
    ranked = np.lexsort(by_power)
    for at in np.flatnonzero(~np.diff(by_power[:, ranked]).any(axis=0))[:1]:
        table, (first, row) = routings.table, choices.rows[which[ranked[at : at + 2]]]
        column = next(x for x in ("step", "product", "order") if x in table)
        raise table.fault(
            row,
            column,
            f"gives {machines.names[chosen[ranked[at]]]!r} the same step as "
            f"{table.place(first, column)} does. Keep one row, or give each its own step, or for "
            "speed levels its own kW.",
        )
    ranked = np.lexsort(np.vstack([(choices.runs / choices.rates)[which], keys]))
    is_first = (np.diff(keys[1:, ranked], prepend=-1) != 0).any(axis=0)
    is_narrowest = keys[0, ranked] == keys[0, ranked[is_first]][is_first.cumsum() - 1]
    return which[ranked[is_narrowest]], chosen[ranked[is_narrowest]]


def _lacks_routing(orders: Orders, row: int, products: list[str]) -> InputError:
    table = orders.table
    if products:
        table.require("product")
    if not products or not (product := table.texts("product")[row]):
        column = "product" if products else "order"
        return table.fault(
            row, column, "has no routing. Name its product, or add its steps to Routings."
        )
    return table.fault(
        row, "product", f"has no routing. Add its steps to Routings. {among(product, products)}"
    )
