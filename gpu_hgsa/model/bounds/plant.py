"""Bounds that know of a plant's hours, waits and own setups, and of jobs that follow others."""

from bisect import bisect_left
from functools import lru_cache, partial

import numpy as np

from gpu_hgsa.model.bounds import routed
from gpu_hgsa.model.evaluator.outcomes import outcome_of
from gpu_hgsa.model.objectives import Objective
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.rules.hours import Hours


def if_alone(problem: Problem, objective: Objective) -> int:
    """As if each job had the machines to itself."""
    ends = _alone(problem)[1][problem.routes.firsts[1:] - 1]
    return int(objective.total(outcome_of(problem, np.arange(problem.jobs), ends), problem.weights))


def by_hours(problem: Problem) -> int:
    """On the makespan: the work that only some machines can do must fit into their hours."""
    routes, steps, ready = problem.routes, problem.steps, _alone(problem)[0]
    with_setups = np.minimum.reduceat(routes.times + steps.setups, routes.first_options[:-1])
    tails, bound = routes.work_left - routes.least, 0
    for _, own in routed.groups(problem):
        machines = np.unique(routes.machines[np.isin(routes.operation_of, own)])
        # A setup may be done before its job is ready.
        lost = steps.hours.worked(machines, ready[own].min()).sum()
        work = max(lost + routes.least[own].sum(), with_setups[own].sum())
        end = bisect_left(range(steps.never), work, key=partial(_worked, steps.hours, machines))
        bound = max(bound, end + int(tails[own].min()))
    return min(bound, problem.horizon)


def _worked(hours: Hours, machines: np.ndarray, moment: int) -> int:
    return int(hours.worked(machines, moment).sum())


@lru_cache(1)
def _alone(problem: Problem) -> tuple[np.ndarray, np.ndarray]:
    """When each operation is ready at the soonest, and when it ends."""
    routes, predecessors, of = problem.routes, problem.steps.predecessors, problem.steps.as_lists
    firsts, options = routes.firsts.tolist(), routes.first_options.tolist()
    readies, ends = [0] * len(routes), [0] * len(routes)
    for job in [*(x for x in range(problem.jobs) if x not in predecessors), *predecessors]:
        earlier = (ends[firsts[x + 1] - 1] for x in predecessors.get(job, ()))
        ready = max([int(problem.earliest[job]), *earlier])
        for operation in range(firsts[job], firsts[job + 1]):
            own = range(options[operation], options[operation + 1])
            found = {x: of.end(x, max(of.worked(x, ready), of.setups[x])) for x in own}
            readies[operation], ends[operation] = ready, min(found.values())
            ready = min(end + of.waits[x] for x, end in found.items())
    return np.array(readies), np.array(ends).clip(max=problem.horizon)
