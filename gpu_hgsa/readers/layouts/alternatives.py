"""Find the machines that are alternatives to each other in a list of operations."""

from dataclasses import dataclass

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.headings.lookup import spelt_alike
from gpu_hgsa.readers.headings.vocabulary import numbers_in
from gpu_hgsa.readers.layouts.operations import OperationColumns
from gpu_hgsa.readers.layouts.routes import RoutesDiffer
from gpu_hgsa.readers.layouts.stages import (
    Stages,
    how_to_name_stages,
    shared_name,
    stages_by_stem,
    twins_among,
)
from gpu_hgsa.readers.reading import Reading


@dataclass(frozen=True)
class Operations:
    columns: OperationColumns
    body: Grid
    jobs: list[str]
    machines: list[str]
    rows: np.ndarray  # (jobs, machines): the row that holds each operation, or -1

    @property
    def steps(self) -> Grid | None:
        return None if self.columns.step is None else self.body.take(columns=[self.columns.step])

    def by_stage(self, stages: Stages) -> np.ndarray:
        """(jobs, stages): one of the job's rows there, or -1."""
        return np.column_stack([self.rows[:, members].max(axis=1) for members in stages.values()])


def find_stages(listed: Operations, reading: Reading) -> tuple[Stages, bool]:
    """In no order. Also whether a column names them."""
    rows, machines, steps = listed.rows, listed.machines, listed.steps
    named = _stages_by_name(listed, reading)
    if named and steps and _row_in_series(rows, named, steps) is not None:
        named = None  # they are departments, whose machines a job visits in turn
    if named and len(named) < len(machines):
        _warn_of_lone_machines(listed, named, reading)
        return named, True
    stages = {name: [machine] for machine, name in enumerate(machines)}
    stages = _stages_by_step(rows, machines, steps) if steps else stages
    if len(stages) == len(machines):
        stages = stages_by_stem(machines, reading) or stages
    if not (named or steps or reading.planning.skip_zeros):
        _refuse_gaps(listed, stages)
    return stages, False


def step_numbers(rows: np.ndarray, steps: Grid) -> np.ndarray:
    return np.where(rows < 0, -1, np.array(numbers_in(steps.column_texts(0)))[rows])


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
            if not listed.steps and (listed.rows < 0).any():
                raise InputError(fault)
            if not listed.steps:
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


def _stages_by_step(rows: np.ndarray, machines: list[str], steps: Grid) -> Stages:
    """Machines that share a step of any job. Each job may count its steps in its own way."""
    numbers, leader = step_numbers(rows, steps), np.arange(len(machines))
    order = np.argsort(numbers)
    in_turn = np.take_along_axis(numbers, order, axis=1)
    is_tie = (np.diff(in_turn) == 0) & (in_turn[:, 1:] >= 0)
    for one, other in set(zip(order[:, :-1][is_tie], order[:, 1:][is_tie], strict=True)):
        leader[leader == leader[other]] = leader[one]
    groups = [np.flatnonzero(leader == each).tolist() for each in dict.fromkeys(leader)]
    names = [shared_name([machines[machine] for machine in members]) for members in groups]
    if len(set(names)) < len(names):
        names = [" / ".join(machines[machine] for machine in members) for members in groups]
    stages = dict(zip(names, groups, strict=True))
    if _row_in_series(rows, stages, steps) is not None:
        raise RoutesDiffer
    return stages


def _row_in_series(rows: np.ndarray, stages: Stages, steps: Grid) -> int | None:
    """A row of a job that takes one stage's machines in turn, and not as alternatives."""
    numbers = step_numbers(rows, steps)
    for members in stages.values():
        own = numbers[:, members]
        for job, machine in np.argwhere((own >= 0) & (own < own.max(axis=1, keepdims=True)))[:1]:
            return int(rows[job, members[machine]])
    return None
