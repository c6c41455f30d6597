"""Random shops of up to 15 operations, beside the optima that CP-SAT proves."""

from dataclasses import replace
from typing import Annotated

import numpy as np
from typer import Argument

import gpu_hgsa
from benchmarks import route_rivals, trials
from gpu_hgsa.model.objectives import REGULAR

_MOST_OPERATIONS = 15


def generate_tiny_shop(seed: int, has_setups: bool) -> gpu_hgsa.Instance:
    """Every third has stages, which jobs may skip. The others have any routes."""
    random = np.random.default_rng(seed)
    jobs, machines = int(random.integers(2, 8)), int(random.integers(2, 5))
    steps = min(_MOST_OPERATIONS // jobs, 5)
    if seed % 3:
        choices = [
            (job, step, random.permutation(machines)[: random.choice([1, 1, 2])])
            for job in range(jobs)
            for step in range(random.integers(max(steps - 1, 1), steps + 1))
        ]
        rows = [
            (job, step, k, int(random.integers(1, 100))) for job, step, own in choices for k in own
        ]
        shop = gpu_hgsa.Instance.from_operations(rows)
    else:
        times = random.integers(1, 100, (jobs, steps)) * (random.random((jobs, steps)) > 0.2)
        times[:, -1] += 1
        shop = gpu_hgsa.Instance(
            times, skips=times == 0, parallel=[*random.integers(1, 3, steps - 1), 2]
        )
    if has_setups or random.random() < 0.4:
        shop = replace(
            shop,
            families=random.integers(0, 3, jobs),
            setups=random.integers(0, 50, (shop.machines, 3, 3)),
        )
    release = random.integers(0, 150, jobs) * random.integers(2)
    return replace(
        shop,
        release=release,
        due=release + random.integers(0, 100 * steps, jobs),
        weights=random.integers(1, 5, jobs),
    )


def tiny_shops(
    python: Annotated[str, Argument(help="A Python that has OR-Tools.")],
    count: int = 1000,
    seconds: float = 1,
) -> None:
    """Print by objective how many answers are optimal, are proved so, and have a true bound."""
    rows = []
    for first, objective in enumerate(each.name for each in REGULAR):
        shops = [
            generate_tiny_shop(seed, objective == "setups")
            for seed in range(first, count, len(REGULAR))
        ]
        optima, tally = route_rivals.cp_sat(python, shops, 20, objective, 2), np.zeros(4, int)
        for shop, (best, is_proved) in zip(shops, optima, strict=True):
            result = gpu_hgsa.solve(shop, seconds, objective=objective, threads=1)
            is_as_good = result.value == best or (result.value < best and not is_proved)
            tally += is_proved, is_as_good, result.optimal, result.lower_bound <= best
        rows.append([objective, len(shops), *tally])
    trials.print_table(
        ["Objective", "Shops", "CP-SAT proved", "As good", "We proved", "True bounds"], rows
    )


if __name__ == "__main__":
    trials.main(tiny_shops)
