"""Beam search, a whole layer at a time: see kernels/shared/beam/beam.h."""

from collections.abc import Sequence

import numpy as np

from gpu_hgsa.backends.interface.beams import (
    FREE_PRICE,
    BeamResult,
    Beams,
    BeamTask,
    Guides,
    beam_shifts,
)
from gpu_hgsa.backends.reference.guide import TOP, Layer, Outlook
from gpu_hgsa.backends.reference.makespans import heads, tails
from gpu_hgsa.model.evaluator.timing import pass_job
from gpu_hgsa.model.problem import Problem


class ReferenceBeams(Beams):
    def __init__(
        self, problem: Problem, tasks: Sequence[BeamTask], guides: Guides, width: int
    ) -> None:
        own_guides = zip(
            guides.depth_weights, guides.machine_weights, guides.job_prices, strict=True
        )
        self._beams = [
            _Beam(problem, task, width, *guide)
            for task, guide in zip(tasks, own_guides, strict=True)
        ]

    def grow(self, depths: range) -> bool:
        for beam in self._beams:
            for depth in depths:
                if beam.layer.free.size:
                    beam.grow(depth)
        return any(beam.layer for beam in self._beams)

    def results(self) -> list[BeamResult]:
        return [beam.result() for beam in self._beams]


def grades_of(guides: np.ndarray) -> np.ndarray:
    """See kernels/shared/beam/grades.h."""
    above_least = (guides - guides.min(initial=np.inf)).astype(np.int64)
    dropped = np.frexp(above_least | 64)[1] - 7
    return np.minimum(64 * dropped + (above_least >> dropped), 1023)


class _Beam:
    def __init__(
        self,
        problem: Problem,
        task: BeamTask,
        width: int,
        by_depth: np.ndarray,
        by_machine: np.ndarray,
        prices: np.ndarray,
    ) -> None:
        self._problem, self._task, self._width = problem, task, width
        self._by_depth, self._by_machine, self._prices = by_depth, by_machine, prices
        first, free, last = np.split(task.order, [task.window.start, task.window.stop])
        before, after = problem.times[first], problem.times[last]
        fronts = np.array([[heads(problem.shop, before)[-1], tails(problem.shop, after)[0]]])
        idle = fronts - [before.sum(axis=0), after.sum(axis=0)]
        self.layer = Layer(fronts, idle, np.zeros(1, np.int64), free[None])
        self._empty_sides = [side for side, jobs in enumerate([first, last]) if not len(jobs)]
        self._links: list[tuple[np.ndarray, np.ndarray, int]] = []  # parents, jobs, side
        self._complete, self._expanded = True, 0

    def grow(self, depth: int) -> None:
        layer, opens = self.layer, depth < len(self._empty_sides)
        side = self._empty_sides[depth] if opens else self._tighter_side(layer[:1])
        guides = self._outlook(layer, side, opens).guides(
            self._by_depth[depth], self._by_machine, self._prices, opens
        )
        alive = np.flatnonzero(np.isfinite(guides))
        self._complete &= len(alive) <= self._width
        self._expanded += len(layer)
        ranking = grades_of(guides.ravel()[alive]).argsort(kind="stable")
        kept = np.sort(alive[ranking[: self._width]])
        parents, slots = np.divmod(kept, layer.free.shape[1])
        self._place(parents, layer.free[parents, slots], side)

    def _outlook(self, layer: Layer, side: int, opens: bool = False) -> Outlook:
        shift = beam_shifts(self._problem)[opens]
        return Outlook(self._problem, layer, side, shift, self._task.upper_bound)

    def _tighter_side(self, layer: Layer) -> int:
        outlooks = [self._outlook(layer, side) for side in (0, 1)]
        deadly = np.minimum(outlooks[0].slack + 1, TOP)
        rises = np.minimum([outlook.rises() for outlook in outlooks], deadly)
        alive, risen = (rises < deadly).sum(axis=(1, 2)), rises.sum(axis=(1, 2))
        return int((alive[1], -risen[1]) < (alive[0], -risen[0]))

    def _place(self, parents: np.ndarray, jobs: np.ndarray, side: int) -> None:
        self._links.append((parents, jobs, side))
        old, step, times = self.layer[parents], -1 if side else 1, self._problem.times[jobs]
        front = old.fronts[:, side]
        freed = pass_job(self._problem.shop, front[:, ::step], times[:, ::step])[:, ::step]
        old.idle[:, side] += freed - front - times
        old.fronts[:, side] = freed
        free = old.free[old.free != jobs[:, None]].reshape(len(old), old.free.shape[1] - 1)
        prices = old.prices + self._prices[side, jobs] - FREE_PRICE
        self.layer = Layer(old.fronts, old.idle, prices, free)

    def result(self) -> BeamResult:
        task, makespans = self._task, self.layer.fronts.sum(axis=1).max(axis=1)
        if not (makespans < task.upper_bound).any():
            return BeamResult(None, task.upper_bound, self._complete, self._expanded)
        node, ends = makespans.argmin(), [list[int](), list[int]()]
        for parents, jobs, side in reversed(self._links):
            ends[side].append(jobs[node])
            node = parents[node]
        order = task.order.copy()
        order[task.window.start : task.window.stop] = ends[0][::-1] + ends[1]
        return BeamResult(order, int(makespans.min()), self._complete, self._expanded)
