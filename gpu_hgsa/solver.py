"""From an instance and settings to a result: what Python's `solve` and the command line share."""

import signal
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from gpu_hgsa.devices import choose_backend, own_share
from gpu_hgsa.errors import BackendError
from gpu_hgsa.instance import Instance
from gpu_hgsa.problem import Problem
from gpu_hgsa.result import Result, make_result
from gpu_hgsa.search import checkpoint as checkpoints
from gpu_hgsa.search.driver import drive
from gpu_hgsa.search.islands import Islands
from gpu_hgsa.search.run import Run, Watcher
from gpu_hgsa.search.settings import Settings, default_seconds
from gpu_hgsa.search.signals import Interruption
from gpu_hgsa.search.world import MpiWorld, World
from gpu_hgsa.ticks import Ticks, search_ticks


@dataclass(frozen=True)
class Outcome:
    """A result, and what only the command line and the benchmarks tell of it."""

    result: Result
    run: Run
    device: str
    islands: Islands | None
    resumed_at: int | None  # a generation


def search(
    instance: Instance,
    settings: Settings,
    *,
    start: np.ndarray | None = None,
    checkpoint: Path | None = None,
    progress: Callable[[Ticks], Watcher] | None = None,
    world: World | None = None,
    signals: Sequence[signal.Signals] = (signal.SIGINT,),
    ablation: Mapping[str, Any] | None = None,
    spent: float = 0,
) -> Outcome:
    """`spent` is the time taken to start and read: it counts, up to half of the limit."""
    began = time.perf_counter() - min(spent, (settings.time_limit or 0) / 2)
    world = world or World()
    if settings.time_limit is None and settings.generations is None:
        settings = replace(settings, time_limit=default_seconds(*instance.times.shape))
    saved = None
    if checkpoint:
        saved = world.from_root(lambda: checkpoints.load(checkpoint, instance, settings.shop))
    ticks = search_ticks(instance.times, settings.shop)
    problem, share = Problem(ticks.counts, settings.shop), own_share(settings, world)
    choice = world.together(lambda: choose_backend(problem, settings, share))
    if choice.backend.name == "cuda" or world.size > 1:
        began = time.perf_counter()  # compiling for a GPU would use up a short time limit

    interruption = Interruption()
    islands = Islands(world) if isinstance(world, MpiWorld) and world.size > 1 else None
    saver = checkpoints.Saver(checkpoint, instance) if checkpoint and world.rank == 0 else None
    watchers = [islands, saver, progress and progress(ticks), interruption]
    run = Run(choice.backend, settings, list(filter(None, watchers)), world.rank, began)
    run.warnings += choice.warnings
    # A rank that left without a word would leave the others waiting.
    faults = (Exception,) if islands else (BackendError, MemoryError)
    with interruption.listening(signals):
        drive(run, float(ticks.size), start, saved, ablation, faults)
    result = make_result(instance, ticks, run, start)
    return Outcome(result, run, choice.detail, islands, saved.generation if saved else None)
