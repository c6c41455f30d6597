"""Two commits side by side: their start-up, and their speed and orders on the same work."""

import statistics
import subprocess
import time
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from typer import Argument

from benchmarks import environments, trials
from benchmarks.instances import load
from gpu_hgsa.model.shop import Shop

_COMMANDS = "--help", "solve ta051 --generations 0 --backend cpu"
_SEARCHES = ("ta051", "tuned", 150), ("ta101", "tuned", 6), ("ta051", "paper", 2)

_Work = Callable[[str, int], tuple[float, Any]]  # from a Python and a seed to seconds and an order


def _command(arguments: str, python: str, _seed: int) -> tuple[float, None]:
    began = time.perf_counter()
    subprocess.check_output([python, "-I", "-m", "gpu_hgsa", *arguments.split()])
    return time.perf_counter() - began, None


def _search(name: str, python: str, seed: int, **options: Any) -> tuple[float, list[int]]:
    times = load(name).times
    result = environments.solve(python, times, seed=seed, backend="cpu", threads=1, **options)
    return result["seconds"], result["order"]


def commits(
    old: str,
    new: Annotated[str, Argument()] = "HEAD",
    repeats: int = 5,
    results: trials.Folder = trials.RESULTS,
) -> None:
    """Print the median seconds of runs that take turns, and how many seeds give the same order."""
    pythons = dict(environments.of_commit(revision, results) for revision in (old, new))
    works: dict[str, _Work] = {arguments: partial(_command, arguments) for arguments in _COMMANDS}
    for name, preset, generations in _SEARCHES:
        for shop in Shop:
            works[f"{name}, {preset}, {shop}, {generations} generations"] = partial(
                _search, name, preset=preset, shop=shop, generations=generations
            )
    rows = []
    for label, work in works.items():
        rounds = [[work(python, seed) for python in pythons.values()] for seed in range(repeats)]
        medians = [statistics.median(run[0] for run in runs) for runs in zip(*rounds, strict=True)]
        ratio = statistics.median(runs[-1][0] / runs[0][0] for runs in rounds)
        same = sum(runs[0][1] == runs[-1][1] for runs in rounds)
        rows.append([label, *medians, ratio, "-" if label in _COMMANDS else f"{same}/{repeats}"])
    trials.print_table(["Work", *pythons, "New ÷ old", "Same orders"], rows, digits=3)


if __name__ == "__main__":
    trials.main(commits)
