"""Find the machines that are alternatives to each other in a list of operations.

`rows` is (jobs, machines): the row of the list that holds each operation, or -1.
"""

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.vocabulary import numbers_in
from gpu_hgsa.readers.layouts.stages import Stages, stem_of


def stages_by_name(rows: np.ndarray, names: list[str]) -> Stages | None:
    """None unless each machine has the same stage in all its rows."""
    stages, texts = Stages(), np.array(names, object)
    for machine, own in enumerate(rows.T):
        first, *others = set(texts[own[own >= 0]])
        if others or not first:
            return None
        stages.setdefault(first, []).append(machine)
    return stages


def stages_by_step(rows: np.ndarray, machines: list[str], steps: Grid) -> Stages:
    """Machines that share a step of any job. Each job may count its steps in its own way."""
    numbers, leader = step_numbers(rows, steps), np.arange(len(machines))
    order = np.argsort(numbers)
    in_turn = np.take_along_axis(numbers, order, axis=1)
    is_tie = (np.diff(in_turn) == 0) & (in_turn[:, 1:] >= 0)
    for one, other in set(zip(order[:, :-1][is_tie], order[:, 1:][is_tie], strict=True)):
        leader[leader == leader[other]] = leader[one]
    groups = [np.flatnonzero(leader == each).tolist() for each in dict.fromkeys(leader)]
    names = [_shared_name([machines[machine] for machine in members]) for members in groups]
    if len(set(names)) < len(names):
        names = [" / ".join(machines[machine] for machine in members) for members in groups]
    stages = dict(zip(names, groups, strict=True))
    if (row := row_in_series(rows, stages, steps)) is not None:
        raise InputError(
            f"Machines that share a step for one job have different steps at {steps.place(row)}. "
            "Give the same step only to machines that work side by side."
        )
    return stages


def row_in_series(rows: np.ndarray, stages: Stages, steps: Grid) -> int | None:
    """A row of a job that takes one stage's machines in turn, and not as alternatives."""
    numbers = step_numbers(rows, steps)
    for members in stages.values():
        own = numbers[:, members]
        for job, machine in np.argwhere((own >= 0) & (own < own.max(axis=1, keepdims=True)))[:1]:
            return int(rows[job, members[machine]])
    return None


def step_numbers(rows: np.ndarray, steps: Grid) -> np.ndarray:
    return np.where(rows < 0, -1, np.array(numbers_in(steps.column_texts(0)))[rows])


def _shared_name(machines: list[str]) -> str:
    stems = set(map(stem_of, machines))
    is_shared = len(machines) > 1 and len(stems) == 1 and all(stems)
    return stems.pop() if is_shared else " / ".join(machines)
