"""Orders arrive at random and machines fail. We replan at each event, beside simple rules."""

import warnings
from copy import deepcopy
from dataclasses import replace
from itertools import pairwise
from random import Random
from typing import Annotated, Any

import numpy as np
from typer import Option

import gpu_hgsa
from benchmarks import trials
from benchmarks.tables import ours, rivals
from benchmarks.tables.dispatching import DISPATCHING, dispatched
from benchmarks.tables.generators import sheet_metal_shop
from benchmarks.tables.made_up import DAY, RULES, WEEK, MadeUpPlant, date_at, minutes_at
from benchmarks.tables.powered import with_powers
from benchmarks.tables.replan_checker import checked_changes

_FAILURES_A_WEEK = 6  # in the whole plant, of one to six hours each
_OURS: dict[str, dict[str, Any]] = {
    "gpu-hgsa": {},
    "with --stability 0": {"stability": 0},
    "with tardiness,energy": {"objective": "tardiness,energy"},
}


def arrivals(
    orders: int = 200,
    days: Annotated[int, Option(help="Working days until an order is due, give or take one.")] = 3,
    load: Annotated[float, Option(help="Of the busiest stage, with its setups.")] = 0.9,
    seconds: Annotated[float, Option(help="For each replan.")] = 0.15,
    seeds: Annotated[int, Option(help="Plants. Tuning takes those from 100.")] = 8,
) -> None:
    rows: dict[str, list[list[float]]] = {}
    for seed in range(seeds):
        plant = with_arrivals(seed, orders, load, days)
        given = rivals.spelt_out(plant, WEEK * (6 + orders // 40))
        for rule in DISPATCHING:
            shop = dispatched(given, rule)
            rows.setdefault(rule, []).append([*_means(plant, shop.ends, shop.kwh), np.nan])
        for name, options in _OURS.items():
            result, changes = replanned_at_each_event(plant, seconds, **options)
            rows.setdefault(name, []).append([*_own_means(plant, result), float(np.mean(changes))])
        result = ours.solved(plant, seconds * len(changes), objective="tardiness", threads=1)
        rows.setdefault("with hindsight", []).append([*_own_means(plant, result), np.nan])
    header = [
        *(f"Tardiness {seed}" for seed in range(seeds)),
        "Mean",
        "Flow time",
        "kWh",
        "Changes a replan",
    ]
    table = [[name, *(x[0] for x in own), *np.mean(own, axis=0)] for name, own in rows.items()]
    trials.print_table(
        ["For each order", *header], [[None if x != x else x for x in row] for row in table]
    )


def with_arrivals(seed: int, orders: int, load: float, days: int) -> MadeUpPlant:
    """Orders come and machines fail during the early shift."""
    plant, draw = sheet_metal_shop(seed, orders, [x for x in RULES if x != "after"]), Random(seed)
    gap, clock = 5 * 8 * 60 * _weeks_of_work(plant) / load / orders, 0.0
    for order in plant.orders:
        day, minute = divmod(int(clock := clock + draw.expovariate(1 / gap)), 8 * 60)
        order.release = day // 5 * WEEK + day % 5 * DAY + minute
        due_day = day + days + draw.randint(-1, 1)
        order.due = due_day // 5 * WEEK + due_day % 5 * DAY + 10 * 60
    for machine in plant.machines:
        machine.downtime, machine.overtime = [], []
    for order in draw.sample(plant.orders, _FAILURES_A_WEEK * plant.orders[-1].release // WEEK):
        failure = order.release + draw.randrange(1, 60)
        draw.choice(plant.machines).downtime.append((failure, failure + draw.randint(60, 360)))
    plant.excuses_waits_begun_before = plant.orders[-1].release + 60
    return with_powers(plant, seed, has_levels=False)  # which the rules couldn't use


def replanned_at_each_event(
    plant: MadeUpPlant, seconds: float, **options: Any
) -> tuple[gpu_hgsa.Result, list[int]]:
    """The last plan, which is what happened, and each replan's changes."""
    failures = {begin for machine in plant.machines for begin, _ in machine.downtime}
    result: gpu_hgsa.Result | None = None
    changes = []
    for now in sorted({order.release for order in plant.orders} | failures):
        known = replace(deepcopy(plant), orders=[x for x in plant.orders if x.release <= now])
        for machine in known.machines:
            machine.downtime = [period for period in machine.downtime if period[0] <= now]
        old = result
        own: dict[str, Any] = {"objective": "tardiness", "now": date_at(now), "threads": 1}
        own |= {"previous": old, **options} if old else {}
        with warnings.catch_warnings(action="ignore"):  # of longest waits that a failure breaks
            result = gpu_hgsa.solve(ours.read(known), seconds, **own)
        if old:
            rows = ours.rows_of(old), ours.rows_of(result)
            changes.append(checked_changes(*rows, now, time_of=minutes_at))
    assert result is not None
    return ours.checked(plant, result), changes


def _weeks_of_work(plant: MadeUpPlant) -> float:
    """For the busiest stage, with changeovers as if orders came in no special order."""
    weeks = []
    for stage in {machine.stage for machine in plant.machines}:
        machines = [x for x in plant.machines if x.stage == stage]
        steps = [
            (x, y) for x in plant.orders for y in plant.products[x.product] if y.stage == stage
        ]
        pairs = pairwise(steps)
        setups = sum(
            y.setup + machines[0].changeover(x.family, y.family) for (_, x), (_, y) in pairs
        )
        work = sum(x.quantity * y.run for x, y in steps) / np.mean([x.speed for x in machines])
        weeks.append((work + setups) / sum(sum(x.minutes_worked(WEEK)) for x in machines))
    return float(max(weeks))


def _own_means(plant: MadeUpPlant, result: gpu_hgsa.Result) -> list[float]:
    ends = {row["job"]: minutes_at(row["end"]) for row in ours.rows_of(result)}
    return _means(plant, ends, result.energy_kwh or 0)


def _means(plant: MadeUpPlant, ends: Any, kwh: float) -> list[float]:
    """For each order: weighted tardiness and flow time in hours, and the energy."""
    tardiness = sum(x.weight * max(ends[x.name] - x.due, 0) for x in plant.orders)
    flow_time = sum(ends[x.name] - x.release for x in plant.orders)
    return [each / len(plant.orders) for each in (tardiness / 60, flow_time / 60, kwh)]


if __name__ == "__main__":
    trials.main(arrivals)
