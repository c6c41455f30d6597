"""Many searches, one after another, and their means."""

import hashlib
import os
import re
import sys
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from statistics import fmean
from typing import Any

from rich.console import Console
from rich.progress import MofNCompleteColumn, Progress, TextColumn

from gpu_hgsa.api.request import Request
from gpu_hgsa.api.summary import summarise
from gpu_hgsa.cli import display
from gpu_hgsa.cli.batches.table import Row, RunTable
from gpu_hgsa.cli.options import Input
from gpu_hgsa.errors import Error, InputError
from gpu_hgsa.model.conversion import refuse_lacking_data
from gpu_hgsa.model.instance import Instance, operation_count
from gpu_hgsa.model.objectives import ranked
from gpu_hgsa.model.wording import counted
from gpu_hgsa.readers.layouts.extras import blaming
from gpu_hgsa.readers.plant.sources import files_in
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.watchers.signals import Interruption
from gpu_hgsa.writers import check_paths

_MOST_SEEDS = 10_000
_MEANS = {"value": "Value", "gap_percent": "Gap %", "proved_gap_percent": "Above bound %"}


@dataclass(frozen=True, eq=False)
class _Run:
    source: str
    instance: Instance
    settings: Settings
    key: str  # of all that decides its result


def run_batch(
    sources: Sequence[str],
    given: Input,
    settings: Settings,
    seeds: int,
    budget: float | None,
    path: Path | None,
) -> int:
    """Returns the exit status. Everything is read first, so that no typo ends a long batch."""
    if not 1 <= seeds <= _MOST_SEEDS:
        raise InputError(f"--seeds must be from 1 to {_MOST_SEEDS:,}, not {seeds}.")
    if budget is not None and not (budget > 0 and settings.time_limit is None):
        raise InputError("--budget must be above 0, and takes the place of --time. Give one.")
    names = [*dict.fromkeys(name for source in sources for name in _expanded(source))]
    side_files = [Path(name) for name in given.side_files if name]
    if path:
        inputs = [*side_files, *(file for name in names for file in _files_of(name))]
        check_paths([("--table", path, (".csv",))], inputs)
    table = RunTable(path)
    firsts = [_first_run(name, given, settings, budget, side_files) for name in names]
    runs = [_seeded(run, seed) for seed in range(seeds) for run in firsts]
    status = _run_all([run for run in runs if run.key not in table.rows], len(runs), table)
    _show_means([table.rows[run.key] for run in runs if run.key in table.rows], len(runs))
    return status


def _expanded(source: str) -> Iterator[str]:
    span = re.fullmatch(r"ta(\d{1,3})(?:-|\.\.)(?:ta)?(\d{1,3})", source, re.IGNORECASE)
    if not span or os.path.lexists(source):
        yield source
    elif int(span[1]) > int(span[2]):
        raise InputError(f"{source} runs backwards. Write it like ta051-ta060.")
    else:
        yield from (f"ta{number:03}" for number in range(int(span[1]), int(span[2]) + 1))


def _files_of(source: str) -> list[Path]:
    return files_in(Path(source)) if Path(source).is_dir() else [Path(source)]


def _first_run(
    source: str, given: Input, settings: Settings, budget: float | None, side_files: list[Path]
) -> _Run:
    instance = given.read(source)[0]
    with blaming(source):
        refuse_lacking_data(instance, ranked(settings.objective))
    display.show_doubts([f"{source}: {x}" for x in instance.warnings], strict=False)
    if budget:
        settings = replace(settings, time_limit=budget * operation_count(instance) / 1000)
    # Only what was given counts, so that a later release's new options change no key.
    asked = [
        (name, str(value))
        for own, usual in ((given, Input()), (settings, Settings()))
        for name, value in sorted(vars(own).items())
        if value != getattr(usual, name)
    ]
    digest = hashlib.sha256(repr([source, asked]).encode() + instance.times.tobytes())
    for file in filter(Path.is_file, [*_files_of(source), *side_files]):
        digest.update(file.read_bytes())
    return _Run(source, instance, settings, digest.hexdigest()[:12])


def _seeded(run: _Run, seed: int) -> _Run:
    return replace(run, settings=replace(run.settings, seed=seed), key=f"run-{run.key}-{seed}")


def _run_all(runs: list[_Run], total: int, table: RunTable) -> int:
    """A run that is cut short is not kept, and one that fails doesn't stop the others."""
    name = TextColumn("{task.fields[name]}", markup=False)
    columns = *Progress.get_default_columns(), MofNCompleteColumn(), name
    is_shown, status, done = sys.stderr.isatty(), 0, total - len(runs)
    bar = Progress(
        *columns,
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        disable=not is_shown,
    )
    with Interruption.of_command().listen() as interruption, bar:
        task = bar.add_task("", total=total, completed=done, name="")
        for number, run in enumerate(runs, done + 1):
            name_of_run = f"{run.source}, seed {run.settings.seed}"
            bar.update(task, completed=number - 1, name=name_of_run, refresh=True)
            try:
                row = _searched(run, interruption)
            except Error as error:
                display.complain("error", f"{name_of_run}: {error}")
                status = 1
                continue
            if interruption.received:
                return interruption.exit_status
            table.add(row)
            if not is_shown:
                print(f"{number}/{total} {name_of_run}: {row['value']}", file=sys.stderr)
    return status


def _searched(run: _Run, interruption: Interruption) -> dict[str, Any]:
    search = Request().searcher(run.instance, run.settings)[0]
    outcome = search(interruption=interruption)
    if outcome.ending.fault:
        raise Error(outcome.ending.fault)
    display.show_doubts(outcome.ending.warnings, strict=False)
    own = {"source": run.source, "time_limit": run.settings.time_limit, "run": run.key}
    return summarise(outcome.result, outcome.facts | own, compares=False)


def _show_means(rows: list[Row], total: int) -> None:
    sizes: dict[str, list[Row]] = {}
    for row in sorted(rows, key=lambda row: (int(row["jobs"]), int(row["machines"]))):
        sizes.setdefault(f"{row['jobs']}×{row['machines']}", []).append(row)
    sizes |= {"All": rows} if len(sizes) > 1 else {}
    lines = [["Size", "Instances", "Runs", *_MEANS.values(), "Optimal", "Seconds"]]
    for size, own in sizes.items():
        counts = len({row["source"] for row in own}), len(own)
        means = [_mean(own, key, 1 if key == "value" else 3) for key in _MEANS]
        optimal = sum(row["optimal"].lower() == "true" for row in own)
        lines.append([size, *map(str, counts), *means, str(optimal), _mean(own, "seconds", 2)])
    display.show_table(lines)
    print("\nThese are means. The gap is to the best known makespan, where every run has one.")
    if len(rows) < total:
        print(f"Missing: {counted(total - len(rows), 'run')} of {total:,}.")


def _mean(rows: list[Row], key: str, digits: int) -> str:
    cells = [row[key] for row in rows]
    return f"{fmean(map(float, cells)):.{digits}f}" if all(cells) else "-"
