"""Keeps tied steps together in a list, on machines that can run them."""

import numpy as np

from gpu_hgsa.model.evaluator.plant import Floor, Unworkable
from gpu_hgsa.model.problem import Problem

_MOST_TRIES = 3000  # choices of machines, for one run of tied steps


def gathered(operations: np.ndarray, leads: np.ndarray) -> np.ndarray:
    """The positions, sorted so that each operation follows the first of its `leads` at once."""
    return operations.argsort()[operations - leads[operations]].argsort(kind="stable")


def place_tied(problem: Problem, floor: Floor, option: int) -> None:
    """Appends it and the steps tied to it, on the best machines. If those won't do, on others."""
    of, length, faults = problem.steps.as_lists, len(floor.visits), list[Unworkable]()
    untried = [[option]]  # for each step so far, with its present option last
    floor.checks_each_step = False
    while (step := len(floor.visits) - length) <= of.trails[option]:
        if step == len(untried):
            options = problem.routes.options(of.operations[option] + step)
            untried.append((sorted(options, key=floor.rank) if options[1:] else [*options])[::-1])
        try:
            floor.append(untried[step][-1])
        except Unworkable as fault:
            faults.append(fault)
            if not floor.checks_each_step:  # to find the step that is at fault
                floor.checks_each_step, untried = True, []
            else:
                while untried and len(untried[-1]) == 1:
                    untried.pop()
                if not untried or len(faults) > _MOST_TRIES:
                    raise faults[0] from None
                untried[-1].pop()
            while len(floor.visits) > length:  # the failure may have put off the earlier steps
                floor.pop()


def parts_ties(problem: Problem, plan: np.ndarray) -> bool:
    """Whether listing its tied steps together would change a machine's sequence."""
    routes = problem.routes
    other = plan[gathered(routes.operation_of[plan], problem.steps.ties[:, 0])]
    before, after = (x[routes.machines[x].argsort(kind="stable")] for x in (plan, other))
    return not np.array_equal(before, after)
