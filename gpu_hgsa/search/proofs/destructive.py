"""A destructive bound: it refutes ever higher trial makespans, each by an exhaustive search.

A trial's nodes grow about exponentially with its target. Each aims at a few times the nodes of the
last, so that all before it cost less than it does.
"""

import math
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from typing import Any

from gpu_hgsa.backends.interface import LANES, Backend
from gpu_hgsa.backends.interface.walks import DONE, Walks, can_explore
from gpu_hgsa.model.evaluator.costs import cost_of
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.search.proofs.method import Method

_GROWTH, _GPU_GROWTH = 4, 10  # from trial to trial
_LEAST_QUOTA, _GPU_LEAST_QUOTA = 0.02, 0.3  # of a full one, while few walkers have work
_PATIENCE = 5  # a trial that takes this many times its expected nodes is given up for a lower one
_HOPELESS = 100  # times the nodes that are left, to pass the bound of another method
_FEW_NODES = 300  # cost less than a launch's Python
_FILLS_A_GPU = 100_000  # nodes in a trial
_FEWEST_ON_A_GPU = 1000  # for each walker in a launch, which then outlasts the sharing out
_REPEATABLE_WALKERS = 4
_MOST_STACK_BYTES = 2**23  # in all, since they go to the device and back at each launch


@dataclass
class _Trials:
    reached: int = 0  # the bound that they have shown; other methods may know a higher one
    target: int = 0  # of the trial under way
    ceiling: int = 0  # its first target
    visited: int = 0  # by it
    last_nodes: int = _FEW_NODES  # of the last trial that ended
    stride: int = 0  # ticks by which that one raised the bound
    slope: float = 0  # of log(nodes) over ticks
    failed_target: int = 0  # of the last trial that was given up
    failed_nodes: int = 0


class DestructiveBound(Method):
    @staticmethod
    def suits(problem: Problem) -> bool:
        return can_explore(problem)

    def _take_up(self, notes: dict[str, Any]) -> None:
        self._timed = self._pacer.budget.timed
        self._trials = _Trials(**{"reached": self._incumbent.lower_bound} | notes.get("rungs", {}))
        self._settle_on(self._backend if self.fills_a_gpu else self._host, notes.get("walks", ()))

    @property
    def fills_a_gpu(self) -> bool:
        """Smaller trials are over before they have spread. Nor may a run that must repeat."""
        return self._timed and max(self._trials.last_nodes, self._trials.visited) > _FILLS_A_GPU

    def _settle_on(self, device: Backend, saved: Sequence[str | None] = ()) -> None:
        problem, self._device = self._problem, device
        fitting = _MOST_STACK_BYTES // (problem.jobs * (12 + problem.jobs // 8))
        walkers = min(device.chains, fitting) if self._timed else _REPEATABLE_WALKERS
        self._walks = Walks(problem.jobs, walkers, saved)
        self._walks.ceiling = self._trials.ceiling
        self._node_seconds = 2e-8 + problem.machines * (1 + -(-problem.jobs // LANES)) * 1.5e-9
        self._node_seconds *= device.slowness / walkers if self._timed else 1
        self._nodes_timed, is_gpu = _FEW_NODES, device is not self._host
        self._growth = _GPU_GROWTH if is_gpu else _GROWTH
        self._fewest = _FEWEST_ON_A_GPU * walkers * is_gpu
        self._least_quota = _GPU_LEAST_QUOTA if is_gpu else _LEAST_QUOTA

    def notes(self) -> dict[str, Any]:
        return {"rungs": asdict(self._trials), "walks": self._walks.saved()}

    def seconds_to(self, goal: int) -> float:
        nodes, visited = self._expected_nodes(goal - 1), self._trials.visited
        is_last = self._trials.target >= goal - 1
        nodes = max(nodes - visited, visited / 8) if is_last else max(nodes, 2 * visited)
        return nodes * self._node_seconds

    def step(self, goal: int, seconds: float, seconds_left: float) -> float:
        if self.fills_a_gpu and self._device is not self._backend:
            self._settle_on(self._backend, self._walks.saved())
        trials, walks, incumbent = self._trials, self._walks, self._incumbent
        # What was ruled out for one target is ruled out for any lower one.
        trials.target = min(trials.target, goal - 1)
        if trials.target < trials.reached:
            walks.stop()
        elif trials.target > trials.reached and trials.visited > self._allowance():
            trials.failed_target, trials.failed_nodes = trials.target, trials.visited
            walks.stop()
        if walks.are_done:
            trials.visited, target = 0, self._next_target(goal, seconds_left / self._node_seconds)
            if target < trials.reached:
                return 0
            trials.target = trials.ceiling = target
            walks.start(target)

        # A young trial goes in short launches, between which its work spreads over the walkers.
        young = max(self._allowance() / 8 + trials.visited / 4, self._fewest)
        nodes = min(seconds / self._node_seconds, young)
        busy, began = (walks.depths != DONE).mean(), self._pacer.budget.seconds
        quota = 1 + int(nodes / len(walks.depths) * min(2 * busy + self._least_quota, 1))
        found = self._device.explore(walks, trials.target, quota)
        # The mean over all launches that fill the device, since a single one can be far out.
        if self._timed and 2 * found.nodes >= min(self._fewest, nodes):
            self._nodes_timed += (cost := found.nodes + _FEW_NODES)
            excess = self._pacer.budget.seconds - began - cost * self._node_seconds
            self._node_seconds += excess / self._nodes_timed
        trials.visited += found.nodes
        if found.order is not None:
            incumbent.offer(found.order, cost_of(self._problem, Solution(found.order)))
            trials.target = min(trials.target, incumbent.cost - 1)
        if walks.are_done:
            self._climb()
        walks.share_out()
        return (found.nodes + _FEW_NODES) * self._node_seconds

    def _expected_nodes(self, target: int) -> float:
        """Of a trial's nodes."""
        ticks = target + 1 - self._trials.reached
        return self._trials.last_nodes * math.exp(min(self._trials.slope * ticks, 50))

    def _allowance(self) -> float:
        trials = self._trials
        return _PATIENCE * max(self._expected_nodes(trials.target), 2 * trials.last_nodes)

    def _next_target(self, goal: int, nodes_left: float) -> int:
        """Below the bound if no trial would end in time."""
        trials, bound = self._trials, self._trials.reached
        stride = 2.0 * trials.stride or (goal - bound) / 8
        if trials.slope:
            room = 0.7 * nodes_left / trials.last_nodes
            if (
                room < 1
                or self._expected_nodes(self._incumbent.lower_bound) > _HOPELESS * nodes_left
            ):
                return bound - 1
            # The last trial takes all the time that is left.
            stride = min(
                stride,
                math.log(room if room < 2 * self._growth**1.5 else self._growth) / trials.slope,
            )
            if goal - bound < 2.5 * stride and self._expected_nodes(goal - 1) < nodes_left:
                stride = goal - bound
        if bound <= trials.failed_target and trials.failed_nodes > _GROWTH * trials.last_nodes:
            stride = min(stride, (trials.failed_target + 1 - bound) // 2)
        return min(bound + max(round(stride), 1), goal) - 1

    def _climb(self) -> None:
        trials = self._trials
        if (stride := trials.target + 1 - trials.reached) > 0:
            nodes = max(trials.visited, _FEW_NODES)
            slope = max(math.log(nodes / trials.last_nodes), 0) / stride
            trials.slope = (trials.slope + 2 * slope) / 3 if trials.slope else slope
            trials.last_nodes, trials.stride, trials.visited = nodes, stride, 0
            trials.reached += stride
            self._incumbent.raise_bound(trials.reached)
