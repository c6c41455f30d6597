"""Branch and bound over all plans of a few operations, under any objectives, a batch at a time.

Operations are listed as they start, so each plan comes up once, and nothing later starts sooner.
Longest waits and buffers are left aside, so where a plant has them, its bound may fall short.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from gpu_hgsa.model.evaluator.costs import cost_of, totals
from gpu_hgsa.model.objectives import MAKESPAN
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.search.proofs.method import Method

_MOST_OPERATIONS = 36
_BATCH = 512  # nodes
_STEP_SECONDS = 2e-3


@dataclass(frozen=True)
class _Nodes:
    """Each array has a row for each node."""

    plans: np.ndarray  # so far
    nexts: np.ndarray  # each job's next operation
    ready: np.ndarray  # by job
    free: np.ndarray  # by machine, in its working time
    families: np.ndarray  # by machine
    setups: np.ndarray  # by job
    clock: np.ndarray  # the last start × _MOST_OPERATIONS + its job, which orders equal starts

    def __getitem__(self, rows: np.ndarray | slice) -> "_Nodes":
        return _Nodes(*(array[rows] for array in vars(self).values()))


class Plans(Method):
    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.by_operations and problem.length <= _MOST_OPERATIONS

    def _take_up(self, notes: dict[str, Any]) -> None:
        problem = self._problem
        self._start(notes.get("ceiling", self._incumbent.cost))
        # A run that must repeat takes the same steps again.
        self._steps_due = 0 if self._pacer.budget.timed else notes.get("steps", 0)
        routes = problem.routes
        # [operation, machine]: the work from there on that can go nowhere else
        is_bound = (np.diff(routes.first_options) == 1)[:, None]
        own = np.eye(problem.machines, dtype=np.int64)[routes.machines[routes.first_options[:-1]]]
        work = np.pad(own * is_bound * routes.least[:, None], ((0, 1), (0, 0)))
        self._loads = work[::-1].cumsum(axis=0)[::-1]
        self._follows = np.zeros((problem.jobs, problem.jobs), bool)  # [later, earlier]
        for later, earlier in problem.steps.predecessors.items():
            self._follows[later, earlier] = True

    def notes(self) -> dict[str, Any]:
        return {"ceiling": self._first_ceiling, "steps": max(self._steps, self._steps_due)}

    def seconds_to(self, goal: int) -> float:
        return max(self._problem.length, 2 * self._steps, 2 * self._steps_due) * _STEP_SECONDS

    def step(self, goal: int, seconds: float, seconds_left: float) -> float:
        while self._steps < self._steps_due:
            self._take_step()
            self._pacer.check(repeatable=False)
        if self._incumbent.cost < self._ceiling:
            self._start(self._incumbent.cost)
        was_over = not self._stack
        self._take_step()
        return 0 if was_over else _STEP_SECONDS

    def _start(self, ceiling: int) -> None:
        problem, self._steps, self._steps_due = self._problem, 0, 0
        self._first_ceiling = self._ceiling = ceiling
        machines, jobs = np.zeros(problem.machines, np.int64), np.zeros(problem.jobs, np.int64)
        root = (
            jobs[:0],
            problem.routes.firsts[:-1],
            problem.earliest,
            machines,
            problem.steps.first_families,
            jobs,
            np.array(0),
        )
        self._stack = [_Nodes(*(array[None] for array in root))]

    def _take_step(self) -> None:
        self._steps += 1
        if self._stack:
            nodes = self._children(self._stack.pop())
            bounds = self._bounds(nodes)
            live = np.flatnonzero(bounds < self._ceiling)
            live = live[bounds[live].argsort(kind="stable")]
            if nodes.plans.shape[1] < self._problem.length:
                self._stack += [
                    nodes[live[at : at + _BATCH]] for at in range(0, len(live), _BATCH)
                ][::-1]
            elif live.size:
                self._ceiling = int(bounds[live[0]])
                plan = nodes.plans[live[0]].astype(np.int32)
                cost = cost_of(self._problem, self._problem.solution(plan))
                if cost < self._incumbent.cost:
                    self._incumbent.offer(plan, cost)
        if not self._stack:
            self._incumbent.raise_bound(self._ceiling)

    def _children(self, nodes: _Nodes) -> _Nodes:
        routes, steps = self._problem.routes, self._problem.steps
        job_of, is_open = routes.job_of[routes.operation_of], nodes.nexts < routes.firsts[1:]
        may_go = ~(is_open @ self._follows.T)
        parents, options = np.nonzero(
            (nodes.nexts[:, job_of] == routes.operation_of) & may_go[:, job_of]
        )
        jobs, machines, times = job_of[options], routes.machines[options], routes.times[options]
        families = steps.families[routes.operation_of[options]]
        changes = steps.changeovers(machines, nodes.families[parents, machines], families)
        set_up = nodes.free[parents, machines] + changes + steps.setups[options]
        begins = np.maximum(steps.hours.worked(machines, nodes.ready[parents, jobs]), set_up)
        ranks = steps.hours.clock(machines, begins) * _MOST_OPERATIONS + np.where(
            times > 0, jobs, 0
        )
        kept = np.flatnonzero(ranks >= nodes.clock[parents])
        new, rows, options = nodes[parents[kept]], np.arange(len(kept)), options[kept]
        jobs, machines, begins, times = jobs[kept], machines[kept], begins[kept], times[kept]
        ends = steps.hours.end(machines, begins, times)
        new.ready[rows, jobs], new.free[rows, machines] = (
            ends + steps.waits[options],
            begins + times,
        )
        new.ready[:] = np.maximum(new.ready, self._follows.T[jobs] * ends[:, None])
        new.nexts[rows, jobs] += 1
        new.families[rows, machines] = families[kept]
        new.setups[rows, jobs] += changes[kept]
        return replace(new, plans=np.column_stack([new.plans, options]), clock=ranks[kept])

    def _bounds(self, nodes: _Nodes) -> np.ndarray:
        """As if no job had to wait after its next step, and no machine either."""
        problem, routes, hours = self._problem, self._problem.routes, self._problem.steps.hours
        machines = np.arange(problem.machines)
        free = np.maximum(
            nodes.free, hours.worked(machines, nodes.clock[:, None] // _MOST_OPERATIONS)
        )
        ready = hours.worked(routes.machines, nodes.ready[:, routes.job_of[routes.operation_of]])
        soonest = hours.end(
            routes.machines, np.maximum(ready, free[:, routes.machines]), routes.times
        )
        soonest = np.minimum.reduceat(soonest, routes.first_options[:-1], axis=1)
        soonest += routes.work_left - routes.least
        soonest = np.where(np.arange(len(routes)) >= nodes.nexts[:, routes.job_of], soonest, 0)
        ends = np.maximum(np.maximum.reduceat(soonest, routes.firsts[:-1], axis=1), nodes.ready)
        ends = ends.clip(max=problem.horizon)
        values = totals(problem, np.arange(problem.jobs), ends, nodes.setups)
        loads = self._loads[nodes.nexts].sum(axis=1) - self._loads[routes.firsts[1:]].sum(axis=0)
        by_machine = (
            (hours.end(machines, free, loads) * (loads > 0)).max(axis=1).clip(max=problem.horizon)
        )
        parts = zip(problem.ranking.objectives, values, strict=True)
        return problem.ranking.cost(
            [np.maximum(x, by_machine) if each is MAKESPAN else x for each, x in parts]
        )
