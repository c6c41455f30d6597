"""From an instance and settings to a result: what Python's `solve` and the command line share."""

import signal
import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gpu_hgsa.errors import BackendError
from gpu_hgsa.model.bounds import bound_converter, rounding_error
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.result import Result
from gpu_hgsa.model.schedule import Schedule, build_schedule
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.ticks import Ticks, search_ticks
from gpu_hgsa.runtime import checkpoint as checkpoints
from gpu_hgsa.runtime.devices import choose_backend, own_share
from gpu_hgsa.runtime.driver import Driver
from gpu_hgsa.runtime.islands import Islands
from gpu_hgsa.runtime.settings import Settings, default_seconds
from gpu_hgsa.runtime.signals import Interruption
from gpu_hgsa.runtime.watcher import Ending, Watcher
from gpu_hgsa.runtime.world import MpiWorld, World
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.incumbent import Incumbent

_SCHEDULE_SECONDS = 1.2e-7  # an operation, kept back from a huge search to work out its schedule


@dataclass(frozen=True)
class Outcome:
    """A result, and what only the command line and the benchmarks tell of it."""

    result: Result
    ending: Ending
    device: str
    islands: Islands | None
    resumed_at: int | None  # a generation


def search(
    instance: Instance,
    settings: Settings,
    *,
    start: np.ndarray | None = None,
    checkpoint: Path | None = None,
    progress: Callable[[Ticks, Budget, Incumbent], Watcher] | None = None,
    world: World | None = None,
    signals: Sequence[signal.Signals] = (signal.SIGINT,),
    ablation: Mapping[str, Any] | None = None,
    spent: float = 0,
) -> Outcome:
    """`spent` is the time taken to start and read: it counts, up to half of the limit."""
    budget, world = _budget(instance, settings, spent), world or World()
    saved = None
    if checkpoint:
        saved = world.from_root(lambda: checkpoints.load(checkpoint, instance, settings.shop))
    ticks = search_ticks(instance.times, settings.shop)
    budget.rounding_error = rounding_error(ticks, settings.shop)
    problem, share = Problem(ticks.counts, settings.shop), own_share(settings, world)
    choice = world.together(lambda: choose_backend(problem, settings, share))
    if choice.backend.name == "cuda" or world.size > 1:
        budget.began = time.perf_counter()  # compiling for a GPU would use up a short time limit

    driver = Driver(choice.backend, settings, budget, world.rank, choice.beside)
    incumbent, interruption, islands, saver = driver.incumbent, Interruption(), None, None
    if isinstance(world, MpiWorld) and world.size > 1:
        islands = Islands(world, budget, incumbent, driver.immigrants)
    if checkpoint and world.rank == 0:
        saver = checkpoints.Saver(
            checkpoint, instance, settings.preset, choice.backend, budget, incumbent
        )
    bar = progress and progress(ticks, budget, incumbent)
    driver.watchers += filter(None, [islands, saver, bar, interruption])
    # A rank that left without a word would leave the others waiting.
    faults = (Exception,) if islands else (BackendError, MemoryError)
    with interruption.listening(signals):
        if saved:
            driver.resume(saved)
        if start is not None:
            driver.start_from(start)
        ending = driver.run(float(ticks.size), ablation, faults, choice.warnings)

    makespan, order = incumbent.answer()
    schedule = _best_schedule(instance, settings.shop, order, ticks, start)
    in_time = bound_converter(instance, ticks, settings.shop)
    bounds = [(at, in_time(bound)) for at, bound in incumbent.bound_history]
    optimal = ticks.exact and makespan <= incumbent.best_bound
    bound = min(bounds[-1][1], schedule.makespan)
    result = Result(
        makespan=schedule.makespan,
        order=schedule.order.tolist(),
        lower_bound=schedule.makespan if optimal else bound,
        optimal=optimal,
        backend="cuda" if ending.used_gpu else choice.backend.name,
        seed=settings.seed,
        seconds=budget.seconds,
        generations=budget.generation,
        stopped="precision" if ending.reason == "optimal" and not optimal else ending.reason,
        warnings=(*ending.warnings, *filter(None, [ending.fault])),
        schedule=schedule,
        history=[(at, ticks.to_time(np.array(best)).item()) for at, best in incumbent.history],
        bound_history=bounds,
    )
    return Outcome(result, ending, choice.detail, islands, saved.generation if saved else None)


def _budget(instance: Instance, settings: Settings, spent: float) -> Budget:
    began = time.perf_counter() - min(spent, (settings.time_limit or 0) / 2)
    limit = settings.time_limit
    if limit is None and settings.generations is None:
        limit = default_seconds(*instance.times.shape)
    if limit and instance.times.size > 10**5:
        limit -= min(_SCHEDULE_SECONDS * instance.times.size, limit / 2)
    return Budget(limit, settings.generations, began, gap=settings.gap)


def _best_schedule(
    instance: Instance, shop: Shop, order: np.ndarray, ticks: Ticks, start: np.ndarray | None
) -> Schedule:
    rivals = [order]
    if not ticks.exact:  # rounding may have hidden that one of these is better
        rivals += [np.arange(instance.jobs)] + ([] if start is None else [start])
    schedules = (build_schedule(instance, rival, shop) for rival in rivals)
    return min(schedules, key=lambda schedule: schedule.makespan)
