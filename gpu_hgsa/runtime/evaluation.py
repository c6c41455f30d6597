"""The answer for given sequences, with the best timing where an objective gains by waiting."""

import time
from dataclasses import replace

from gpu_hgsa.backends.interface import may_part_ties
from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.conversion import Conversion, convert, refuse_lacking_data
from gpu_hgsa.model.deadline import deadline_for
from gpu_hgsa.model.evaluator.dispatch import member_of
from gpu_hgsa.model.evaluator.placing import parts_ties
from gpu_hgsa.model.holding import convert_for_holding
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.objectives import ranked
from gpu_hgsa.model.revision import Instant
from gpu_hgsa.model.schedule import Schedule, build_schedule
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.runtime.answers import unsearched
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.runtime.solver import Holding, search
from gpu_hgsa.search.annealing import step_seconds
from gpu_hgsa.search.holding.retiming import is_linear

_PROGRESS_LEFT_OUT = (
    "Progress was left out, since --order starts from an empty shop. To go on from it, give the "
    "plan as --previous."
)
_SECONDS, _GENERATIONS, _CHAINS = 1.5, 40, 2  # for timing that is not linear: about, on one core
_MOST_STEPS = 200  # for each operation and generation


def evaluated(
    instance: Instance, solution: Solution, settings: Settings, latest: Instant | None = None
) -> Answer:
    """A plan that has holds keeps them."""
    objectives = ranked(settings.objective)
    refuse_lacking_data(instance, objectives)
    schedule = build_schedule(instance, solution, settings.shop)
    deadline = deadline_for(instance, settings.shop, objectives, latest, schedule.makespan)
    if deadline:
        deadline.check_given(schedule)
    if all(each.is_regular for each in objectives):
        conversion = convert(instance, settings.shop, objectives)
    else:
        limit = deadline.instant.time if deadline else None
        conversion = convert_for_holding(instance, settings.shop, objectives, limit)
        if solution.holds is None:
            schedule = _timed(conversion, schedule, settings)
    warnings = [_PROGRESS_LEFT_OUT] * bool(instance.plant.progress)
    answer = unsearched(schedule, settings, conversion.first_bound, warnings, conversion.exact)
    return answer.with_deadline(deadline) if deadline else answer


def _timed(conversion: Conversion, schedule: Schedule, settings: Settings) -> Schedule:
    """Where that is not linear, chains that change only holds go before the linear programs."""
    problem = conversion.problem
    steps = _SECONDS / step_seconds(problem) / _GENERATIONS / _CHAINS
    steps = min(steps, _MOST_STEPS * problem.length)
    plan = member_of(problem, conversion.for_search(schedule.solution))[: problem.length]
    anneals = not is_linear(problem) and (may_part_ties(problem) or not parts_ties(problem, plan))
    return search(
        conversion.instance,
        replace(settings, generations=_GENERATIONS * anneals, population=_CHAINS),
        starts=[schedule.solution],
        holding=Holding(conversion, time.perf_counter(), keeps_sequences=True),
        ablation={"hold_rate": 1, "parting_share": 0, "generation_steps": 2 * round(steps) + 2},
    ).result.schedule
