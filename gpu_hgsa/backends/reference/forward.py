"""Forward beams, a whole layer at a time: see kernels/shared/forward/."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.backends.interface import LANES, round_up
from gpu_hgsa.backends.interface.beams import BeamResult, Beams, BeamTask, ForwardGuides, rescored
from gpu_hgsa.backends.randomness.rng import mix
from gpu_hgsa.backends.reference.beam import grades_of
from gpu_hgsa.backends.reference.guide import warp_sum
from gpu_hgsa.model.evaluator.costs import costs, job_costs
from gpu_hgsa.model.evaluator.timing import NO_JOB, append
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop

_MOST_STEPS = 65534  # of a child's guide above its parent's best


class ReferenceForwardBeams(Beams):
    def __init__(
        self, problem: Problem, tasks: Sequence[BeamTask], guide_weights: ForwardGuides, width: int
    ) -> None:
        self._problem, self._tasks = problem, tasks
        self._beams = [
            _Beam(problem, task, guide_weights[index : index + 1], width)
            for index, task in enumerate(tasks)
        ]

    def grow(self, depths: range) -> bool:
        for beam in self._beams:
            for depth in depths:
                beam.grow(depth)
        return True

    def results(self) -> list[BeamResult]:
        orders = np.array([beam.best_order() for beam in self._beams], np.int32)
        nodes = np.array([beam.nodes for beam in self._beams])
        return rescored(self._tasks, orders, costs(self._problem, orders), nodes)


@dataclass
class _Layer:
    """Each array has a row for each node."""

    free: np.ndarray  # (nodes, machines)
    last: np.ndarray  # job
    sums: np.ndarray
    slots: np.ndarray  # (nodes, depth): in the order placed

    def followed_by(self, problem: Problem, jobs: np.ndarray) -> None:
        self.free, self.last = append(problem, self.free, self.last, jobs), jobs
        self.sums = (
            self.sums + job_costs(problem, jobs, self.free[:, -1])[0] * problem.objective.is_sum
        )


class _Beam:
    def __init__(
        self, problem: Problem, task: BeamTask, guide_weights: ForwardGuides, width: int
    ) -> None:
        self._problem, self._task, self._guide_weights, self._width = (
            problem,
            task,
            guide_weights,
            width,
        )
        self._jobs = task.order[task.window.start : task.window.stop]
        free, no_slots = np.zeros((1, problem.machines), np.int64), np.zeros((1, 0), np.int64)
        self._layer = _Layer(free, np.array([NO_JOB]), np.zeros(1, np.int64), no_slots)
        for job in task.order[: task.window.start, None]:
            self._layer.followed_by(problem, job)
        self._layer.sums[:] = 0
        self._is_live, self.nodes = np.ones(1, bool), 0

    def grow(self, depth: int) -> None:
        old = self._layer
        self.nodes += len(old.sums)
        reached = round_up(min(depth + 1 + self._guide_weights.reach, len(self._jobs)), LANES)
        is_free = np.ones((len(old.sums), len(self._jobs)), bool)
        np.put_along_axis(is_free, old.slots, False, axis=1)
        guides = self._guides(depth, is_free[:, :reached])
        parents, slots = np.nonzero(is_free[:, :reached] & self._is_live[:, None])
        lives = np.sort(np.argsort(grades_of(guides[parents, slots]), kind="stable")[: self._width])
        parents, slots = parents[lives], slots[lives]
        placed = np.column_stack([old.slots[parents], slots])
        self._layer = _Layer(old.free[parents], old.last[parents], old.sums[parents], placed)
        self._layer.followed_by(self._problem, self._jobs[slots])
        self._is_live = ~self._has_better_duplicate(guides[parents, slots])

    def best_order(self) -> np.ndarray:
        problem, layer = self._problem, self._layer
        order, window = self._task.order, self._task.window
        end = min(window.stop + self._guide_weights.lookahead, problem.jobs)
        for job in order[window.stop : end]:
            layer.followed_by(problem, np.full(len(layer.sums), job))
        if end == problem.jobs:
            scores = problem.ranking.cost(
                [layer.sums if x.is_sum else layer.free[:, -1] for x in problem.ranking.objectives]
            )
        else:
            fronts = layer.free.sum(axis=1) // problem.machines
            scores = layer.sums + fronts * int(self._guide_weights.delays[0])
        inside = self._jobs[layer.slots[scores.argmin()]]
        return np.concatenate([order[: window.start], inside, order[window.stop :]])

    def _has_better_duplicate(self, guides: np.ndarray) -> np.ndarray:
        hashes = mix(self._layer.slots + 1)
        keys = np.bitwise_xor.reduce(hashes[:, :-1], axis=1) ^ mix(hashes[:, -1])
        entries, ranked = keys * self._width >> 31, np.argsort(guides, kind="stable")
        used, firsts = np.unique(entries[ranked], return_index=True)
        winners = ranked[firsts][np.searchsorted(used, entries)]
        return (winners != np.arange(len(keys))) & (keys[winners] == keys)

    def _guides(self, depth: int, is_free: np.ndarray) -> np.ndarray:
        """(nodes, slots), as whole numbers."""
        layer, (tick, *_, scale) = self._layer, self._guide_weights.depth_weights[0, depth]
        prices = self._guide_weights.job_prices[0, depth, : is_free.shape[1]]
        own = np.where(is_free, self._children(depth, len(prices)) - prices, np.float32(1e30))
        best, origins = own.min(axis=1), layer.free[:, 0]
        so_far = _floats(layer.sums - layer.sums[0]) + _floats(origins - origins[0]) * tick
        bases = ((so_far + warp_sum(prices * is_free) + best) * scale).clip(-1e9, 1e9)
        steps = np.minimum((own - best[:, None]) * is_free * scale, _MOST_STEPS)
        return np.trunc(bases).astype(float)[:, None] + np.trunc(steps)

    def _children(self, depth: int, slots: int) -> np.ndarray:
        """`child_guides`, with its floats added in the same order."""
        problem, layer, jobs = self._problem, self._layer, self._jobs[:slots]
        _, crowding, gap, bound, _ = self._guide_weights.depth_weights[0, depth]
        origins, times = layer.free[:, :1], _floats(problem.times[jobs].T)
        free = _floats(layer.free - origins).T[..., None]  # (machines, nodes, 1)
        if problem.setups:
            setups = problem.setups.between(layer.last[:, None], jobs).transpose(2, 0, 1)
            free = free + _floats(setups * (layer.last != NO_JOB)[:, None])
        release = np.maximum(_floats(problem.earliest[jobs]) - _floats(origins), 0)
        freed = _pass_in_floats(problem.shop, free, times, release)
        lacks = np.maximum(freed[:-1] + gap - freed[1:], 0)
        lacks = np.concatenate([np.maximum(-freed[:1], 0), lacks])
        fronts = (freed * self._guide_weights.machine_weights[0, depth, :, None, None]).cumsum(
            axis=0
        )
        own = np.zeros_like(freed[-1])
        if problem.objective.is_sum:
            late = np.maximum(freed[-1] - (_floats(problem.due[jobs]) - _floats(origins)), 0)
            own = late * _floats(problem.weights[jobs])
        if bound:
            rests = self._guide_weights.rests[0] - problem.times[self._jobs[layer.slots]].sum(
                axis=1
            )
            bounds = freed + _floats(rests).T[..., None] - times[:, None]
            own += bounds.max(axis=0, initial=0) * bound
        return own + fronts[-1] + (lacks * lacks).cumsum(axis=0)[-1] * crowding


def _floats(values: np.ndarray) -> np.ndarray:
    return values.astype(np.float32)


def _pass_in_floats(shop: Shop, free: np.ndarray, times: np.ndarray, end: np.ndarray) -> np.ndarray:
    """When each machine is freed. Machines are the first axis."""
    starts = np.empty((len(times) + 1, *end.shape), np.float32)
    for machine, time in enumerate(times):
        starts[machine] = np.maximum(end, free[machine])
        starts[-1] = end = starts[machine] + time
    if shop is Shop.NO_WAIT:
        starts[0], starts[1:] = end - times.cumsum(axis=0)[-1], times[:, None]
        return starts.cumsum(axis=0)[1:]
    return starts[1:] if shop is Shop.BLOCKING else starts[:-1] + times[:, None]
