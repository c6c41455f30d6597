"""What each part of the tuned search is worth."""

from collections import defaultdict
from typing import Any

import numpy as np

from benchmarks import trials
from benchmarks.instances import best_known, expand

VARIANTS: dict[str, dict[str, Any]] = {
    "Default": {},
    "No beam": {"beam_share": 0},
    "No strict repairs": {"strict_rate": 0},
    "No crossover": {"crossover_rate": 0},
    "Survivors not kept apart": {"radius": 0},
    "MME starts for random ones": {"mme": True},
    "Geometric cooling": {"cooling": "geometric"},
    "With mutation": {"mutation_rate": 0.1},
}


def ablation(
    sets: str = "50x20,100x20",
    budget: float = 0.5,
    seeds: trials.Seeds = 3,
    vrf: trials.VrfFolder = None,
    workers: trials.Workers = 1,
    results: trials.Folder = trials.RESULTS,
) -> None:
    """Print each variant's mean gap to the best known in percent, with its standard error."""
    columns = expand(sets)
    wanted = [
        trials.Trial(variant, name, budget, seed, ablation=changes)
        for names in columns.values()
        for name in names
        for seed in range(1, seeds + 1)
        for variant, changes in VARIANTS.items()
    ]
    gaps = defaultdict(list)
    for trial, outcome in trials.run_all(wanted, results / "ablation.jsonl", workers, vrf):
        gap = trials.gap(outcome["value"], best_known(trial.instance))
        gaps[trial.solver, trial.instance].append(gap)

    def cell(variant: str, names: tuple[str, ...]) -> str:
        table = np.array([gaps[variant, name] for name in names])  # instances × seeds
        error = np.sqrt(table.var(axis=1, ddof=min(seeds - 1, 1)).mean() / table.size)
        return f"{table.mean():.2f} ± {error:.2f}"

    rows = [
        [variant, *(cell(variant, names) for names in columns.values())] for variant in VARIANTS
    ]
    trials.print_table(["Variant", *columns], rows)


if __name__ == "__main__":
    trials.main(ablation)
