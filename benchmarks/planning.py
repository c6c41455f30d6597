"""Gaps to published values for flow time, setups, tardiness and stages."""

import csv
from collections import defaultdict
from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Argument

from benchmarks import trials

_COLUMNS = {  # of each set's table, with the value to compare with
    "flowtime": ("taillard.csv", "flowtime_best_known"),
    "setups": ("setups.csv", "best_known"),
    "tardiness": ("tardiness.csv", "best_known"),
    "hybrid": ("hybrid.csv", "cp_optimizer_3600s"),
}
_SMALLEST_TARDINESS = 1000  # near 0, a percentage says nothing
_DATA_HELP = "The folder of the tables, with the instances in a folder named after each set."


def planning(
    data: Annotated[Path, Argument(help=_DATA_HELP)],
    sets: str = ",".join(_COLUMNS),
    budget: float = 3,
    seed: int = 1,
    workers: trials.Workers = 1,
    folder: trials.Folder = trials.RESULTS,
) -> None:
    """Print each set's mean gap in percent, by size. `budget` is in ms × jobs × machines."""
    for name in sets.split(","):
        table, column = _COLUMNS[name]
        rows = [
            row
            for row in csv.DictReader((data / table).read_text().splitlines())
            if _counts(name, row)
        ]
        settings = {"objective": name} if name in ("flowtime", "tardiness") else {}
        sources = [
            row["name"] if name == "flowtime" else str(data / name / f"{row['name']}.txt")
            for row in rows
        ]
        runs = [
            trials.Trial(trials.US, source, budget, seed, settings=settings) for source in sources
        ]
        gaps = defaultdict(list)
        outcomes = trials.run_all(runs, folder / "planning.jsonl", workers)
        for row, (_, outcome) in zip(rows, outcomes, strict=True):
            if outcome["lower_bound"] > int(row[column]):
                raise AssertionError(f"{row['name']}: a bound above the published value.")
            size = f"{row['jobs']}×{row.get('machines') or row['stages']}"
            references = int(row[column]), outcome["lower_bound"]
            gaps[size].append([trials.gap(outcome["value"], each) for each in references])
        gaps["all"] = [gap for size in gaps.values() for gap in size]
        lines = []
        for size, pairs in gaps.items():
            own, above = np.transpose(pairs)
            lines.append([size, len(own), own.mean(), own.max(), (own <= 0).sum(), above.mean()])
        header = [name, "Instances", "Mean gap", "Worst", "At or below", "Above our bound"]
        trials.print_table(header, lines, 3)


def _counts(name: str, row: dict[str, str]) -> bool:
    if name == "flowtime":
        return 50 <= int(row["jobs"]) <= 200
    return name != "tardiness" or int(row["best_known"]) >= _SMALLEST_TARDINESS


if __name__ == "__main__":
    trials.main(planning)
