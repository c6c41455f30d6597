"""From ticks back to the user's own numbers: during a search, at its end, or with no search."""

from collections.abc import Sequence

import numpy as np

from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.bounds import bound_converter, lower_bound
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.schedule import Schedule, build_schedule
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.ticks import Ticks, search_ticks
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.incumbent import Incumbent


class Answers:
    """Those of one search."""

    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        ticks: Ticks,
        budget: Budget,
        incumbent: Incumbent,
        start: np.ndarray | None,
    ) -> None:
        self._instance, self._settings, self._ticks = instance, settings, ticks
        self._budget, self._incumbent = budget, incumbent
        self._in_time = bound_converter(instance, ticks, settings.shop)
        self._rivals: list[np.ndarray] = []
        if not ticks.exact:  # rounding may hide that one of these is better
            self._rivals += [np.arange(instance.jobs)] + ([] if start is None else [start])
        self._last: tuple[int, Schedule] | None = None

    def so_far(self, backend: str) -> Answer:
        """Works out a schedule only when the best order has gained."""
        makespan = self._incumbent.answer()[0]
        if self._last is None or makespan < self._last[0]:
            self._last = makespan, self._best_schedule()
        return self._answer(self._last[1], backend, "", ())

    def final(self, backend: str, stopped: str, warnings: Sequence[str]) -> Answer:
        return self._answer(self._best_schedule(), backend, stopped, warnings)

    def _best_schedule(self) -> Schedule:
        orders = [self._incumbent.answer()[1], *self._rivals]
        schedules = (build_schedule(self._instance, order, self._settings.shop) for order in orders)
        return min(schedules, key=lambda schedule: schedule.makespan)

    def _answer(
        self, schedule: Schedule, backend: str, stopped: str, warnings: Sequence[str]
    ) -> Answer:
        incumbent, ticks = self._incumbent, self._ticks
        bounds = [(at, self._in_time(bound)) for at, bound in incumbent.bound_history]
        optimal = ticks.exact and incumbent.answer()[0] <= incumbent.best_bound
        return Answer(
            makespan=schedule.makespan,
            order=schedule.order.tolist(),
            lower_bound=schedule.makespan if optimal else min(bounds[-1][1], schedule.makespan),
            optimal=optimal,
            backend=backend,
            seed=self._settings.seed,
            seconds=self._budget.seconds,
            generations=self._budget.generation,
            stopped="precision" if stopped == "optimal" and not optimal else stopped,
            warnings=tuple(warnings),
            schedule=schedule,
            history=[(at, ticks.to_time(np.array(best)).item()) for at, best in incumbent.history],
            bound_history=bounds,
        )


def evaluated(instance: Instance, order: np.ndarray, shop: Shop) -> Answer:
    schedule, ticks = build_schedule(instance, order, shop), search_ticks(instance.times, shop)
    bound = bound_converter(instance, ticks, shop)(lower_bound(Problem(ticks.counts, shop)))
    bound = min(bound, schedule.makespan)
    return Answer(
        makespan=schedule.makespan,
        order=schedule.order.tolist(),
        lower_bound=bound,
        optimal=ticks.exact and bound == schedule.makespan,
        backend="numpy",
        seed=0,
        seconds=0.0,
        generations=0,
        stopped="evaluated",
        warnings=(),
        schedule=schedule,
        history=[(0.0, schedule.makespan)],
        bound_history=[(0.0, bound)],
    )
