"""Values that no plan can beat. The table of methods says under which rules each is true."""

from collections.abc import Callable

from gpu_hgsa.model.bounds import late_jobs, makespan, plant, routed, setups, stages, sums
from gpu_hgsa.model.methods import supporting
from gpu_hgsa.model.objectives import ENERGY, FLOWTIME, Objective
from gpu_hgsa.model.problem import Problem

_BOUNDS: dict[str, Callable[[Problem, Objective], int]] = {
    "machines": lambda problem, _: makespan.by_machines(problem),
    "stages": lambda problem, _: 0 if problem.is_plain else stages.least_makespan(problem),
    "jackson": lambda problem, _: routed.by_one_machine(problem) if problem.routing else 0,
    "sums": lambda problem, x: sums.least_sum(
        problem, problem.earliest if x is FLOWTIME else problem.due
    ),
    "moore": lambda problem, _: late_jobs.fewest_late(problem),
    "alone": lambda problem, x: plant.if_alone(problem, x) if problem.is_plant else 0,
    "hours": lambda problem, _: plant.by_hours(problem) if problem.is_plant else 0,
    "families": lambda problem, _: setups.least_setups(problem),
    "work": lambda problem, x: _least_draw(problem, x),
}


def _least_draw(problem: Problem, objective: Objective) -> int:
    """As energy.py found it."""
    assert problem.draws is not None
    return problem.draws.least_energy if objective is ENERGY else problem.draws.least_cost


def lower_bound(problem: Problem) -> int:
    """On the cost."""
    values = []
    for objective in problem.ranking.objectives:
        names = supporting("bound", {objective.name, *problem.rule_labels})
        values.append(max((_BOUNDS[name](problem, objective) for name in names), default=0))
    if problem.deadline is not None:  # where no plan meets it, a value may not fit its bits
        values = [*map(min, values, problem.greatest_values)]
    return problem.ranking.cost(values)
