"""Refutes ever higher trial makespans, each by an exhaustive search.

A trial's nodes grow about exponentially with its target. Each rung aims at a few times the nodes of
the last, so that all before it cost less than it does.
"""

import math
import time
from dataclasses import asdict, dataclass
from typing import Any

from gpu_hgsa.backends.interface import LANES, Backend
from gpu_hgsa.backends.reference.costs import cost_of
from gpu_hgsa.backends.walks import Walks
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.proofs.method import Method

_GROWTH = 4  # from rung to rung
_PATIENCE = 5  # a trial that takes this many times its forecast is given up for a lower one
_FEW_NODES = 300  # cost less than a launch's Python
_REPEATABLE_WALKERS = 4


@dataclass
class _Rungs:
    target: int = 0  # of the trial under way
    ceiling: int = 0  # its first target
    visited: int = 0  # by it
    last_nodes: int = _FEW_NODES  # of the last trial that ended
    stride: int = 0  # ticks by which that one raised the bound
    slope: float = 0  # of log(nodes) over ticks
    failed_target: int = 0  # of the last trial that was given up
    failed_nodes: int = 0


class Ladder(Method):
    def __init__(
        self, backend: Backend, incumbent: Incumbent, timed: bool, notes: dict[str, Any]
    ) -> None:
        self._backend, self._incumbent, self._timed = backend, incumbent, timed
        problem, walkers = backend.problem, backend.cores if timed else _REPEATABLE_WALKERS
        self._rungs = _Rungs(**notes.get("rungs", {}))
        self._walks = Walks(problem.jobs, walkers, notes.get("walks", ()))
        self._walks.ceiling = self._rungs.ceiling
        self._node_seconds = 2e-8 + problem.machines * (1 + -(-problem.jobs // LANES)) * 1.5e-9
        self._node_seconds *= backend.slowness if timed else 1
        self._nodes_timed = _FEW_NODES

    def notes(self) -> dict[str, Any]:
        return {"rungs": asdict(self._rungs), "walks": self._walks.saved()}

    def seconds_to(self, goal: int) -> float:
        nodes, visited = self._forecast(goal - 1), self._rungs.visited
        is_last = self._rungs.target >= goal - 1
        nodes = max(nodes - visited, visited / 8) if is_last else max(nodes, 2 * visited)
        return nodes * self._node_seconds

    def step(self, goal: int, seconds: float, seconds_left: float) -> float:
        rungs, walks, incumbent = self._rungs, self._walks, self._incumbent
        # What was ruled out for one target is ruled out for any lower one.
        rungs.target = min(rungs.target, goal - 1)
        if rungs.target < incumbent.lower_bound:
            walks.stop()
        elif rungs.target > incumbent.lower_bound and rungs.visited > self._allowance():
            rungs.failed_target, rungs.failed_nodes = rungs.target, rungs.visited
            walks.stop()
        if walks.are_done:
            rungs.visited, target = 0, self._next_target(goal, seconds_left / self._node_seconds)
            if target < incumbent.lower_bound:
                return 0
            rungs.target = rungs.ceiling = target
            walks.start(target)

        # A young trial goes in short launches, between which its work spreads over the walkers.
        nodes = min(seconds / self._node_seconds, self._allowance() / 8 + rungs.visited / 4)
        began = time.perf_counter()
        found = self._backend.explore(walks, rungs.target, 1 + int(nodes / len(walks.depths)))
        if self._timed:  # the mean over all launches, since a single one can be far out
            self._nodes_timed += (cost := found.nodes + _FEW_NODES)
            excess = time.perf_counter() - began - cost * self._node_seconds
            self._node_seconds += excess / self._nodes_timed
        rungs.visited += found.nodes
        if found.order is not None:
            incumbent.offer(found.order, cost_of(self._backend.problem, found.order))
            rungs.target = min(rungs.target, incumbent.cost - 1)
        if walks.are_done:
            self._climb()
        walks.share_out()
        return (found.nodes + _FEW_NODES) * self._node_seconds

    def _forecast(self, target: int) -> float:
        """Of a trial's nodes."""
        ticks = target + 1 - self._incumbent.lower_bound
        return self._rungs.last_nodes * math.exp(min(self._rungs.slope * ticks, 50))

    def _allowance(self) -> float:
        rungs = self._rungs
        return _PATIENCE * max(self._forecast(rungs.target), 2 * rungs.last_nodes)

    def _next_target(self, goal: int, nodes_left: float) -> int:
        """Below the bound if no trial would end in time."""
        rungs, bound = self._rungs, self._incumbent.lower_bound
        stride = 2.0 * rungs.stride or (goal - bound) / 8
        if rungs.slope:
            room = 0.7 * nodes_left / rungs.last_nodes
            if room < 1:
                return bound - 1
            # The last rung takes all the time that is left.
            stride = min(
                stride, math.log(room if room < 2 * _GROWTH**1.5 else _GROWTH) / rungs.slope
            )
            if goal - bound < 2.5 * stride and self._forecast(goal - 1) < nodes_left:
                stride = goal - bound
        if bound <= rungs.failed_target and rungs.failed_nodes > _GROWTH * rungs.last_nodes:
            stride = min(stride, (rungs.failed_target + 1 - bound) // 2)
        return min(bound + max(round(stride), 1), goal) - 1

    def _climb(self) -> None:
        rungs = self._rungs
        if (stride := rungs.target + 1 - self._incumbent.lower_bound) > 0:
            nodes = max(rungs.visited, _FEW_NODES)
            slope = max(math.log(nodes / rungs.last_nodes), 0) / stride
            rungs.slope = (rungs.slope + 2 * slope) / 3 if rungs.slope else slope
            rungs.last_nodes, rungs.stride, rungs.visited = nodes, stride, 0
            self._incumbent.raise_bound(rungs.target + 1)
