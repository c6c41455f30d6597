"""A list after one lane's edits, and its price: see kernels/shared/lists/trials.h."""

from collections.abc import Iterable, Iterator

import numpy as np

from gpu_hgsa.backends.interface import ListSweep
from gpu_hgsa.backends.reference.list_moves import BEST_OPTION, Edit, Timetable
from gpu_hgsa.model.evaluator.plant import Floor
from gpu_hgsa.model.evaluator.timing import timed_plan
from gpu_hgsa.model.objectives import FLOWTIME, LATE_JOBS, MAKESPAN, REGULAR, SETUPS, TARDINESS
from gpu_hgsa.model.problem import Problem


def chosen(
    problem: Problem, listed: Iterable[tuple[int, int]], holds: np.ndarray | None = None
) -> Iterator[int]:
    """From each operation and its option, which may be BEST_OPTION. It raises Unworkable."""
    floor = Floor(problem, holds=holds)
    for operation, option in listed:
        if option == BEST_OPTION:
            floor.append(min(problem.routes.options(operation), key=floor.rank))
        else:
            floor.append(option)
        yield floor.visits[-1].option


class Trial:
    """Its arrays are by position. Floats are added in the kernels' order. It raises Unworkable."""

    def __init__(
        self,
        problem: Problem,
        table: Timetable,
        edits: list[Edit],
        sweep: ListSweep,
        holds: np.ndarray | None = None,
    ) -> None:
        self._problem, self._table, self._sweep = problem, table, sweep
        self._is_edited = bool(edits)
        moved = {edit.source for edit in edits}
        listed = [(at, 0, source, option) for at, source, option in edits]
        listed += [(i, 1, i, option) for i, option in enumerate(table.options) if i not in moved]
        _, stays, self._sources, options = np.array(sorted(listed)).T
        self.stays, self.operations = (
            (stays == 1) & (not sweep.parts_ties),
            np.array(table.operations)[self._sources],
        )
        pairs = zip(self.operations.tolist(), options.tolist(), strict=True)
        self.plan = np.array(
            options if sweep.parts_ties else [*chosen(problem, pairs, holds)], np.int32
        )
        _, self._ends, self._setups, *_ = timed_plan(problem, self.plan, holds)[:, self.operations]

    def total(self, parts: np.ndarray) -> np.float32:
        """Of what stays, and then of what is put in. Where ties may part, that is all."""
        return (parts * self.stays).cumsum()[-1] + (parts * ~self.stays).cumsum()[-1]

    def or_a_little(self, price: np.float32) -> np.float32:
        """Where ties may part, another list with the same times may allow other moves."""
        return (
            np.float32(1e-9)
            if self._sweep.parts_ties and self._is_edited and not price * price
            else price
        )

    def price(self, weights: np.ndarray, change_weight: float) -> np.float32:
        """What it adds, as `Steering` has it."""
        problem, table = self._problem, self._table
        weight = dict(zip([*REGULAR, None], weights, strict=False))
        jobs, old, rests = np.array([table.jobs, table.ends, table.rests])[:, self._sources]
        later = floats(self._ends - old)
        by_job = np.zeros_like(later)
        if problem.weights.size:
            late = np.maximum([self._ends, old] - problem.due[jobs], 0)
            ramps = floats(late) * np.float32(self._sweep.late_slope)
            shares = np.minimum(floats(late), 0.5) + np.minimum(ramps, 0.5)
            by_job = later * weight[FLOWTIME] + floats(late[0] - late[1]) * weight[TARDINESS]
            by_job = by_job + (shares[0] - shares[1]) * weight[LATE_JOBS]
            by_job = by_job * floats(problem.weights[jobs])
        changes = problem.changes(self.plan) - problem.changes(np.array(table.options))
        parts = [
            self.total((by_job + later * weight[None]) * (rests == 0)),
            np.float32(self._setups.sum() - sum(table.setups)) * weight[SETUPS],
            np.float32(self._ends.max() - max(table.ends)) * weight[MAKESPAN],
            np.float32(changes) * np.float32(change_weight),
        ]
        return np.cumsum(parts)[-1]


def floats(values: np.ndarray) -> np.ndarray:
    return values.astype(np.float32)
