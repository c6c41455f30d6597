"""Find the machines that are alternatives to each other in a list of operations."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.headings.lookup import spelt_alike
from gpu_hgsa.readers.layouts.operations import OperationColumns
from gpu_hgsa.readers.layouts.routes import RoutesDiffer
from gpu_hgsa.readers.layouts.stages import (
    Stages,
    how_to_name_stages,
    shared_name,
    stages_by_stem,
    twins_among,
)
from gpu_hgsa.readers.layouts.steps import step_numbers
from gpu_hgsa.readers.reading import Reading


@dataclass(frozen=True)
class Operations:
    columns: OperationColumns
    body: Grid
    jobs: list[str]
    machines: list[str]
    rows: np.ndarray  # (jobs, machines): the row that holds each operation, or -1

    @cached_property
    def steps(self) -> np.ndarray | None:
        """(jobs, machines): each operation's number, or -1."""
        if self.columns.step is None:
            return None
        numbers = step_numbers(self.body.take(columns=[self.columns.step]))
        return np.where(self.rows < 0, -1, numbers[self.rows])

    def by_stage(self, stages: Stages) -> np.ndarray:
        """(jobs, stages): one of the job's rows there, or -1."""
        return np.column_stack([self.rows[:, members].max(axis=1) for members in stages.values()])


def find_stages(listed: Operations, reading: Reading) -> tuple[Stages, bool]:
    """In no order. Also whether a column names them."""
    machines, steps = listed.machines, listed.steps
    named = _stages_by_name(listed, reading)
    if named and steps is not None and _are_in_series(named, steps):
        named = None  # they are departments, whose machines a job visits in turn
    if named and len(named) < len(machines):
        _warn_of_lone_machines(listed, named, reading)
        return named, True
    stages = {name: [machine] for machine, name in enumerate(machines)}
    stages = stages if steps is None else _stages_by_step(machines, steps)
    if len(stages) == len(machines):
        stages = stages_by_stem(machines, reading) or stages
    if steps is None and not (named or reading.planning.skip_zeros):
        _refuse_gaps(listed, stages)
    return stages, False


def _stages_by_name(listed: Operations, reading: Reading) -> Stages | None:
    """None unless each machine has the same stage in all its rows."""
    if (column := listed.columns.stage) is None:
        return None
    stages, names = Stages(), np.array(spelt_alike(listed.body.column_texts(column)), object)
    for machine, rows in enumerate(listed.rows.T):
        rows = np.sort(rows[rows >= 0])
        for row in rows[(names[rows] != names[rows[0]]) | (names[rows] == "")][:1]:
            fault = (
                f"{listed.machines[machine]!r} has a second stage, or none, at "
                f"{listed.body.place(row, column)}. Give each machine one stage, in all its rows."
            )
            if listed.steps is None and (listed.rows < 0).any():
                raise InputError(fault)
            if listed.steps is None:
                reading.warn(f"The stages were left out: {fault}")
            return None
        stages.setdefault(names[rows[0]], []).append(machine)
    return stages


def _warn_of_lone_machines(listed: Operations, stages: Stages, reading: Reading) -> None:
    """A misspelt name would add a machine that the shop doesn't have."""
    for stage, members in stages.items() if len(listed.jobs) > 2 else ():
        can_use = listed.rows[:, members] >= 0
        is_lone = can_use & (can_use.sum(axis=0) == 1) & (can_use.sum(axis=1, keepdims=True) == 1)
        for job, member in np.argwhere(is_lone & (len(members) > 1))[:1]:
            place = listed.body.place(listed.rows[job, members[member]], listed.columns.machine)
            reading.warn(
                f"{listed.machines[members[member]]!r}, at {place}, serves only one job, and "
                f"counts as a further machine of stage {stage!r}. Check its spelling."
            )


def _refuse_gaps(listed: Operations, stages: Stages) -> None:
    """Without steps or stages, a missing row is more likely lost than meant."""
    for job, stage in np.argwhere(listed.by_stage(stages) < 0)[:1]:
        cure = "Add one, with - as its time if the job skips that machine, or give --skip-zeros."
        if len(stages) == len(listed.machines) and (twins := twins_among(listed.machines)):
            side_by_side = f"If {listing(twins, 3)} are one stage"
            cure = f"{side_by_side}, {how_to_name_stages(listed.machines)}. If not: {cure}"
        raise InputError(
            f"Job {listed.jobs[job]!r}, at {listed.body.place(listed.rows[job].max())}, has no "
            f"row for {list(stages)[stage]!r}. {cure}"
        )


def _stages_by_step(machines: list[str], steps: np.ndarray) -> Stages:
    """Machines that share a step of any job. Each job may count its steps in its own way."""
    order, leader = np.argsort(steps), np.arange(len(machines))
    in_turn = np.take_along_axis(steps, order, axis=1)
    is_tie = (np.diff(in_turn) == 0) & (in_turn[:, 1:] >= 0)
    for one, other in set(zip(order[:, :-1][is_tie], order[:, 1:][is_tie], strict=True)):
        leader[leader == leader[other]] = leader[one]
    groups = [np.flatnonzero(leader == each).tolist() for each in dict.fromkeys(leader)]
    names = [shared_name([machines[machine] for machine in members]) for members in groups]
    if len(set(names)) < len(names):
        names = [" / ".join(machines[machine] for machine in members) for members in groups]
    stages = dict(zip(names, groups, strict=True))
    if _are_in_series(stages, steps):
        raise RoutesDiffer
    return stages


def _are_in_series(stages: Stages, steps: np.ndarray) -> bool:
    """Whether a job takes one stage's machines in turn, and not as alternatives."""
    own = (steps[:, members] for members in stages.values())
    return any(((x >= 0) & (x < x.max(axis=1, keepdims=True))).any() for x in own)
