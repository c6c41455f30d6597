"""The largest inputs, from Python: how far below a random order they end, and how soon."""

import time

import numpy as np

import gpu_hgsa
from benchmarks import trials
from benchmarks.instances import generate
from gpu_hgsa.model.checks import MAX_JOBS, MAX_MACHINES
from gpu_hgsa.model.shop import Shop

_CASES = [(20, Shop.ORDINARY, 2), *((MAX_MACHINES, shop, 5) for shop in Shop)]


def _run(machines: int, shop: Shop, limit: float, seed: int) -> tuple[float, float, float]:
    times, began = generate("uniform", MAX_JOBS, machines, seed), time.perf_counter()
    result = gpu_hgsa.solve(times, limit, shop=shop)
    seconds = time.perf_counter() - began
    at_random = gpu_hgsa.makespans(times, np.arange(MAX_JOBS)[None], shop=shop)[0]
    makespan = result.makespan
    return seconds, trials.gap(makespan, at_random), trials.gap(makespan, result.lower_bound)


def huge(seeds: int = 3) -> None:
    """Print the worst of each figure over several random instances."""
    rows = []
    for machines, shop, limit in _CASES:
        runs = [_run(machines, shop, limit, seed) for seed in range(seeds)]
        rows.append([f"{MAX_JOBS:,}×{machines}", shop, limit, *np.max(runs, axis=0).tolist()])
    header = ["Size", "Shop", "Limit, s", "Call, s", "To a random order, %", "To the bound, %"]
    trials.print_table(header, rows, digits=3)


if __name__ == "__main__":
    trials.main(huge)
