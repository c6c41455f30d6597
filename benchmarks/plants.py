"""Weighted tardiness in made-up plants, with unlike machines, families, skips and due dates."""

import statistics

import numpy as np

import gpu_hgsa
from benchmarks import route_rivals, trials
from benchmarks.generated import generate_plant

# Seed, orders, machines in each stage, tightness and seconds. Tuning takes seeds from 100.
_PLANTS = [
    (11, 25, (2, 1, 3, 2), 0.9, 5),
    (1, 40, (2, 1, 3, 2), 0.9, 5),
    (2, 100, (2, 1, 3, 2, 2), 1.2, 10),
    (9, 100, (1, 1, 1, 1, 1), 0.9, 10),
    (6, 120, (1, 2, 3, 1, 2), 1.0, 10),
    (7, 200, (2, 2, 2, 2), 1.0, 10),
    (3, 200, (3, 2, 2, 4, 2), 1.2, 10),
    (4, 400, (2, 3, 2, 3, 2, 2), 1.2, 20),
    (8, 1000, (3, 3, 4, 2, 3), 1.2, 20),
]
_MOST_FOR_CP_SAT = 120  # orders
_CP_SAT_WORKERS = 8  # with fewer, it leaves out its neighbourhood searches


def plants(seed: int = 0, spread: int = 5, cp_sat: route_rivals.CpSat = "") -> None:
    """Print each one's tardiness on one thread, and then `spread` seeds' on 120 orders."""

    def solved(plant: gpu_hgsa.Instance, seconds: float, seed: int) -> float:
        return gpu_hgsa.solve(
            plant, seconds, objective="tardiness", seed=seed, backend="cpu", threads=1
        ).value

    rows, ratios = [], []
    for own, jobs, counts, tightness, seconds in _PLANTS:
        plant, peer = generate_plant(own, jobs, counts, tightness), np.nan
        values = (
            solved(plant, seconds / 10, seed),
            solved(plant, seconds, seed),
            route_rivals.annealer(plant, seconds),
        )
        if cp_sat and jobs <= _MOST_FOR_CP_SAT:
            peer = route_rivals.cp_sat(cp_sat, [plant], seconds, "tardiness", _CP_SAT_WORKERS)[0][0]
        ratios += [values[1] / values[2]] * (jobs >= 100)
        rows.append([jobs, " ".join(map(str, counts)), seconds, *values, peer])
    trials.print_table(
        ["Orders", "Machines", "Seconds", "In a tenth", "gpu-hgsa", "Annealer", "CP-SAT"], rows
    )
    print(f"From 100 orders, against the annealer: {statistics.geometric_mean(ratios):.2f}")
    seconds = _PLANTS[4][4]
    print(
        "On 120 orders:",
        [solved(generate_plant(*_PLANTS[4][:4]), seconds, each) for each in range(1, spread + 1)],
    )


if __name__ == "__main__":
    trials.main(plants)
