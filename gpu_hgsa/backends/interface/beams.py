"""The back ends' interface for beam search: a batch of beams, grown in one call."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from gpu_hgsa.model.problem import Problem

FREE_PRICE = 1 << 15  # stands for a price of zero


@dataclass(frozen=True)
class Guides:
    """One for each beam: see kernels/shared/beam/guide.h."""

    depth_weights: np.ndarray  # (beams, depths, 8) float32
    machine_weights: np.ndarray  # (beams, 7, machines) float32
    job_prices: np.ndarray  # (beams, 2, jobs) uint16, around FREE_PRICE

    def __getitem__(self, beams: slice) -> "Guides":
        return Guides(*(table[beams] for table in vars(self).values()))

    @property
    def depths(self) -> int:
        return self.depth_weights.shape[1]


@dataclass(frozen=True)
class ForwardGuides:
    """The same for forward beams, whose windows have one size: see kernels/shared/forward/."""

    depth_weights: np.ndarray  # (beams, depths, 5) float32
    machine_weights: np.ndarray  # (beams, depths, machines) float32
    job_prices: np.ndarray  # (beams, depths, slots) float32
    rests: np.ndarray  # (beams, machines) int32
    delays: np.ndarray  # (beams,) float32
    reach: int = field(kw_only=True)
    lookahead: int = field(kw_only=True)

    def __getitem__(self, beams: slice) -> "ForwardGuides":
        *tables, reach, lookahead = vars(self).values()
        return ForwardGuides(*(table[beams] for table in tables), reach=reach, lookahead=lookahead)

    @property
    def depths(self) -> int:
        return self.depth_weights.shape[1]


@dataclass(frozen=True)
class BeamTask:
    order: np.ndarray
    window: range  # the positions whose jobs it may reorder
    upper_bound: int  # only costs below it count


@dataclass(frozen=True)
class BeamResult:
    order: np.ndarray | None  # the best found below the upper bound
    cost: int  # of that order, or the upper bound
    complete: bool  # whether no node was dropped, so that nothing better exists
    nodes: int  # how many it expanded


class Beams(ABC):
    """A batch under way."""

    @abstractmethod
    def grow(self, depths: range) -> bool:
        """Adds the next layers to every beam. Returns whether any node is still alive."""

    @abstractmethod
    def results(self) -> list[BeamResult]:
        """Call it once all layers are grown, or no node is alive."""


def rescored(
    tasks: Sequence[BeamTask], orders: np.ndarray, costs: np.ndarray, nodes: np.ndarray
) -> list[BeamResult]:
    """The results of forward beams, which prune nothing and so prove nothing."""
    return [
        BeamResult(
            order if cost < task.upper_bound else None, min(cost, task.upper_bound), False, count
        )
        for task, order, cost, count in zip(
            tasks, orders, costs.tolist(), nodes.tolist(), strict=True
        )
    ]


def longest_window(problem: Problem) -> int:
    """A forward beam's tables grow with the square of it."""
    if problem.is_plain:
        return problem.jobs
    return min(problem.jobs, math.isqrt(2**20 // problem.machines) if problem.setups else 384)


def beam_shifts(problem: Problem) -> tuple[int, int]:
    """The powers of two that put ticks on a 16-bit scale: usually, and for a side's first job."""
    room = min(1400 / problem.scales.spread, 8000 / problem.scales.mean_time)
    room *= min(64 / problem.machines, 1)  # a guide adds up a term for each machine
    usual = min(max(math.floor(math.log2(room)), -24), 10)
    return usual, min(usual, 14 - problem.longest_job.bit_length())


def beam_node_bytes(machines: int, free_jobs: int) -> int:
    """What a beam takes for each node of its width: two layers, links, guides and a shortlist."""
    return 32 * (machines + 32) + 7 * free_jobs + 256
