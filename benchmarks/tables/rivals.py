"""What our plans are measured against: dispatching rules, and CP-SAT in another Python."""

import json
import subprocess
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import asdict
from itertools import accumulate, groupby
from math import exp
from pathlib import Path
from typing import Any

from benchmarks.tables.checker import counts_working_time, used_machines
from benchmarks.tables.made_up import MadeUpPlant

_SCRIPTS = Path(__file__).resolve().parents[1] / "rivals"


def spelt_out(plant: MadeUpPlant, horizon: int) -> dict[str, Any]:
    """For the scripts in benchmarks/rivals, and in the time that the product counts."""
    works = {machine.name: machine.minutes_worked(horizon) for machine in plant.machines}
    time: Sequence[int] = range(2**62)
    if counts_working_time(plant):
        time = [0, *accumulate(works[used_machines(plant)[0]])]
        works = dict.fromkeys(works, [True] * (horizon := time[-1]))
    machines = {}
    for machine in plant.machines:
        runs = [(flag, len([*run])) for flag, run in groupby(works[machine.name])]
        ends = accumulate(length for _, length in runs)
        spells = [
            (end - length, end) for (flag, length), end in zip(runs, ends, strict=True) if flag
        ]
        machines[machine.name] = asdict(machine) | {"spells": spells}
    orders = [
        asdict(order)
        | {"due": time[order.due], "release": time[order.release]}
        | {
            "steps": [
                asdict(x) | {"options": plant.options(order, x)}
                for x in plant.products[order.product]
            ]
        }
        for order in plant.orders
    ]
    return {"horizon": horizon, "machines": machines, "orders": orders, "buffers": plant.buffers}


def solved_by(
    python: str, script: str, plants: list[dict[str, Any]], objective: str, seconds: float
) -> list[tuple[int | None, bool]]:
    """Each one's value, if the script found a plan, and whether that is proved the least."""
    command = [python, str(_SCRIPTS / script), objective, str(seconds)]
    done = subprocess.run(
        command, input=json.dumps(plants), text=True, stdout=subprocess.PIPE, check=True
    )
    return [tuple(json.loads(line)) for line in done.stdout.splitlines()]


def _atc(order: dict[str, Any], left: int, time: int, changeover: int, now: int) -> float:
    slack = max(order["due"] - now - 4 * left, 0)
    return -order["weight"] / time * exp(-slack / 2000 - changeover / 15)


# Each takes an order, its work left, this step's time and changeover, and the clock.
DISPATCHING: dict[str, Callable[[dict[str, Any], int, int, int, int], Any]] = {
    "earliest due date": lambda order, *_: order["due"],
    "least slack": lambda order, left, *_: order["due"] - 4 * left,
    "due date, same family first": lambda order, left, time, changeover, now: (
        order["due"] + 60 * changeover
    ),
    "apparent tardiness cost": _atc,
}


class Dispatcher:
    """The machine that can start soonest takes the step that the rule likes best, in its own hours.

    It ignores buffers and longest waits, which is to its advantage.
    """

    def __init__(self, plant: dict[str, Any]) -> None:
        self._machines, self._orders = plant["machines"], plant["orders"]
        self._begins = {x: [spell[0] for spell in y["spells"]] for x, y in self._machines.items()}
        self._worked = {
            x: [0, *accumulate(end - begin for begin, end in y["spells"])]
            for x, y in self._machines.items()
        }

    def tardiness(self, rule: str) -> int:
        orders, ends = {x["name"]: x for x in self._orders}, dict[str, int]()
        free, families = (
            dict.fromkeys(self._machines, 0),
            {x: y["family"] for x, y in self._machines.items()},
        )
        waiting = {name: (0, x["release"]) for name, x in orders.items() if not x["after"]}
        while waiting:
            offers = [
                (
                    self._clock(machine, max(free[machine], self._work(machine, ready))),
                    machine,
                    name,
                )
                for name, (step, ready) in waiting.items()
                for machine in orders[name]["steps"][step]["options"]
            ]
            now, machine, _ = min(offers)
            rivals = [name for start, own, name in offers if (start, own) == (now, machine)]
            name = min(
                rivals,
                key=lambda x: self._priority(
                    rule, orders[x], waiting[x][0], machine, families[machine], now
                ),
            )
            number, ready = waiting.pop(name)
            step = orders[name]["steps"][number]
            set_up = (
                free[machine] + step["setup"] + self._changeover(machine, families[machine], step)
            )
            free[machine] = max(set_up, self._work(machine, ready)) + step["options"][machine]
            families[machine], end = step["family"], self._clock(machine, free[machine] - 1) + 1
            if number + 1 < len(orders[name]["steps"]):
                waiting[name] = number + 1, end + step["wait"]
                continue
            ends[name] = end
            for later in self._orders:
                if name in later["after"] and all(x in ends for x in later["after"]):
                    waiting[later["name"]] = (
                        0,
                        max(later["release"], *(ends[x] for x in later["after"])),
                    )
        return sum(x["weight"] * max(ends[name] - x["due"], 0) for name, x in orders.items())

    def _priority(
        self, rule: str, order: dict[str, Any], number: int, machine: str, family: str, now: int
    ) -> Any:
        steps = order["steps"][number:]
        left = sum(min(step["options"].values()) for step in steps)
        changeover = self._changeover(machine, family, steps[0])
        return DISPATCHING[rule](order, left, steps[0]["options"][machine], changeover, now)

    def _changeover(self, machine: str, family: str, step: dict[str, Any]) -> int:
        return self._machines[machine]["changeovers"].get(family, {}).get(step["family"], 0)

    def _work(self, machine: str, moment: int) -> int:
        spell, worked = bisect_left(self._begins[machine], moment), self._worked[machine]
        return spell and min(
            worked[spell - 1] + moment - self._begins[machine][spell - 1], worked[spell]
        )

    def _clock(self, machine: str, work: int) -> int:
        spell = bisect_right(self._worked[machine], work) - 1
        return self._begins[machine][spell] + work - self._worked[machine][spell]
