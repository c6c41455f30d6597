"""What a search hands back, in the user's own numbers."""

from dataclasses import dataclass, field

import numpy as np

from gpu_hgsa.instance import Instance
from gpu_hgsa.problem import Problem, ordinary_bound
from gpu_hgsa.schedule import Schedule, build_schedule
from gpu_hgsa.search.run import Run
from gpu_hgsa.ticks import Ticks


@dataclass(frozen=True, eq=False)
class Result:
    makespan: int | float  # recomputed from `order` and the times as given
    order: list[int]  # rows of `times`, counting from 0
    lower_bound: int | float
    optimal: bool  # True only with a proof
    backend: str
    seed: int
    seconds: float
    generations: int
    stopped: str  # why the search ended: see docs/usage.md
    warnings: tuple[str, ...]
    schedule: Schedule = field(repr=False)
    history: list[tuple[float, float]] = field(repr=False)  # (seconds, makespan) of improvements


def lower_bound(instance: Instance, ticks: Ticks, problem: Problem) -> int | float:
    if ticks.exact:
        return ticks.to_time(np.array(problem.lower_bound)).item()
    bound = ordinary_bound(instance.times)
    return bound if isinstance(bound, int) else bound * (1 - 1e-12)  # float sums may round up


def make_result(instance: Instance, ticks: Ticks, run: Run, start: np.ndarray | None) -> Result:
    span, order = run.answer()
    rivals = [order]
    if not ticks.exact:  # rounding may have hidden that one of these is better
        rivals += [np.arange(instance.jobs)] + ([] if start is None else [start])
    schedules = (build_schedule(instance, rival, run.problem.shop) for rival in rivals)
    schedule = min(schedules, key=lambda schedule: schedule.makespan)
    optimal = ticks.exact and (run.proved or span <= run.problem.lower_bound)
    bound = min(lower_bound(instance, ticks, run.problem), schedule.makespan)
    return Result(
        makespan=schedule.makespan,
        order=schedule.order.tolist(),
        lower_bound=schedule.makespan if optimal else bound,
        optimal=optimal,
        backend=run.backend.name,
        seed=run.settings.seed,
        seconds=run.seconds,
        generations=run.generation,
        stopped="precision" if run.reason == "optimal" and not optimal else run.reason,
        warnings=(*run.warnings, *filter(None, [run.fault])),
        schedule=schedule,
        history=[(at, ticks.to_time(np.array(span)).item()) for at, span in run.history],
    )
