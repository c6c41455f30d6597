"""The back ends' interface for annealing machines' sequences: see kernels/cpu/polish.h."""

from dataclasses import dataclass

import numpy as np

from gpu_hgsa.model.solution import Solution

TRIES = 128  # at each visit to a stage


@dataclass(frozen=True)
class Polishing:
    """Walkers under way. Back ends update it in place."""

    current: np.ndarray  # (walkers, machines, 1 + jobs) int32: a length, and then jobs
    best: np.ndarray  # the same
    costs: np.ndarray  # (walkers,) int64: of the best

    @classmethod
    def of(cls, solution: Solution, cost: int, walkers: int) -> "Polishing":
        current = np.zeros((walkers, len(solution.sequences), 1 + len(solution.order)), np.int32)
        for machine, jobs in enumerate(solution.sequences):
            current[:, machine, : 1 + len(jobs)] = len(jobs), *jobs
        return cls(current, current.copy(), np.full(walkers, cost))


def unpacked(rows: np.ndarray) -> Solution:
    """One walker's."""
    sequences = tuple(tuple(row[1 : 1 + row[0]].tolist()) for row in rows)
    return Solution(np.arange(rows.shape[1] - 1, dtype=np.int32), sequences)
