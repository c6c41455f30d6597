"""The back ends' interface for annealing queues: see kernels/cpu/polish.h."""

from dataclasses import dataclass

import numpy as np

from gpu_hgsa.model.stages import Queues

TRIES = 128  # at each visit to a stage


@dataclass(frozen=True)
class Polishing:
    """Walkers under way. Back ends update it in place."""

    current: np.ndarray  # (walkers, single machines, 1 + jobs) int32: a length, and then jobs
    best: np.ndarray  # the same
    costs: np.ndarray  # (walkers,) int64: of the best

    @classmethod
    def of(cls, queues: Queues, cost: int, walkers: int) -> "Polishing":
        current = np.zeros((walkers, len(queues.of_machine), 1 + len(queues.order)), np.int32)
        for machine, jobs in enumerate(queues.of_machine):
            current[:, machine, : 1 + len(jobs)] = len(jobs), *jobs
        return cls(current, current.copy(), np.full(walkers, cost))


def unpacked(rows: np.ndarray) -> Queues:
    """One walker's."""
    of_machine = tuple(tuple(row[1 : 1 + row[0]].tolist()) for row in rows)
    return Queues(tuple(range(rows.shape[1] - 1)), of_machine)
