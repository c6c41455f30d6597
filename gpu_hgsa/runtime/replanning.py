"""A replan's answer: the search plans what is left, and the whole plan is what is shown."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.deadline import Deadline
from gpu_hgsa.model.objectives import ranked
from gpu_hgsa.model.replanning.replan import Replan
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.runtime.answers import front_of, unsearched
from gpu_hgsa.runtime.phases import search_for
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.solver import Outcome
from gpu_hgsa.runtime.watchers import Ending


def search_again(
    replan: Replan,
    settings: Settings,
    deadline: Deadline | None = None,
    wants_front: bool = False,
    callback: Callable[[Answer], object] | None = None,
    spent: float = 0,
    **more: Any,
) -> Outcome:
    """The other arguments are those of `search`."""
    began = time.perf_counter()
    if replan.rest is None:
        answer = _unsearched(replan, replan.schedule(None), settings, deadline, replan.warnings)
        seconds = time.perf_counter() - began
        answer = replace(answer, seed=settings.seed, seconds=seconds, stopped="settled")
        answer = replace(answer, front=[answer] * wants_front)
        ending = Ending(warnings=[*replan.warnings])
        return Outcome(answer, ending, "no search was needed", None, None, settings.preset)
    outcome = search_for(
        replan.rest,
        settings,
        deadline,
        wants_front,
        starts=replan.first_lists(),
        callback=callback and (lambda answer: callback(_whole(replan, answer))),
        spent=spent + time.perf_counter() - began,
        **more,
    )
    outcome.ending.warnings[:0] = replan.warnings
    answer = _whole(replan, outcome.result)
    if deadline and (more.get("world") is None or more["world"].rank == 0):
        deadline.check(answer.schedule)  # frozen work may end last
    return replace(outcome, result=answer)


def evaluated_again(replan: Replan, settings: Settings, deadline: Deadline | None) -> Answer:
    schedule, warnings = replan.as_given()
    return _unsearched(replan, schedule, settings, deadline, warnings)


def _unsearched(
    replan: Replan,
    schedule: Schedule,
    settings: Settings,
    deadline: Deadline | None,
    warnings: list[str],
) -> Answer:
    if deadline:
        deadline.check_given(schedule)
    return replace(unsearched(schedule, settings, replan.bound, warnings), deadline=deadline)


def _whole(replan: Replan, of_rest: Answer) -> Answer:
    objectives, schedule = ranked(of_rest.objective), replan.schedule(of_rest.schedule)
    front = [replan.with_rest(point.schedule) for point in of_rest.front]
    front = front and front_of([schedule, *front], objectives)
    answer = of_rest.showing(front[0] if front else schedule)
    value, bound = answer.value, min(replan.bound, answer.value)
    seconds, values = zip(*of_rest.history, strict=True)
    history = [*zip(seconds, replan.whole_values(of_rest.schedule, [*values]), strict=True)]
    is_settled = of_rest.stopped in ("optimal", "precision") and bound < value
    return replace(
        answer,
        stopped="settled" if is_settled else of_rest.stopped,
        warnings=(*replan.warnings, *of_rest.warnings),
        history=history if history[-1][1] == value else [*history, (of_rest.seconds, value)],
        bound_history=[(0.0, bound)],
    ).with_bound(bound, bound == value, front)
