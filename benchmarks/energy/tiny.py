"""Tiny shops with powers, prices and any rules, beside the optima that CP-SAT proves."""

import math
from concurrent.futures import ThreadPoolExecutor
from random import Random
from typing import Annotated, Any

import numpy as np
from typer import Argument

import gpu_hgsa
from benchmarks import trials
from benchmarks.tables import ours, rivals
from benchmarks.tables.made_up import MadeUpPlant
from benchmarks.tables.powered import RIVALS_STEPS, tiny_powered

OBJECTIVES = (
    "energy",
    "energy-cost",
    "tardiness,energy-cost",
    "makespan,energy",
    "tardiness,earliness",
)
_LAST_DUE = 55  # minutes


def with_deadline(seed: int) -> tuple[MadeUpPlant, dict[str, Any]]:
    """Also as CP-SAT takes it. The deadline is up to 15 minutes after the orders end as listed."""
    instance = ours.read(plant := tiny_powered(seed))
    listed = gpu_hgsa.evaluate(instance, range(instance.jobs))
    deadline = int(listed.makespan) + Random(seed).randint(0, 15)
    terms = {
        "deadline": deadline,
        "one_order": listed.schedule.queues is None,
    }
    return plant, rivals.spelt_out(plant, max(deadline + 20, _LAST_DUE)) | terms


def tiny(
    python: Annotated[str, Argument(help="A Python that has OR-Tools.")],
    count: int = 300,
    seconds: float = 1,
    first: int = 0,
) -> None:
    """Print by objective how many answers equal the optimum, and how many beat it."""
    rows = []
    for offset, objective in enumerate(OBJECTIVES):
        seeds, last = (
            range(first + offset, first + count, len(OBJECTIVES)),
            objective.split(",")[-1],
        )
        shops, tally = [*map(with_deadline, seeds)], np.zeros(4, int)
        with ThreadPoolExecutor(2) as threads:
            optima = [*threads.map(lambda x, y=objective: _optimum(python, x[1], y), shops)]
        for seed, (plant, given), (best, is_proved) in zip(seeds, shops, optima, strict=True):
            result = ours.solved(
                plant, seconds, objective=objective, deadline=given["deadline"], threads=1
            )
            value = round(result.values[last] * RIVALS_STEPS[last])
            is_bound_true = (
                last != objective or result.lower_bound * RIVALS_STEPS[last] <= best + 1e-6
            )
            tally += is_proved, value == best, value < best, is_bound_true
            if value != best:
                verb = "proves" if is_proved else "only finds"
                print(f"Seed {seed}, {objective}: {value}, where CP-SAT {verb} {best}")
        rows.append([objective, len(shops), *tally])
    trials.print_table(
        ["Objective", "Shops", "CP-SAT proved", "Equal", "Less", "True bounds"], rows
    )


def _optimum(python: str, given: dict[str, Any], objective: str) -> tuple[float, bool]:
    value, is_proved = rivals.solved_by(python, "cp_sat_plant.py", [given], objective, 120)[0]
    return math.inf if value is None else value, is_proved


if __name__ == "__main__":
    trials.main(tiny)
