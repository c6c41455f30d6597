"""How much more work a whole search does on more threads, and how much of it is serial."""

import statistics
import time
from typing import Any
from unittest.mock import patch

from benchmarks import trials
from benchmarks.instances import load
from gpu_hgsa.backends.cpu.backend import CpuBackend
from gpu_hgsa.backends.cpu.threads import ThreadPool
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.solver import Outcome, search


def _search(name: str, settings: Settings) -> tuple[Outcome, float]:
    """Also the share of its time outside launches on several threads."""
    launch, wake = CpuBackend.launch, ThreadPool.wake
    parallel, woken = 0.0, 1

    def noted_wake(*arguments: Any) -> int:
        nonlocal woken
        woken = wake(*arguments)
        return woken

    def timed_launch(*arguments: Any) -> None:
        nonlocal parallel
        began = time.perf_counter()
        launch(*arguments)
        parallel += (time.perf_counter() - began) * (woken > 1)

    with (
        patch.object(CpuBackend, "launch", timed_launch),
        patch.object(ThreadPool, "wake", noted_wake),
    ):
        # The bound takes more time once a search stalls, which would blur the count.
        outcome = search(load(name), settings, ablation={"proves": False})
    return outcome, 1 - parallel / outcome.result.seconds


def _round(name: str, budget: float, generations: int, seed: int, threads: int) -> list[float]:
    seconds = budget * load(name).times.size / 1000
    (one, _), (many, serial), (same_one, _), (same_many, _) = (
        _search(name, Settings(*limit, seed=seed, backend="cpu", threads=count))
        for limit in [(seconds, None), (None, generations)]
        for count in (1, threads)
    )
    longer = many.result.seconds / one.result.seconds  # a proof may end a search early
    return [
        many.ending.nodes / one.ending.nodes / longer,
        many.ending.moves / one.ending.moves / longer,
        100 * serial,
        same_one.result.seconds / same_many.result.seconds,
    ]


def threads(
    instances: str = "ta081,ta111",
    budget: float = 1,
    generations: int = 30,
    threads: int = 2,
    repeats: int = 3,
) -> None:
    """Print medians against one thread: in timed searches, and on the very same work."""
    rows = []
    for name in instances.split(","):
        rounds = [_round(name, budget, generations, seed, threads) for seed in range(repeats)]
        rows.append([name, *map(statistics.median, zip(*rounds, strict=True))])
    header = ["Instance", "Beam nodes ×", "Moves ×", "Serial, %", "Speed under --generations ×"]
    trials.print_table(header, rows)


if __name__ == "__main__":
    trials.main(threads)
