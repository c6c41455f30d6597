"""The paper's other columns, like for like: each against our search on the shop that it solved."""

from collections.abc import Mapping, Sequence

import numpy as np

from benchmarks import trials
from benchmarks.instances import best_known, expand, table_4

RIVALS = {"blocking": ("MA", "IG-RIS", "DSOMA"), "no-wait": ("IIGA", "HGA")}


def _lead(ours: Mapping[str, int], rival: str, shop: str, names: Sequence[str]) -> float:
    """Our mean makespan above the rival's, in percent, where it has values that can be right."""
    theirs = table_4()[rival]
    optima = {name: best_known(name, shop) if shop == "no-wait" else None for name in names}
    usable = [name for name in names if name in theirs and theirs[name] >= (optima[name] or 0)]
    return trials.gap(sum(ours[name] for name in usable), sum(theirs[name] for name in usable))


def shops(
    sets: str = "taillard",
    kinds: str = "blocking,no-wait",
    budget: float = 10,
    workers: trials.Workers = 1,
    results: trials.Folder = trials.RESULTS,
) -> None:
    """Print our mean makespan, and how far it lies above each rival's in percent."""
    sizes = expand(sets)
    for shop in kinds.split(","):
        names = [name for names in sizes.values() for name in names]
        wanted = [trials.Trial(trials.US, name, budget, settings={"shop": shop}) for name in names]
        outcomes = trials.run_all(wanted, results / "shops.jsonl", workers)
        ours = {trial.instance: outcome["value"] for trial, outcome in outcomes}
        gaps = {name: trials.gap(ours[name], best_known(name, shop)) for name in names}
        rows = [
            [
                *(size, f"{np.mean([ours[name] for name in names]):.1f}"),
                float(np.mean([gaps[name] for name in names])),
                *(_lead(ours, rival, shop, names) for rival in RIVALS[shop]),
            ]
            for size, names in sizes.items()
        ]
        known = "Optimum" if shop == "no-wait" else "Best known"
        trials.print_table([shop, "Mean makespan", known, *RIVALS[shop]], rows)
        print(f"Mean gap {np.nanmean(list(gaps.values())):.3f}%; ta001: {ours.get('ta001')}\n")


if __name__ == "__main__":
    trials.main(shops)
