"""A replan's answer: the search plans what is left, and the whole plan is what is shown."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.objectives import ranked
from gpu_hgsa.model.replanning.replan import Replan
from gpu_hgsa.runtime.answers import unsearched
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.solver import Outcome, search
from gpu_hgsa.runtime.watchers import Ending


def search_again(
    replan: Replan,
    settings: Settings,
    callback: Callable[[Answer], object] | None = None,
    spent: float = 0,
    **more: Any,
) -> Outcome:
    """The other arguments are those of `search`."""
    began = time.perf_counter()
    if replan.rest is None:
        answer = unsearched(replan.schedule(None), settings, replan.bound, replan.warnings)
        seconds = time.perf_counter() - began
        answer = replace(answer, seed=settings.seed, seconds=seconds, stopped="settled")
        ending = Ending(warnings=[*replan.warnings])
        return Outcome(answer, ending, "no search was needed", None, None, settings.preset)
    outcome = search(
        replan.rest,
        settings,
        starts=replan.first_lists(),
        callback=callback and (lambda answer: callback(_whole(replan, answer))),
        spent=spent + time.perf_counter() - began,
        **more,
    )
    outcome.ending.warnings[:0] = replan.warnings
    return replace(outcome, result=_whole(replan, outcome.result))


def evaluated_again(replan: Replan, settings: Settings) -> Answer:
    schedule, warnings = replan.as_given()
    return unsearched(schedule, settings, replan.bound, warnings)


def _whole(replan: Replan, of_rest: Answer) -> Answer:
    schedule = replan.schedule(of_rest.schedule)
    value = schedule.value(ranked(of_rest.objective)[0])
    seconds, values = zip(*of_rest.history, strict=True)
    history = [*zip(seconds, replan.whole_values([*values]), strict=True)]
    bound = min(replan.bound, value)
    is_settled = of_rest.stopped in ("optimal", "precision") and bound < value
    return replace(
        of_rest,
        makespan=schedule.makespan,
        order=schedule.order.tolist(),
        lower_bound=bound,
        optimal=bound == value,
        stopped="settled" if is_settled else of_rest.stopped,
        warnings=(*replan.warnings, *of_rest.warnings),
        schedule=schedule,
        history=history if history[-1][1] == value else [*history, (of_rest.seconds, value)],
        bound_history=[(0.0, bound)],
    )
