"""Gaps to the best known makespans of job shops, flexible or not."""

import csv
import re
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Argument, Option

import gpu_hgsa
from benchmarks import route_rivals, trials
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.solver import search

VARIANTS: dict[str, dict[str, Any]] = {
    "No relinking": {"crossover_rate": 0},
    "One member a thread": {"crossover_rate": 0, "members": 2, "radius": 0},
}
_TABLE_HELP = "A table of name and best_known, beside a folder of that name with the instances."


def job_shops(
    table: Annotated[Path, Argument(help=_TABLE_HELP)],
    names: Annotated[str, Argument(help="A pattern that they start with.")],
    seconds: float = 60,
    seed: int = 1,
    ablation: Annotated[bool, Option(help="Also run without the population's help.")] = False,
    cp_sat: route_rivals.CpSat = "",
    cp_sat_every: Annotated[int, Option(help="It runs on one instance in so many.")] = 3,
) -> None:
    """Print each one's gap in percent, on two threads."""
    variants: dict[str, dict[str, Any]] = {trials.US: {}} | (VARIANTS if ablation else {})
    rows, gaps = list[list[Any]](), []
    for row in csv.DictReader(table.read_text().splitlines()):
        if not re.match(names, row["name"]):
            continue
        instance, known = (
            gpu_hgsa.read(table.with_suffix("") / f"{row['name']}.txt"),
            int(row["best_known"]),
        )
        settings = Settings(seconds, seed=seed, backend="cpu", threads=2)
        results = [
            search(instance, settings, ablation=changes).result for changes in variants.values()
        ]
        if results[0].lower_bound > known:
            raise AssertionError(f"{row['name']}: a bound above the published value.")
        values = [result.makespan for result in results]
        if cp_sat and len(rows) % cp_sat_every:
            values.append(np.nan)
        elif cp_sat:
            values.append(route_rivals.cp_sat(cp_sat, [instance], seconds, "makespan", 2)[0][0])
        gaps.append([trials.gap(value, known) for value in values])
        rows.append([row["name"], known, values[0], *gaps[-1]])
    header = ["Instance", "Best known", "Ours", *variants, *["CP-SAT"] * bool(cp_sat)]
    trials.print_table(header, [*rows, ["Mean", "", "", *np.nanmean(gaps, axis=0)]])


if __name__ == "__main__":
    trials.main(job_shops)
