"""A rush order and a breakdown: what stability costs and saves, and how long a promise takes."""

import time
import warnings
from copy import deepcopy
from dataclasses import replace
from random import Random
from typing import Annotated, Any

from typer import Option

import gpu_hgsa
from benchmarks import trials
from benchmarks.tables import ours
from benchmarks.tables.generators import sheet_metal_shop
from benchmarks.tables.made_up import DAY, MadeUpPlant, date_at, minutes_at
from benchmarks.tables.replan_checker import checked_changes

_NOW = DAY + 4 * 60  # Tuesday 10:00


def replans(
    parts: Annotated[str, Option(help="Some of stability and promises.")] = "stability,promises",
    seconds: float = 5,
    seeds: Annotated[int, Option(help="Plants. Tuning takes those from 100.")] = 8,
) -> None:
    if "stability" in parts:
        _stability(seconds, seeds)
    if "promises" in parts:
        _promises()


def with_rush_order(plant: MadeUpPlant, seed: int) -> MadeUpPlant:
    plant = deepcopy(plant)
    like = Random(seed).choice(plant.orders)
    rush: dict[str, Any] = {
        "quantity": 80,
        "release": _NOW,
        "due": _NOW + 2 * DAY,
        "weight": 5,
        "after": [],
    }
    plant.orders.append(replace(like, name="rush", **rush))
    return plant


def disturbed(plant: MadeUpPlant, seed: int) -> MadeUpPlant:
    """Also with a laser or a paint booth down for six hours."""
    plant = with_rush_order(plant, seed)
    machines = [x for x in plant.machines if x.stage in ("laser", "paint")]
    Random(seed).choice(machines).downtime.append((_NOW, _NOW + 6 * 60))
    plant.excuses_waits_begun_before = _NOW
    return plant


def replanned(
    plant: MadeUpPlant, old: gpu_hgsa.Result, *limit: float, **options: Any
) -> gpu_hgsa.Result:
    """On one thread, and checked."""
    with warnings.catch_warnings(action="ignore"):  # of longest waits that a breakdown breaks
        options |= {"previous": old, "now": date_at(_NOW), "objective": "tardiness", "threads": 1}
        result = ours.solved(plant, *limit, **options)
    before, after = ours.rows_of(old), ours.rows_of(result)
    assert result.changes == checked_changes(before, after, _NOW, time_of=minutes_at)
    return result


def _stability(seconds: float, seeds: int) -> None:
    """Weighted tardiness and changes, in plants of 120 orders."""
    rows: list[list[Any]] = []
    for seed in range(seeds):
        plant = sheet_metal_shop(seed, 120)
        old = ours.solved(plant, 2 * seconds, objective="tardiness", threads=1)
        ways: list[dict[str, Any]] = [{"freeze": "all"}, {}, {"stability": 0}]
        results = [replanned(disturbed(plant, seed), old, seconds, **way) for way in ways]
        rows.append(
            [seed, old.value, *(x.value for x in results), *(x.changes for x in results[1:])]
        )
    rows.append(["All", *map(sum, [*zip(*rows, strict=True)][1:])])
    header = "Before", "All frozen", "Default", "Afresh", "Changes by default", "Changes afresh"
    trials.print_table(["Plant", *header], rows)


def _promises() -> None:
    """Seconds for one more order, with all else frozen."""
    rows = []
    for orders, seed in ((x, y) for x in (120, 1000) for y in range(3)):
        plant = sheet_metal_shop(seed, orders)
        old = ours.solved(plant, 3, objective="tardiness", threads=1)
        instance, began = ours.read(plant := with_rush_order(plant, seed)), time.perf_counter()
        options: dict[str, Any] = {"now": date_at(_NOW), "freeze": "all", "objective": "tardiness"}
        result = gpu_hgsa.solve(instance, previous=old, **options)
        seconds, new_rows = time.perf_counter() - began, ours.rows_of(ours.checked(plant, result))
        checked_changes(ours.rows_of(old), new_rows, _NOW, 1e9, time_of=minutes_at, may_slide=False)
        end = max(row["end"] for row in new_rows if row["job"] == "rush")
        rows.append([orders, seed, (minutes_at(end) - _NOW) / DAY, result.seconds, seconds])
    trials.print_table(
        ["Orders", "Plant", "Days promised", "Search", "With reading the plan"], rows
    )


if __name__ == "__main__":
    trials.main(replans)
