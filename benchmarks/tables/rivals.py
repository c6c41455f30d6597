"""Made-up plants for the rivals: the dispatching rules, and solvers in another Python."""

import json
import subprocess
from collections.abc import Sequence
from dataclasses import asdict
from itertools import accumulate, compress, groupby
from pathlib import Path
from typing import Any

from benchmarks.tables.checker import counts_working_time, used_machines
from benchmarks.tables.made_up import MadeUpPlant

_SCRIPTS = Path(__file__).resolve().parents[1] / "rivals"


def spelt_out(plant: MadeUpPlant, horizon: int) -> dict[str, Any]:
    """For the scripts in benchmarks/rivals, and in the time that the product counts."""
    works = {machine.name: machine.minutes_worked(horizon) for machine in plant.machines}
    prices = {name: [*compress(plant.prices(horizon), own)] for name, own in works.items()}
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
        machines[machine.name] = asdict(machine) | {
            "spells": spells,
            "prices": prices[machine.name],
        }
    orders = [
        asdict(order)
        | {"due": time[order.due], "release": time[order.release]}
        | {
            "steps": [
                asdict(x)
                | {
                    "options": plant.options(order, x),
                    "slowly": plant.options(order, x, is_slow=True),
                }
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
