"""Tiny plants with every combination of rules, beside the optima that CP-SAT proves."""

from concurrent.futures import ThreadPoolExecutor
from random import Random
from typing import Annotated

import numpy as np
from typer import Argument

from benchmarks import trials
from benchmarks.tables import ours, rivals
from benchmarks.tables.generators import tiny_plant
from benchmarks.tables.made_up import RULES, WEEK, MadeUpPlant
from gpu_hgsa import InputError
from gpu_hgsa.model.objectives import REGULAR


def plant_for(seed: int, objective: str) -> MadeUpPlant:
    draw = Random(-seed)
    rules = [
        x for x in RULES if draw.random() < 0.65 or (x, objective) == ("changeovers", "setups")
    ]
    plant = tiny_plant(seed, rules)
    if objective == "setups":  # which needs some
        plant.machines[0].changeovers = {x: dict.fromkeys("ABC", 9) for x in "ABC"}
    return plant


def tiny(
    python: Annotated[str, Argument(help="A Python that has OR-Tools.")],
    count: int = 500,
    seconds: float = 0.5,
    first: int = 0,
) -> None:
    """Print by objective how many answers equal the optimum, beat it, and are proved."""
    rows = []
    for offset, objective in enumerate(each.name for each in REGULAR):
        seeds = range(first + offset, first + count, len(REGULAR))
        plants = [plant_for(seed, objective) for seed in seeds]
        with ThreadPoolExecutor(2) as threads:
            optima = list(threads.map(lambda x, y=objective: _optimum(python, x, y), plants))
        tally = np.zeros(6, int)
        for seed, plant, (best, is_proved) in zip(seeds, plants, optima, strict=True):
            try:
                result = ours.solved(plant, seconds, objective=objective, threads=1)
                value, bound, optimal = result.value, result.lower_bound, result.optimal
            except InputError:
                value, bound, optimal = None, 0, False
            is_better = value is not None and (best is None or value < best)
            tally += (
                is_proved,
                best is None,
                value == best,
                is_better,
                optimal,
                bound <= (best or bound),
            )
            if value != best:
                print(f"Seed {seed}, {objective}: {value}, where CP-SAT has {best}")
        rows.append([objective, len(plants), *tally])
    header = "CP-SAT proved", "Can't be run", "Equal", "Better", "We proved", "True bounds"
    trials.print_table(["Objective", "Plants", *header], rows)


def _optimum(python: str, plant: MadeUpPlant, objective: str) -> tuple[int | None, bool]:
    given = rivals.spelt_out(plant, 3 * WEEK)
    return rivals.solved_by(python, "cp_sat_plant.py", [given], objective, 60)[0]


if __name__ == "__main__":
    trials.main(tiny)
