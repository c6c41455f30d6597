"""A search that chooses the timing comes last. Faster ones, with no waiting, go before it.

They take on the leading objectives that never gain by waiting, and the makespan for a deadline.
"""

import time
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import takewhile
from pathlib import Path
from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.deadline import Deadline
from gpu_hgsa.model.holding import convert_for_holding
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.objectives import MAKESPAN, Objective, ranked
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.runtime.answers import front_of
from gpu_hgsa.runtime.hardware.world import World
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.solver import Holding, Outcome, search, time_limit_of

# Shares of the time.
_FOR_LEADERS, _IF_ALL_LEAD, _FOR_A_START, _FOR_FRONTS_ENDS = 0.5, 0.7, 0.15, 0.3
_TO_MEET_DEADLINE = 0.85  # of what is left


def search_for(
    instance: Instance,
    settings: Settings,
    deadline: Deadline | None = None,
    wants_front: bool = False,
    **more: Any,
) -> Outcome:
    """The other arguments are those of `search`."""
    objectives = ranked(settings.objective)
    is_regular = all(each.is_regular for each in objectives) and not wants_front
    if is_regular and (deadline is None or objectives[0] is MAKESPAN):
        outcome = search(instance, settings, **more)
    else:
        outcome = _Phases(instance, settings, deadline, wants_front, **more).run()
    if deadline is None:
        return outcome
    if more.get("world") is None or more["world"].rank == 0:
        deadline.check(outcome.result.schedule, _makespan_bound(outcome.result))
    return replace(outcome, result=outcome.result.with_deadline(deadline))


def _makespan_bound(answer: Answer) -> float:
    return answer.lower_bound if ranked(answer.objective)[0] is MAKESPAN else 0


class _Phases:
    def __init__(
        self,
        instance: Instance,
        settings: Settings,
        deadline: Deadline | None,
        wants_front: bool,
        *,
        starts: Sequence[Solution] = (),
        checkpoint: Path | None = None,
        callback: Callable[[Answer], object] | None = None,
        world: World | None = None,
        spent: float = 0,
        **more: Any,
    ) -> None:
        if settings.preset == "paper":
            raise InputError(
                "--preset paper starts all work as early as it can, so it takes no --deadline, "
                "--front or objective that gains by waiting. Leave it out."
            )
        if wants_front and (checkpoint or (world and world.size > 1)):
            raise InputError("--front can't be combined with --checkpoint or --mpi. Leave one out.")
        self._limit = time_limit_of(instance, settings)
        self._began = time.perf_counter() - min(spent, (self._limit or 0) / 2)
        self._instance, self._settings, self._deadline = instance, settings, deadline
        self._starts, self._checkpoint, self._callback = [*starts], checkpoint, callback
        self._world, self._more, self._wants_front = world or World(), more, wants_front
        self._objectives = objectives = ranked(settings.objective)
        if wants_front:  # the one with a cap comes first
            objectives = tuple(
                sorted(objectives, key=lambda x: (not x.is_regular, x is not MAKESPAN))
            )
        latest = deadline.instant.time if deadline else None
        self._conversion = convert_for_holding(instance, settings.shop, objectives, latest)
        self._leading: Answer | None = None  # of the first objective, with no regard to the rest
        self._is_called_off = False

    def run(self) -> Outcome:
        checkpoint, conversion = self._checkpoint, self._conversion
        if not self._world.from_root(lambda: checkpoint and checkpoint.exists()):
            self._prepare()
        outcome = search(
            self._instance,
            self._asking(conversion.objectives, self._limit),
            starts=self._starts,
            checkpoint=checkpoint,
            callback=self._callback and self._show,
            world=self._world,
            holding=Holding(conversion, self._began, self._wants_front),
            **self._more,
        )
        return replace(outcome, result=self._as_asked(outcome.result))

    def _prepare(self) -> None:
        objectives = self._conversion.objectives
        leaders = tuple(takewhile(lambda each: each.is_regular, objectives))
        if self._wants_front:
            answers = [self._search((x,), _FOR_FRONTS_ENDS / len(leaders)) for x in leaders]
            self._leading = next(iter(answers), None)
        elif leaders:
            share = _IF_ALL_LEAD if leaders == objectives else _FOR_LEADERS
            self._leading = self._search(leaders, share)
        if not leaders and not self._has_start():
            self._search((MAKESPAN,), _FOR_A_START)
        if self._deadline and not self._has_start():
            left = 1 - (time.perf_counter() - self._began) / (self._limit or float("inf"))
            fastest = self._search((MAKESPAN,), _TO_MEET_DEADLINE * left, self._deadline)
            self._world.from_root(lambda: self._refuse_if_proved(fastest))

    def _refuse_if_proved(self, fastest: Answer) -> None:
        if self._deadline and fastest.lower_bound > self._deadline.instant.time:
            self._deadline.check(fastest.schedule, fastest.lower_bound)

    def _has_start(self) -> bool:
        """That ends in time."""
        return any(self._conversion.ends_in_time(start) for start in self._starts)

    def _search(
        self, objectives: tuple[Objective, ...], share: float, goal: Deadline | None = None
    ) -> Answer:
        """It stops at a `goal`. Its plan becomes a start."""

        def watch(answer: Answer) -> bool:
            is_met = goal is not None and goal.is_met_by(answer.schedule)
            return self._show(replace(answer, stopped="")) or is_met

        instance, seconds = self._instance, self._limit and max(share * self._limit, 1e-3)
        if objectives[0] is not self._conversion.objective:  # whose unit a change's price has
            instance = replace(instance, plant=replace(instance.plant, stability=None))
        before = time.perf_counter() - self._began
        answer = search(
            instance,
            self._asking(objectives, seconds),
            starts=self._starts,
            callback=watch if goal or self._callback else None,
            world=self._world,
            **self._more,
        ).result
        self._starts.append(self._world.from_root(lambda: answer.schedule.solution))
        history, bounds = (
            [(before + at, value) for at, value in own]
            for own in (answer.history, answer.bound_history)
        )
        return replace(answer, history=history, bound_history=bounds)

    def _asking(self, objectives: tuple[Objective, ...], seconds: float | None) -> Settings:
        names = ",".join(each.name for each in objectives)
        gap = self._settings.gap if objectives[0] is self._objectives[0] else None
        is_last = objectives == self._conversion.objectives
        gap = None if is_last and len(objectives) > 1 else gap
        return replace(self._settings, objective=names, time_limit=seconds, gap=gap)

    def _show(self, answer: Answer) -> bool:
        """The user's function sees only plans that end in time. Returns whether to stop."""
        is_in_time = self._deadline is None or self._deadline.is_met_by(answer.schedule)
        if self._callback and is_in_time and not self._is_called_off:
            self._is_called_off = self._callback(self._as_asked(answer)) in (True,)
        return self._is_called_off

    def _as_asked(self, answer: Answer) -> Answer:
        """Under the user's objectives, with what the first search proved."""
        leader, known = self._objectives[0], [*filter(None, [self._leading, answer])]
        known = [x for x in known if ranked(x.objective)[0] is leader]
        answer = replace(answer, objective=self._settings.objective)
        schedules = front_of([x.schedule for x in answer.front], self._objectives)
        answer = answer.showing(schedules[0]) if schedules else answer
        if self._deadline and not self._deadline.is_met_by(answer.schedule):
            return answer
        bounds = [point for x in known for point in x.bound_history] or [(0.0, self._first_bound())]
        bound = max([*(x.lower_bound for x in known), bounds[0][1]])
        history = _records(
            [point for x in known for point in x.history if point[1] >= answer.value]
        )
        answer = replace(
            answer,
            seconds=time.perf_counter() - self._began,
            history=history or [(answer.seconds, answer.value)],
            bound_history=[(at, -x) for at, x in _records([(at, -x) for at, x in bounds])],
        )
        return answer.with_bound(
            bound, any(x.optimal and x.value >= answer.value for x in known), schedules
        )

    def _first_bound(self) -> float:
        latest = self._deadline.instant.time if self._deadline else None
        return convert_for_holding(
            self._instance, self._settings.shop, self._objectives, latest
        ).first_bound


def _records(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """Those that are less than all before them."""
    found: list[tuple[float, float]] = []
    for seconds, value in sorted(points):
        found += [(seconds, value)] * (not found or value < found[-1][1])
    return found
