"""From an instance and settings to a result: what Python's `solve` and the command line share."""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from gpu_hgsa.backends.cuda.backend import CudaBackend
from gpu_hgsa.errors import BackendError, InputError
from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.conversion import Conversion, convert, refuse_unsupported
from gpu_hgsa.model.evaluator.dispatch import member_of
from gpu_hgsa.model.instance import Instance, can_overtake, operation_count, stage_of_machines
from gpu_hgsa.model.objectives import ranked
from gpu_hgsa.model.refusals import refusing_in_words
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.runtime import checkpoint as checkpoints
from gpu_hgsa.runtime.answers import Answers
from gpu_hgsa.runtime.driver import Driver
from gpu_hgsa.runtime.hardware.devices import choose_backend, own_share
from gpu_hgsa.runtime.hardware.world import MpiWorld, World
from gpu_hgsa.runtime.resuming import start_from
from gpu_hgsa.runtime.settings import Settings, default_seconds
from gpu_hgsa.runtime.watchers import Ending, Watcher
from gpu_hgsa.runtime.watchers.callback import Callback
from gpu_hgsa.runtime.watchers.islands import Islands
from gpu_hgsa.runtime.watchers.saver import Saver
from gpu_hgsa.runtime.watchers.signals import Interruption
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.holding.front import Front
from gpu_hgsa.search.incumbent import Incumbent

_SCHEDULE_SECONDS = 1.2e-7  # an operation, kept back from a huge search to work out its schedule
_DISPATCH_SECONDS = 1e-6  # the same for each job and machine, where jobs overtake


@dataclass(frozen=True)
class Outcome:
    """A result, and what only the command line and the benchmarks tell of it."""

    result: Answer
    ending: Ending
    device: str
    islands: Islands | None
    resumed_at: int | None  # a generation
    preset: str

    @property
    def facts(self) -> dict[str, Any]:
        """The JSON fields that tell of the search."""
        return {
            "backend": self.result.backend,
            "device": self.device,
            "preset": self.preset,
            "seed": self.result.seed,
            "seconds": self.result.seconds,
            "generations": self.result.generations,
            "resumed_at": self.resumed_at,
            "stopped": self.result.stopped,
        }


@dataclass(frozen=True)
class Holding:
    """For a search that chooses the timing: see phases.py."""

    conversion: Conversion
    began: float  # by `time.perf_counter`: the searches before it count in its time
    keeps_front: bool = False
    keeps_sequences: bool = False  # those of its first start


def search(
    instance: Instance,
    settings: Settings,
    *,
    starts: Sequence[Solution] = (),
    checkpoint: Path | None = None,
    progress: Callable[[Conversion, Budget, Incumbent], Watcher] | None = None,
    callback: Callable[[Answer], object] | None = None,
    interruption: Interruption | None = None,
    world: World | None = None,
    ablation: Mapping[str, Any] | None = None,
    spent: float = 0,
    holding: Holding | None = None,
) -> Outcome:
    """`spent` is the time taken to start and read: it counts, up to half of the limit."""
    budget, world = _budget(instance, settings, spent), world or World()
    by_operations = False if settings.preset == "paper" else None
    objectives, saved = ranked(settings.objective), None
    if holding:
        conversion, budget.began = holding.conversion, holding.began
    else:
        conversion = convert(instance, settings.shop, objectives, by_operations)
    refuse_unsupported(conversion.problem)
    if conversion.problem.needs_lists and settings.preset == "paper":
        raise InputError("--preset paper is for one route with no rules of a plant. Leave it out.")
    if checkpoint:
        saved = world.from_root(lambda: checkpoints.load(checkpoint, conversion))
    budget.rounding_error = conversion.error
    problem, share = conversion.problem, own_share(settings, world)
    choice = world.together(lambda: choose_backend(problem, settings, share))
    if isinstance(choice.backend, CudaBackend):  # compiling would use up a short time limit
        choice.backend.on_compiled = budget.leave_out
    if (choice.backend.name == "cuda" or world.size > 1) and not holding:
        budget.began = time.perf_counter()

    with refusing_in_words(instance, problem):
        driver = Driver(choice.backend, settings, budget, world.rank, choice.beside)
    incumbent, islands, saver = driver.incumbent, None, None
    if holding and holding.keeps_front:
        incumbent.front = Front(problem)
    if holding and holding.keeps_sequences:
        incumbent.begin_again(member_of(problem, conversion.for_search(starts[0])))
    answers = Answers(conversion, settings, budget, incumbent, starts)
    if isinstance(world, MpiWorld) and world.size > 1:
        islands = Islands(world, budget, incumbent, driver.immigrants)
    if checkpoint and world.rank == 0:
        saver = Saver(checkpoint, conversion, settings.preset, choice.backend, budget, incumbent)
    bar = progress and progress(conversion, budget, incumbent)
    caller = callback and Callback(callback, lambda: answers.so_far(choice.backend.name))
    driver.watchers += filter(None, [islands, saver, bar, caller, interruption])
    # A rank that left without a word would leave the others waiting.
    faults = (Exception,) if islands else (BackendError, MemoryError)
    if interruption:
        # No rank searches until all listen: one that a signal killed would take the rest along.
        world.together(interruption.listen)
    if saved:
        driver.resume(saved)
    for start in starts:
        with refusing_in_words(instance, problem):
            start_from(conversion.for_search(start), problem, budget, driver.immigrants)
    ending = driver.run(
        float(conversion.unit / 2**problem.ranking.tie_bits), ablation, faults, choice.warnings
    )

    backend = "cuda" if ending.used_gpu else choice.backend.name
    result = answers.final(
        backend, ending.reason, [*ending.warnings, *filter(None, [ending.fault])]
    )
    if caller:
        caller.conclude(result)
    resumed_at = saved.generation if saved else None
    return Outcome(result, ending, choice.detail, islands, resumed_at, settings.preset)


def time_limit_of(instance: Instance, settings: Settings) -> float | None:
    if settings.time_limit is None and settings.generations is None:
        return default_seconds(operation_count(instance))
    return settings.time_limit


def _budget(instance: Instance, settings: Settings, spent: float) -> Budget:
    began = time.perf_counter() - min(spent, (settings.time_limit or 0) / 2)
    limit = time_limit_of(instance, settings)
    seconds = _SCHEDULE_SECONDS * instance.times.size
    if instance.routes:
        seconds = _DISPATCH_SECONDS * len(instance.routes) * (10 if instance.plant.has_rules else 1)
    elif can_overtake(instance):
        seconds = _DISPATCH_SECONDS * instance.jobs * len(stage_of_machines(instance))
    if limit and seconds > _SCHEDULE_SECONDS * 10**5:
        limit -= min(seconds, limit / 2)
    return Budget(limit, settings.generations, began, gap=settings.gap)
