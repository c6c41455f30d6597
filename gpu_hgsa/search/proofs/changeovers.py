"""The least time on setups, for a few operations with any routes, by dynamic programming.

Setups don't depend on when work is done. So of all lists that have reached the same operations,
and left each machine on the same family, only the cheapest counts.
"""

from collections.abc import Iterator

import numpy as np

from gpu_hgsa.model.evaluator.costs import cost_of
from gpu_hgsa.model.evaluator.timing import NO_JOB
from gpu_hgsa.model.objectives import SETUPS
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.search.proofs.plans import Plans
from gpu_hgsa.search.proofs.stepwise import Stepwise

_MOST_LISTS = 30_000  # of one length


class Changeovers(Stepwise):
    note = "changeover_steps"
    step_seconds = 2e-3

    @staticmethod
    def suits(problem: Problem) -> bool:
        return problem.objective is SETUPS and Plans.suits(problem)

    def bounds(self) -> Iterator[int]:
        problem, routes, setups = self._problem, self._problem.routes, self._problem.setups
        assert setups is not None
        job_of, used = routes.job_of[routes.operation_of], np.unique(routes.machines)
        plans, spent = np.empty((1, 0), np.int32), np.zeros(1, np.int64)
        # Each job's next operation, and then each machine's family.
        states = np.append(routes.firsts[:-1], np.full(len(used), NO_JOB)).astype(np.int16)[None]
        while plans.shape[1] < problem.length:
            if len(plans) > _MOST_LISTS:
                return
            parents, options = np.nonzero(states[:, job_of] == routes.operation_of)
            jobs, machines, rows = job_of[options], routes.machines[options], range(len(options))
            states, columns = states[parents], problem.jobs + used.searchsorted(machines)
            previous, families = states[rows, columns], setups.families[jobs]
            changes = setups.tables[setups.table_of[machines], previous, families]
            spent = spent[parents] + changes * (previous != NO_JOB)
            states[rows, jobs] += 1
            states[rows, columns] = families
            ranked = np.lexsort((spent, *states.T))
            kept = ranked[np.append(True, np.diff(states[ranked], axis=0).any(axis=1))]
            plans = np.column_stack([plans[parents[kept]], options[kept]]).astype(np.int32)
            states, spent = states[kept], spent[kept]
            yield int(spent.min())
        plan = plans[spent.argmin()]
        if (cost := cost_of(problem, problem.solution(plan))) < self._incumbent.cost:
            self._incumbent.offer(plan, cost)
