"""Sheet metal shops: against rules and PyJobShop, what calendars cost, and a year's work."""

import json
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from timeit import timeit
from typing import Annotated

from typer import Option

import gpu_hgsa
from benchmarks import trials
from benchmarks.tables import ours, rivals
from benchmarks.tables.dispatching import DISPATCHING, dispatched_tardiness
from benchmarks.tables.generators import sheet_metal_shop
from benchmarks.tables.made_up import BEGIN, RULES, WEEK
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.solver import search

_UNTIED = [rule for rule in RULES if rule not in ("buffers", "longest waits")]
_FOR_DUE_DATES = [rule for rule in DISPATCHING if rule != "first come first served"]
_MOST_FOR_PYJOBSHOP = 100  # orders: beyond that, its model alone takes minutes to build


def large(
    parts: Annotated[
        str, Option(help="Some of quality, calendars and size.")
    ] = "quality,calendars,size",
    seconds: float = 10,
    seeds: Annotated[int, Option(help="Plants of each size. Tuning takes those from 100.")] = 3,
    pyjobshop: Annotated[str, Option(help="A Python that has PyJobShop.")] = "",
) -> None:
    if "quality" in parts:
        _quality(seconds, seeds, pyjobshop)
    if "calendars" in parts:
        _calendars(seconds)
    if "size" in parts:
        _size(seconds)


def _quality(seconds: float, seeds: int, python: str) -> None:
    """Weighted tardiness on one thread, with every plan checked."""
    rows = []
    for orders, seed in ((x, y) for x in (50, 100, 300, 1000) for y in range(seeds)):
        row: list[object] = [orders, seed]
        for rules in RULES, _UNTIED:
            plant = sheet_metal_shop(seed, orders, rules)
            given = rivals.spelt_out(plant, WEEK * (6 + orders // 40))
            row.append(ours.solved(plant, seconds, objective="tardiness", threads=1).value)
            row.append(min(map(partial(dispatched_tardiness, given), _FOR_DUE_DATES)))
        if python and orders <= _MOST_FOR_PYJOBSHOP:
            row.append(
                rivals.solved_by(python, "pyjobshop_plant.py", [given], "tardiness", seconds)[0][0]
            )
        rows.append([*row, None][:7])
    header = "All rules", "Best rule", "No buffers or longest waits", "Best rule", "PyJobShop"
    trials.print_table(["Orders", "Seed", *header], rows)


def _calendars(seconds: float) -> None:
    """Thousands of moves a second."""
    rows = []
    for orders, rules in ((x, y) for x in (50, 200, 1000) for y in (RULES, _UNTIED)):
        rates = []
        for own in [rule for rule in rules if rule != "hours"], rules:
            # Flow time is never 0, and so never ends the search.
            settings = {"time_limit": seconds, "objective": "flowtime", "threads": 1}
            outcome = search(ours.read(sheet_metal_shop(0, orders, own)), Settings.among(settings))
            rates.append(outcome.ending.moves / outcome.result.seconds / 1000)
        rows.append([orders, "all" if rules is RULES else "no ties", *rates, rates[1] / rates[0]])
    trials.print_table(["Orders", "Rules", "Around the clock", "With calendars", "Ratio"], rows)


def _size(seconds: float) -> None:
    """The command from start to end, on orders of 8 steps, with a workbook and JSON written."""
    rows = []
    for orders in 500, 5000:
        with tempfile.TemporaryDirectory() as name:
            folder = sheet_metal_shop(0, orders, skip_rate=0).saved_in(Path(name) / "plant")
            command = [
                sys.executable,
                "-m",
                "gpu_hgsa",
                "solve",
                str(folder),
                "--begin",
                str(BEGIN),
            ]
            command += ["--time", str(seconds), "--objective", "flowtime"]
            command += [f"--output={name}/plan.{suffix}" for suffix in ("xlsx", "json")]
            reading = timeit(partial(gpu_hgsa.read, folder, begin=BEGIN), number=1)
            began = time.perf_counter()
            process = subprocess.Popen(command, stdout=subprocess.DEVNULL)
            megabytes, whole = (
                os.wait4(process.pid, 0)[2].ru_maxrss / 1024,
                time.perf_counter() - began,
            )
            result = json.loads(Path(name, "plan.json").read_bytes())
        rows.append(
            [orders, result["end"][:10], reading, whole - result["seconds"], whole, megabytes]
        )
    trials.print_table(["Orders", "Last end", "Reading", "After the search", "In all", "MB"], rows)


if __name__ == "__main__":
    trials.main(large)
