"""From ticks back to the user's own numbers: during a search, at its end, or with no search."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import groupby

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.conversion import Conversion
from gpu_hgsa.model.objectives import Objective, ranked
from gpu_hgsa.model.schedule import Schedule, build_schedule
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.incumbent import Incumbent


class Answers:
    """Those of one search."""

    def __init__(
        self,
        conversion: Conversion,
        settings: Settings,
        budget: Budget,
        incumbent: Incumbent,
        starts: Sequence[Solution],
    ) -> None:
        self._conversion, self._settings = conversion, settings
        self._budget, self._incumbent = budget, incumbent
        self._rivals: list[Solution] = []
        if not conversion.exact or conversion.is_mirrored or conversion.unshrunk:
            # Then the search misjudges these.
            self._rivals += [Solution(np.arange(conversion.problem.jobs)), *starts]
        self._last: tuple[int, Schedule] | None = None

    def so_far(self, backend: str) -> Answer:
        """Works out a schedule only when the best order has gained."""
        cost = self._incumbent.answer()[0]
        if self._last is None or cost < self._last[0]:
            self._last = cost, self._best_schedule()
        return self._answer(self._last[1], backend, "", ())

    def final(self, backend: str, stopped: str, warnings: Sequence[str]) -> Answer:
        answer = self._answer(self._best_schedule(), backend, stopped, warnings)
        if not (front := self._incumbent.front):
            return answer
        problem, for_user = self._conversion.problem, self._conversion.for_user
        found = (self._if_workable(for_user(problem.solution(x.member))) for x in front.points)
        schedules = [answer.schedule, *filter(None, found)]
        return replace(answer, front=[*map(answer.showing, schedules)])

    def _best_schedule(self) -> Schedule:
        instance, settings = self._conversion.instance, self._settings
        orders = [self._conversion.for_user(self._incumbent.answer()[1]), *self._rivals]
        schedules = [x for order in orders if (x := self._if_workable(order))]
        # Rounded times may have met a longest wait that the true ones miss.
        schedules = schedules or [build_schedule(instance, orders[0].order, settings.shop)]
        return min(schedules, key=self._true_cost)

    def _true_cost(self, schedule: Schedule) -> tuple[float, ...]:
        if (overrun := self._conversion.overrun(schedule.makespan)) > 0:
            return (overrun,)
        first, *others = map(schedule.value, self._conversion.objectives)
        if stability := schedule.instance.plant.stability:
            first += stability.price * self._conversion.problem.changes(schedule.solution.plan)
        return 0, first, *others, schedule.makespan

    def _if_workable(self, solution: Solution) -> Schedule | None:
        with suppress(InputError):
            return build_schedule(self._conversion.instance, solution, self._settings.shop)
        return None

    def _answer(
        self, schedule: Schedule, backend: str, stopped: str, warnings: Sequence[str]
    ) -> Answer:
        incumbent, conversion = self._incumbent, self._conversion
        has_ties = conversion.objective.has_ties or len(conversion.objectives) > 1
        is_late, ties = (
            conversion.overrun(schedule.makespan) > 0,
            conversion.problem.ranking.tie_bits,
        )
        value = (
            math.inf if is_late else schedule.value(conversion.objective)
        )  # it may have no price
        bounds = [(at, conversion.bound(bound)) for at, bound in incumbent.bound_history]
        is_least = incumbent.answer()[0] >> ties <= incumbent.best_bound >> ties
        is_least = value <= bounds[-1][1] if conversion.unshrunk else is_least
        # A date can make a job late by no working time, which the search doesn't see.
        is_at_bound = value <= bounds[-1][1] + 1e-11 * abs(bounds[-1][1])
        is_least &= conversion.objective.counts_time or is_at_bound
        optimal = (conversion.exact and is_least) or value == 0
        optimal = is_at_bound if conversion.objective.is_metered else optimal
        history = [
            (at, conversion.value(x)) for at, x in incumbent.history if conversion.is_true(x)
        ]
        history = history or [(incumbent.history[-1][0], value)]
        return Answer(
            makespan=schedule.makespan,
            order=schedule.order.tolist(),
            lower_bound=value if optimal else min(bounds[-1][1], value),
            optimal=optimal,
            backend=backend,
            seed=self._settings.seed,
            seconds=self._budget.seconds,
            generations=self._budget.generation,
            stopped="precision" if stopped == "optimal" and not optimal else stopped,
            warnings=tuple(warnings),
            schedule=schedule,
            history=_changes(history) if has_ties else history,
            bound_history=_changes(bounds) if has_ties else bounds,
            objective=self._settings.objective,
        )


def _changes(history: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Without the gains that only broke a tie."""
    return [next(points) for _, points in groupby(history, key=lambda point: point[1])]


def front_of(schedules: list[Schedule], objectives: tuple[Objective, ...]) -> list[Schedule]:
    """Those that no other beats in both, by their true values."""
    found: list[Schedule] = []
    for schedule in sorted(schedules, key=lambda x: (*map(x.value, objectives), x.makespan)):
        if not found or schedule.value(objectives[1]) < found[-1].value(objectives[1]):
            found.append(schedule)
    return found


def unsearched(
    schedule: Schedule,
    settings: Settings,
    bound: int | float,
    warnings: Sequence[str],
    is_exact: bool = True,
) -> Answer:
    value = schedule.value(ranked(settings.objective)[0])
    is_metered = ranked(settings.objective)[0].is_metered
    is_least = bound >= value - 1e-11 * abs(value) if is_metered else is_exact and bound >= value
    optimal = is_least or (value == 0 and not is_metered)
    bound = value if optimal else min(bound, value)
    return Answer(
        makespan=schedule.makespan,
        order=schedule.order.tolist(),
        lower_bound=bound,
        optimal=optimal,
        backend="numpy",
        seed=0,
        seconds=0.0,
        generations=0,
        stopped="evaluated",
        warnings=tuple(warnings),
        schedule=schedule,
        history=[(0.0, value)],
        bound_history=[(0.0, bound)],
        objective=settings.objective,
    )
