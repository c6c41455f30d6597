"""From a sequence of operations to a list that a plant can run."""

import numpy as np

from gpu_hgsa.model.evaluator.plant import Floor, Unworkable
from gpu_hgsa.model.problem import Problem

_MOST_TRIES = 3000  # choices of machines, for one run of tied steps


def gathered(operations: np.ndarray, leads: np.ndarray) -> np.ndarray:
    """The positions, sorted so that each operation follows the first of its `leads` at once."""
    return operations.argsort()[operations - leads[operations]].argsort(kind="stable")


def placed_in_turn(problem: Problem, operations: np.ndarray) -> np.ndarray:
    """Tied steps stay together, so nothing deadlocks. Each takes the best machine that will do."""
    floor, (leads, trails) = Floor(problem), problem.steps.ties.T
    operations = operations[gathered(operations, leads)]
    firsts = operations[leads[operations] == 0]
    for first, more in zip(firsts.tolist(), trails[firsts].tolist(), strict=True):
        _place(problem, floor, range(first, first + more + 1))
    return np.array([visit.option for visit in floor.visits], np.int32)


def _place(problem: Problem, floor: Floor, tied: range) -> None:
    """A depth-first search over their options."""
    length, faults, floor.checks_each_step = len(floor.visits), [], False
    untried: list[list[int]] = []  # for each step so far, with its present option last
    while (step := len(floor.visits) - length) < len(tied):
        if step == len(untried):
            options = problem.routes.options(tied[step])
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
