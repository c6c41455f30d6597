"""Running solvers on one thread each, with a log from which a benchmark can resume."""

import json
import re
import shlex
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ProcessPoolExecutor, as_completed
from contextlib import nullcontext
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path
from typing import Annotated, Any

import numpy as np
import typer
from rich.console import Console
from rich.progress import track

import gpu_hgsa
from benchmarks import environments
from benchmarks.instances import best_known, load
from benchmarks.modelled_card import plugged_in
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.solver import search

US = "gpu-hgsa"
RESULTS = Path("results")
Workers = Annotated[int, typer.Option(help="Trials at once, each on one thread.")]
Seeds = Annotated[int, typer.Option(help="Runs on each instance.")]
Folder = Annotated[Path, typer.Option(help="Where results go. Trials found there are not rerun.")]
VrfFolder = Annotated[Path | None, typer.Option(help="The folder of VFR*_Gap.txt files.")]


@dataclass(frozen=True)
class Trial:
    solver: str  # its label
    instance: str
    budget: float  # milliseconds for each job and machine
    seed: int = 1
    command: str = ""  # a peer's; ours has none
    python: str = ""  # of another commit's environment
    settings: dict[str, Any] = field(default_factory=dict)
    ablation: dict[str, Any] = field(default_factory=dict)
    card: float = 0  # the worth in cores of a modelled one, beside the thread

    @property
    def key(self) -> str:
        return json.dumps(asdict(self) | {"command": "", "python": ""}, sort_keys=True)


@cache
def baseline() -> str:
    """The command of the baseline, built for this very processor."""
    binary = RESULTS.resolve() / "bin" / "baseline"
    binary.parent.mkdir(parents=True, exist_ok=True)
    source = Path(__file__).with_name("rivals") / "baseline_ig.cpp"
    subprocess.run(["g++", "-O3", "-march=native", "-std=c++17", source, "-o", binary], check=True)
    return f"{shlex.quote(str(binary))} {{file}} {{seconds}} {{seed}}"


def run_peer(command: str, times: np.ndarray, seconds: float, seed: int = 1) -> str:
    """Its output. The file holds "jobs machines", then a line of times for each machine."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "instance.txt")
        np.savetxt(path, times.T, "%d", header=f"{len(times)} {times.shape[1]}", comments="")
        values = {"file": path, "seconds": f"{seconds:g}", "seed": seed}
        words = [
            re.sub(r"\{(file|seconds|seed)\}", lambda match: str(values[match[1]]), word)
            for word in shlex.split(command)
        ]
        try:
            done = subprocess.run(words, capture_output=True, text=True, timeout=60 + 3 * seconds)
        except subprocess.TimeoutExpired:
            return ""
        except OSError as error:
            raise gpu_hgsa.InputError(f"{words[0]} doesn't run: {error.strerror}.") from None
    if done.returncode:
        raise gpu_hgsa.InputError(f"{command} failed: {done.stderr[-300:]}")
    return done.stdout


def _run(trial: Trial, vrf: Path | None) -> dict[str, Any]:
    instance = load(trial.instance, vrf)
    seconds = trial.budget * instance.times.size / 1000
    if trial.command:
        words = run_peer(trial.command, instance.times, seconds, trial.seed).split()
        return {"value": int(words[-1]) if words and words[-1].isdecimal() else None}
    options: dict[str, Any] = {"seed": trial.seed, "backend": "cpu", "threads": 1} | trial.settings
    if trial.python:
        return environments.solve(trial.python, instance, time_limit=seconds, **options)
    settings = Settings(seconds, **options)
    with plugged_in(trial.card) if trial.card else nullcontext() as clock:
        result = search(instance, settings, ablation=trial.ablation).result
    facts = {name: getattr(result, name) for name in environments.FACTS}
    if clock and result.warnings:
        raise AssertionError(result.warnings)
    return facts | ({"spent": clock.spent} if clock else {})


def run_all(
    trials: Sequence[Trial], log: Path, workers: int, vrf: Path | None = None
) -> list[tuple[Trial, dict[str, Any]]]:
    """Each trial with its outcome, taken from `log` if it is there, and added to it if not."""
    log.parent.mkdir(parents=True, exist_ok=True)
    lines = log.read_text().splitlines() if log.exists() else []
    known = dict(json.loads(line) for line in lines if line.endswith("}]"))
    waiting = [trial for trial in trials if trial.key not in known]
    for trial in waiting:
        load(trial.instance, vrf)  # a missing file should fail now, not in an hour
    print(f"{len(trials) - len(waiting)} of {len(trials)} trials are in {log}.", file=sys.stderr)
    pool = ProcessPoolExecutor(workers)
    try:
        futures = {pool.submit(_run, trial, vrf): trial for trial in waiting}
        for future in track(as_completed(futures), "", len(futures), console=Console(stderr=True)):
            trial = futures[future]
            known[trial.key] = future.result()
            with log.open("a") as file:
                print(f"\n{json.dumps([trial.key, known[trial.key]])}", end="", file=file)
            if "objective" not in trial.settings:
                _check_bound(trial, known[trial.key])
                _keep_any_record(trial, known[trial.key], log.parent / "records")
    finally:
        pool.shutdown(cancel_futures=True)
    return [(trial, known[trial.key]) for trial in trials]


def _check_bound(trial: Trial, outcome: dict[str, Any]) -> None:
    known = best_known(trial.instance, trial.settings.get("shop", "ordinary"))
    if known and outcome.get("lower_bound", 0) > known:
        raise AssertionError(f"{trial} claims the bound {outcome['lower_bound']}, above {known}.")


def _keep_any_record(trial: Trial, outcome: dict[str, Any], folder: Path) -> None:
    shop = trial.settings.get("shop", "ordinary")
    if "order" in outcome and outcome["value"] < (best_known(trial.instance, shop) or 0):
        folder.mkdir(exist_ok=True)
        path = folder / f"{trial.instance}-{shop}-{outcome['value']}.json"
        names = [str(job + 1) for job in outcome["order"]]
        path.write_text(json.dumps({"makespan": outcome["value"], "order": names}))


def gap(value: float | None, reference: float | None) -> float:
    return 100 * (value - reference) / reference if value and reference else np.nan


def print_table(header: Iterable[str], rows: Iterable[Iterable[Any]], digits: int = 2) -> None:
    """As Markdown, ready for docs/."""

    def cell(value: Any) -> str:
        if isinstance(value, float):
            return "-" if np.isnan(value) else f"{value:.{digits}f}"
        return str(value)

    header = list(header)
    for row in header, ["---"] * len(header), *rows:
        print("|", " | ".join(map(cell, row)), "|")
    print()


def main(command: Callable[..., None]) -> None:
    warnings.filterwarnings("ignore", "Jobs can overtake here")  # bare orders are meant as rules
    app = typer.Typer(add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False)
    app.command()(command)
    try:
        app()
    except gpu_hgsa.Error as error:
        sys.exit(f"error: {error}")
