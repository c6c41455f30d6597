"""Us beside other solvers, at equal time on one thread."""

import re
import shlex
import sys
from collections import defaultdict
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import numpy as np
from typer import Option

from benchmarks import environments, trials
from benchmarks.instances import best_known, expand
from benchmarks.trials import US, Trial
from gpu_hgsa import InputError


def compare(
    sets: Annotated[str, Option(help="Sizes, hard, easy, real, books, vrf, or names.")] = "hard",
    budgets: Annotated[str, Option(help="In milliseconds for each job and machine.")] = "3",
    rival_budgets: Annotated[str, Option(help="The other solvers', if they differ.")] = "",
    seeds: trials.Seeds = 1,
    shop: str = "ordinary",
    objective: str = "makespan",
    baseline: Annotated[bool, Option(help="Iterated greedy, after Ruiz and Stützle.")] = True,
    commit: Annotated[list[str] | None, Option(help="A commit of this project.")] = None,
    cp_sat: Annotated[bool, Option(help="OR-Tools CP-SAT: pip install ortools.")] = False,
    peer: Annotated[
        list[str] | None,
        Option(help="'NAME=COMMAND {file} {seconds}', printing its makespan last."),
    ] = None,
    bounds: Annotated[bool, Option(help="Also each one's distance from its own bound.")] = False,
    details: Annotated[bool, Option(help="Also the least and most on each instance.")] = False,
    vrf: trials.VrfFolder = None,
    workers: trials.Workers = 1,
    results: trials.Folder = trials.RESULTS,
    plot: Annotated[Path | None, Option(help="Gap over time, a panel for each set.")] = None,
) -> None:
    """Print each solver's mean gap to the best known value, in percent."""
    solvers: dict[str, dict[str, Any]] = {US: {}}
    for revision in commit or []:
        label, python = environments.of_commit(revision, results)
        solvers[label] = {"python": python}
    peers = dict(map(_named_command, peer or []))
    if baseline:
        peers["baseline"] = trials.baseline()
    if cp_sat:
        script = Path(__file__).with_name("rivals") / "cp_sat.py"
        peers["CP-SAT"] = shlex.join([sys.executable, str(script)]) + " {file} {seconds} {seed}"
    settings = {"shop": shop} | ({} if objective == "makespan" else {"objective": objective})
    if peers and settings != {"shop": "ordinary"}:
        raise InputError("Other solvers take only the ordinary makespan. Give --no-baseline.")
    solvers |= {name: {"command": command} for name, command in peers.items()}

    columns = expand(sets)
    entries = sorted(
        (float(budget), rank, solver)
        for rank, solver in enumerate(solvers)
        for budget in (budgets if solver == US else rival_budgets or budgets).split(",")
    )
    # Solvers take turns on each instance, so that the machine's drift falls on all alike.
    wanted = [
        replace(Trial(solver, name, budget, seed, settings=settings), **solvers[solver])
        for seed in range(1, seeds + 1)
        for names in columns.values()
        for name in names
        for budget, _, solver in entries
    ]
    outcomes = trials.run_all(wanted, results / "compare.jsonl", workers, vrf)

    values = defaultdict(list)
    for trial, outcome in outcomes:
        values[trial.instance].append(outcome["value"] or np.inf)
    gaps = defaultdict(list)
    for trial, outcome in outcomes:
        # Where nothing is published, the best that any trial reached stands in.
        published = best_known(trial.instance, shop) if objective == "makespan" else None
        reference = published or min(values[trial.instance])
        for column in (column for column, names in columns.items() if trial.instance in names):
            gaps[trial.solver, trial.budget, column].append(trials.gap(outcome["value"], reference))
    means = defaultdict(lambda: np.nan, {key: float(np.mean(each)) for key, each in gaps.items()})
    rows = [
        [solver, f"{budget:g}", *(means[solver, budget, column] for column in columns)]
        for budget, _, solver in entries
    ]
    reached = [
        f"{np.mean([gap <= 0 for column in columns for gap in gaps[solver, budget, column]]):.1%}"
        for budget, _, solver in entries
    ]
    rows = [[*row, share] for row, share in zip(rows, reached, strict=True)]
    trials.print_table(["Solver", "Budget", *columns, "Runs with no gap"], rows, digits=3)
    if details:
        _print_details(outcomes, columns, [(solver, budget) for budget, _, solver in entries])
    if bounds:
        _print_bounds(outcomes, columns)
    if plot:
        _plot(plot, means, list(solvers), sorted({budget for budget, *_ in entries}), list(columns))


def _print_details(
    outcomes: list[tuple[Trial, dict[str, Any]]],
    columns: dict[str, tuple[str, ...]],
    entries: list[tuple[str, float]],
) -> None:
    values = defaultdict(list)
    for trial, outcome in outcomes:
        values[trial.instance, trial.solver, trial.budget].append(outcome["value"] or np.inf)

    def cell(found: list[float]) -> str:
        return f"{min(found)} to {max(found)}" if max(found) > min(found) else str(found[0])

    names = dict.fromkeys(name for names in columns.values() for name in names)
    rows = [[name, *(cell(values[name, *entry]) for entry in entries)] for name in names]
    trials.print_table(["Instance", *(f"{solver}, {budget:g}" for solver, budget in entries)], rows)


def _print_bounds(
    outcomes: list[tuple[Trial, dict[str, Any]]], columns: dict[str, tuple[str, ...]]
) -> None:
    """The mean percent above the bound, and in brackets how many runs were proved optimal."""
    cells: dict[tuple[str, float], dict[str, list[dict[str, Any]]]] = {}
    for trial, outcome in outcomes:
        if "lower_bound" in outcome:
            row = cells.setdefault((trial.solver, trial.budget), defaultdict(list))
            for column in (
                "All",
                *(key for key, names in columns.items() if trial.instance in names),
            ):
                row[column].append(outcome)

    def cell(runs: list[dict[str, Any]]) -> str:
        distance = np.mean([trials.gap(run["value"], run["lower_bound"]) for run in runs])
        return f"{distance:.2f} ({sum(run['optimal'] for run in runs)})"

    header = [*columns, "All"]
    rows = [
        [solver, f"{budget:g}", *(cell(row[column]) for column in header)]
        for (solver, budget), row in cells.items()
    ]
    trials.print_table(["Solver", "Budget", *header], rows)


def _named_command(peer: str) -> tuple[str, str]:
    match = re.fullmatch(r"([^\s=]+)=(.+)", peer, re.DOTALL)
    return (match[1], match[2]) if match else (peer, peer)


def _plot(
    path: Path,
    means: dict[tuple[str, float, str], float],
    solvers: list[str],
    budgets: list[float],
    columns: list[str],
) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(1.5 + 2 * len(columns), 3.2), layout="constrained")
    panels = figure.subplots(1, len(columns), sharey=True, squeeze=False)[0]
    for axes, column in zip(panels, columns, strict=True):
        for solver in solvers:
            gaps = [means[solver, budget, column] for budget in budgets]
            axes.plot(budgets, gaps, "o-", label=solver, linewidth=3 if solver == US else 1.5)
        axes.set(title=column.replace("x", " × ").replace("vrf", "VRF"), xscale="log")
        axes.set_xticks(budgets, [f"{budget:g}" for budget in budgets])
        axes.minorticks_off()
        axes.grid(alpha=0.3)
    panels[0].set_ylabel("Gap to best known, %")
    figure.supxlabel("Time on one thread, in ms × jobs × machines", fontsize="medium")
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
    figure.savefig(path, dpi=110)


if __name__ == "__main__":
    trials.main(compare)
