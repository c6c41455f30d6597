"""Beam search, a whole layer at a time: see kernels/shared/beam/beam.h."""

import numpy as np

from gpu_hgsa.backends.interface import Beam, BeamPlan, BeamResult
from gpu_hgsa.backends.reference.pricing import heads, pass_job
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop

_FIXED_POINT = np.float32(1 << 16)


def _floats(whole: np.ndarray) -> np.ndarray:
    return whole.astype(np.float32)


class ReferenceBeam(Beam):
    """Side 0 is the start of the order, and side 1 its end, which sees the machines reversed."""

    def __init__(self, problem: Problem, order: np.ndarray, plan: BeamPlan) -> None:
        self.problem, self.order, self.plan = problem, order, plan
        self.times = np.stack([problem.times, problem.times[:, ::-1]])  # (side, job, machine)
        first, end = plan.first_free, plan.first_free + plan.free_jobs
        fixed = self.times[0, order[:first]], self.times[1, order[end:][::-1]]
        # A row for each node.
        self.fronts = np.array([[heads(problem.shop, times)[-1] for times in fixed]])
        self.idle = self.fronts - np.array([times.sum(axis=0) for times in fixed])
        self.free = order[None, first:end]
        self.links: list[tuple[np.ndarray, np.ndarray, np.ndarray]] = []  # parents, jobs, sides
        self.complete = True

    def grow(self, depths: range) -> bool:
        for depth in depths:
            if len(self.free):
                self._grow_layer(depth)
        return len(self.free) > 0

    def _grow_layer(self, depth: int) -> None:
        plan, nodes = self.plan, np.arange(len(self.free))
        # What each machine still has to do after a side's front.
        rests = self.times.sum(axis=1) + self.idle + self.idle[:, ::-1, ::-1] - self.fronts
        bounds = np.stack([self._bounds(side, rests[:, side]) for side in (0, 1)], axis=1)
        sides = self._sides(depth, bounds)
        bounds = bounds[nodes, sides]
        guides = self._guides(depth, sides, bounds, rests[nodes, sides]).ravel()

        alive = np.flatnonzero(bounds < plan.incumbent)
        self.complete &= len(alive) <= plan.width
        kept = np.sort(alive[guides[alive].argsort(kind="stable")[: plan.width]])
        parents, slots = np.divmod(kept, self.free.shape[1])
        self._place(parents, slots, sides[parents])

    def _bounds(self, side: int, rests: np.ndarray) -> np.ndarray:
        end = bounds = np.zeros(self.free.shape, np.int64)
        for k in range(self.problem.machines):
            start = np.maximum(end, self.fronts[:, side, k, None])
            end = start + self.times[side, :, k][self.free]
            bounds = np.maximum(bounds, start + rests[:, k, None])
        return np.minimum(bounds, self.plan.incumbent)

    def _sides(self, depth: int, bounds: np.ndarray) -> np.ndarray:
        if depth < 2 and self.plan.free_jobs == self.problem.jobs:
            return np.full(len(bounds), depth)
        first, last = (bounds < self.plan.incumbent).sum(axis=2).T
        lead = (bounds[:, 1] - bounds[:, 0]).sum(axis=1).astype(np.int32)
        return np.where(first != last, last < first, lead > 0).astype(np.intp)

    def _guides(
        self, depth: int, sides: np.ndarray, bounds: np.ndarray, rests: np.ndarray
    ) -> np.ndarray:
        plan, nodes, machines = self.plan, np.arange(len(sides)), self.problem.machines
        idle_weight, gap_weight, excess_from, bound_weight = plan.depth_weights[depth]
        gap, weights = np.float32(plan.wanted_gap), plan.machine_weights[sides]

        def fixed_sum(terms: np.ndarray) -> np.ndarray:
            total = (terms * _FIXED_POINT).astype(np.int64).sum(axis=1, keepdims=True)
            return _floats(total) / _FIXED_POINT

        far, far_idle = self.fronts[nodes, 1 - sides], self.idle[nodes, 1 - sides]
        share = fixed_sum(plan.machine_weights[1 - sides] * _floats(far_idle) / _floats(far + 1))
        lack = _floats(np.maximum(int(gap) - np.diff(far), 0)) / gap
        crowding = fixed_sum(lack * lack) * gap * gap

        late = self.fronts[nodes, sides] + 1
        front, unworked = _floats(late), _floats(self.idle[nodes, sides] - late)
        overs = _floats(rests) - excess_from
        end, excess = np.full(bounds.shape, -gap), np.float32(0)
        for k in range(machines):
            time, before = _floats(self.times[sides[:, None], self.free, k]), end
            start = np.maximum(end, front[:, k, None])
            end = start + time
            lack = np.maximum(before + gap - end, 0)
            if self.problem.shop is Shop.BLOCKING and k + 1 < machines:
                end = np.maximum(end, front[:, k + 1, None])
                start = end - time
            over = np.maximum(start + overs[:, k, None], 0)
            share = share + (start + unworked[:, k, None]) * weights[:, k, None] / end
            crowding = crowding + lack * lack
            excess = excess + over * over
        guides = _floats(bounds) * bound_weight + share * idle_weight + crowding * gap_weight
        return np.maximum(guides + np.sqrt(excess) * np.float32(plan.excess_weight), 0)

    def _place(self, parents: np.ndarray, slots: np.ndarray, sides: np.ndarray) -> None:
        jobs, children = self.free[parents, slots], np.arange(len(parents))
        self.links.append((parents, jobs, sides))
        self.fronts, self.idle, free = self.fronts[parents], self.idle[parents], self.free[parents]
        self.free = free[free != jobs[:, None]].reshape(len(free), free.shape[1] - 1)
        front, times = self.fronts[children, sides], self.times[sides, jobs]
        freed = pass_job(self.problem.shop, front, times)
        self.idle[children, sides] += freed - front - times
        self.fronts[children, sides] = freed

    def result(self) -> BeamResult:
        makespans = (self.fronts[:, 0] + self.fronts[:, 1, ::-1]).max(axis=1)
        if not (makespans < self.plan.incumbent).any():
            return BeamResult(None, self.plan.incumbent, self.complete)
        node, ends = makespans.argmin(), [list[int](), list[int]()]
        for parents, jobs, sides in reversed(self.links):
            ends[sides[node]].append(jobs[node])
            node = parents[node]
        order, first = self.order.copy(), self.plan.first_free
        order[first : first + self.plan.free_jobs] = ends[0][::-1] + ends[1]
        return BeamResult(order, int(makespans.min()), self.complete)
