"""Makes the tables and figures of Wei et al. (2018) again, with the `paper` preset."""

from collections.abc import Mapping, Sequence
from itertools import islice
from pathlib import Path
from typing import Annotated

import numpy as np
from matplotlib.figure import Figure
from typer import Option

from benchmarks import trials
from benchmarks.instances import TAILLARD, best_known, load, table_4
from benchmarks.trials import Trial
from gpu_hgsa.model.schedule import build_schedule
from gpu_hgsa.search.cooling import hormone_cooling
from gpu_hgsa.writers import write_gantt

HILLS = (1, 1.2, 1.5, 2, 2.5)
TABLE_3 = {"200x20": (9.21, 7.82, 5.16, 8.34, 11.06), "500x20": (6.28, 5.49, 3.29, 7.13, 9.56)}
NAMES = [name for names in TAILLARD.values() for name in names]
OURS = "Ours"


def paper(
    budget: Annotated[float, Option(help="Table 4: ms for each job and machine.")] = 1,
    hill_budget: Annotated[float, Option(help="Table 3: the same.")] = 0.2,
    seeds: Annotated[int, Option(help="Table 3: runs on each instance.")] = 3,
    workers: trials.Workers = 1,
    results: trials.Folder = trials.RESULTS,
) -> None:
    """Print Table 3, AE, ARPD and IP. Write Table 4 and the figures. Run it again to resume."""
    log, folder = results / "paper.jsonl", results / "paper"
    folder.mkdir(parents=True, exist_ok=True)
    wanted = [Trial(OURS, name, budget, settings={"preset": "paper"}) for name in NAMES]
    outcomes = {trial.instance: outcome for trial, outcome in trials.run_all(wanted, log, workers)}
    ours = {name: outcome["value"] for name, outcome in outcomes.items()}
    _table_4(ours, folder)
    _measures(ours, folder)
    write_gantt(folder / "gantt.png", build_schedule(load("ta001"), outcomes["ta001"]["order"]))
    _cooling_curves(folder / "cooling.png")
    _table_3(hill_budget, seeds, log, workers)


def _table_4(ours: Mapping[str, int], folder: Path) -> None:
    columns = table_4() | {OURS: ours}
    rows = [
        [name, *(str(makespans.get(name, "")) for makespans in columns.values())] for name in NAMES
    ]
    (folder / "table4.csv").write_text("".join(",".join(r) + "\n" for r in [["", *columns], *rows]))
    published = columns["HGSA"]
    worse = [
        f"{n} ({ours[n]} > {makespan})" for n, makespan in published.items() if ours[n] > makespan
    ]
    print(f"At or below the published HGSA on {len(published) - len(worse)} of {len(published)}.")
    print(f"Above it on: {', '.join(worse) or 'none'}.\n")


def _mean_gap(
    makespans: Mapping[str, int], references: Mapping[str, int], names: Sequence[str]
) -> float:
    gaps = [trials.gap(makespans[name], references[name]) for name in names if name in makespans]
    return float(np.mean(gaps)) if gaps else np.nan


def _measures(ours: Mapping[str, int], folder: Path) -> None:
    """Formulas 14 to 16. Where the paper's bound is illegible, today's stands in."""
    columns: dict[str, Mapping[str, int]] = {**table_4(), OURS: ours}
    bounds = {name: best_known(name) or 0 for name in NAMES} | dict(columns.pop("UB"))
    errors = {label: [_mean_gap(makespans, bounds, NAMES)] for label, makespans in columns.items()}
    deviations = {
        label: [_mean_gap(makespans, bounds, names) for names in TAILLARD.values()]
        for label, makespans in columns.items()
    }
    improvements = {
        label: [_mean_gap(makespans, ours, names) for names in TAILLARD.values()]
        for label, makespans in columns.items()
        if label != OURS
    }
    for measure, groups, series in (
        ("AE", ["all"], errors),
        ("ARPD", list(TAILLARD), deviations),
        ("IP", list(TAILLARD), improvements),
    ):
        trials.print_table([measure, *series], zip(groups, *series.values(), strict=True))
        _bars(folder / f"{measure.lower()}.png", measure, groups, series)


def _table_3(budget: float, seeds: int, log: Path, workers: int) -> None:
    rows = []
    for size, published in TABLE_3.items():
        # A quarter of the usual inner loop, so that a short run holds whole coolings.
        options = {"preset": "paper", "inner_moves": 10 * load(TAILLARD[size][0]).jobs}
        wanted = [
            Trial(OURS, name, budget, seed, settings=options | {"hill": hill})
            for name in TAILLARD[size]
            for seed in range(1, seeds + 1)
            for hill in HILLS
        ]
        outcomes = trials.run_all(wanted, log, workers)
        gaps = np.array([trials.gap(o["value"], best_known(t.instance)) for t, o in outcomes])
        gaps = gaps.reshape(-1, len(HILLS))
        # One seed starts every coefficient from the same population, so differences are paired.
        errors = (gaps - gaps.mean(axis=1, keepdims=True)).std(axis=0, ddof=1) / np.sqrt(len(gaps))
        rows.append([f"{size}, published", *published])
        cells = (
            f"{gap:.2f} ± {error:.2f}" for gap, error in zip(gaps.mean(axis=0), errors, strict=True)
        )
        rows.append([f"{size}, ours", *cells])
    trials.print_table(["ARPD by Hill coefficient", *map(str, HILLS)], rows)


def _bars(path: Path, measure: str, groups: list[str], series: Mapping[str, list[float]]) -> None:
    figure = Figure(figsize=(5 + 0.6 * len(groups), 4), layout="constrained")
    axes, width = figure.subplots(), 0.85 / len(series)
    for index, (label, values) in enumerate(series.items()):
        places = np.arange(len(groups)) + (index - (len(series) - 1) / 2) * width
        axes.bar(places, values, width, label=label)
    axes.set_xticks(range(len(groups)), groups)
    axes.set_ylabel(f"{measure}, %")
    axes.set_title("Only HGSA and ours solve the ordinary shop", fontsize="medium")
    figure.legend(loc="outside right upper")
    figure.savefig(path, dpi=100)


def _cooling_curves(path: Path) -> None:
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots(
        subplot_kw={"xlabel": "k", "ylabel": "T(k) / T0", "xticks": range(0, 21, 5)}
    )
    for hill in HILLS:
        axes.plot(range(1, 21), list(islice(hormone_cooling(1, 0, hill), 20)), label=f"n = {hill}")
    axes.legend()
    figure.savefig(path, dpi=100)


if __name__ == "__main__":
    trials.main(paper)
