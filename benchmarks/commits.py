"""Two commits side by side: their start-up, their scoring, and their searches on the same work."""

import json
import statistics
import subprocess
import time
from collections.abc import Callable
from functools import partial
from typing import Annotated, Any

from typer import Argument, Option

from benchmarks import environments, trials
from benchmarks.instances import load
from gpu_hgsa.model.shop import Shop

_COMMANDS = "--help", "solve ta051 --generations 0 --backend cpu"
_SEARCHES = ("ta051", "tuned", 150), ("ta101", "tuned", 6), ("ta051", "paper", 2)
# Prints median seconds for 10,000 orders of 300 × 20.
_SCORING = """
import statistics, sys, timeit, numpy as np, gpu_hgsa
from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.model.problem import Problem
what, shop = sys.argv[1:]
random = np.random.default_rng(0)
times, orders = random.integers(1, 100, (300, 20)), random.random((10_000, 300)).argsort(axis=1)
problem, rows = Problem(times, type(Problem(times).shop)(shop)), orders.astype(np.int32)
backend = CpuBackend(problem, 1)
whole = lambda: gpu_hgsa.makespans(times, orders, shop=shop)
work = whole if what == "makespans" else lambda: backend.costs(rows)
print(statistics.median(timeit.repeat(work, number=1, repeat=7)))
"""

_Work = Callable[[str, int], tuple[float, Any]]  # from a Python and a seed to seconds and an order


def _command(arguments: str, python: str, _seed: int) -> tuple[float, None]:
    began = time.perf_counter()
    subprocess.check_output([python, "-I", "-m", "gpu_hgsa", *arguments.split()])
    return time.perf_counter() - began, None


def _scoring(what: str, shop: str, python: str, _seed: int) -> tuple[float, None]:
    return float(subprocess.check_output([python, "-I", "-c", _SCORING, what, shop])), None


def _search(name: str, python: str, seed: int, **options: Any) -> tuple[float, list[int]]:
    result = environments.solve(python, load(name), seed=seed, backend="cpu", threads=1, **options)
    return result["seconds"], result["order"]


def _staged(objective: str, python: str, seed: int) -> tuple[float, list[str]]:
    options = (
        f"--parallel {','.join('2' * 20)} --objective {objective} --seed {seed} --generations 12"
    )
    command = f"-I -m gpu_hgsa solve ta051 {options} --backend cpu --threads 1 --json"
    result = json.loads(subprocess.check_output([python, *command.split()]))
    return result["seconds"], result["order"]


def commits(
    old: str,
    new: Annotated[str, Argument()] = "HEAD",
    repeats: int = 5,
    only: Annotated[str, Option(help="Only the rows that hold this text.")] = "",
    results: trials.Folder = trials.RESULTS,
) -> None:
    """Print the median seconds of runs that take turns, and how many seeds give the same order."""
    pythons = dict(environments.of_commit(revision, results) for revision in (old, new))
    works: dict[str, _Work] = {arguments: partial(_command, arguments) for arguments in _COMMANDS}
    for what in "kernel", "makespans":
        works |= {f"scoring: {what}, {shop}": partial(_scoring, what, shop) for shop in Shop}
    for name, preset, generations in _SEARCHES:
        for shop in Shop:
            works[f"{name}, {preset}, {shop}, {generations} generations"] = partial(
                _search, name, preset=preset, shop=shop, generations=generations
            )
    for objective in "flowtime", "makespan":
        works[f"ta051, {objective}, 2 machines a stage"] = partial(_staged, objective)
    works["ta081, flowtime, 30 generations"] = partial(
        _search, "ta081", objective="flowtime", generations=30
    )
    rows = []
    for label, work in works.items():
        if only not in label:
            continue
        rounds = [[work(python, seed) for python in pythons.values()] for seed in range(repeats)]
        medians = [statistics.median(run[0] for run in runs) for runs in zip(*rounds, strict=True)]
        ratio = statistics.median(runs[-1][0] / runs[0][0] for runs in rounds)
        same = sum(runs[0][1] == runs[-1][1] for runs in rounds)
        rows.append(
            [label, *medians, ratio, "-" if rounds[0][0][1] is None else f"{same}/{repeats}"]
        )
    trials.print_table(["Work", *pythons, "New ÷ old", "Same orders"], rows, digits=4)


if __name__ == "__main__":
    trials.main(commits)
