"""A list with holds: its times, what it draws, and its cost."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from gpu_hgsa.model.energy.meter import Readings, Runs
from gpu_hgsa.model.evaluator.outcomes import outcome_of
from gpu_hgsa.model.evaluator.plant import visits_of
from gpu_hgsa.model.objectives import Objective
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.ranking import OVERRUN


class HeldPlan:
    """Each array has an entry for each operation. It raises Unworkable."""

    def __init__(self, problem: Problem, member: np.ndarray) -> None:
        self.problem, routes = problem, problem.routes
        self.plan, self.holds = member[: problem.length], member[problem.length :]
        visits, positions = (
            visits_of(problem, self.plan, self.holds),
            problem.items(member).argsort(),
        )
        rows = [(x.start, x.end, x.begin, x.soonest, x.changeover) for x in visits]
        self.starts, self.ends, self.begins, self._soonest, self.changeovers = np.array(
            rows, np.int64
        )[positions].T
        self.options = self.plan[positions]
        self.machines, self.times = routes.machines[self.options], routes.times[self.options]
        self.setups = self.changeovers + problem.steps.setups[self.options]
        self.turns = np.lexsort((positions, self.machines))  # operations, machine by machine

    @property
    def member(self) -> np.ndarray:
        return np.append(self.plan, self.holds).astype(np.int32)

    @cached_property
    def binding_holds(self) -> np.ndarray:
        """0 for those that hold nothing back."""
        own = self.problem.steps.hours.worked(self.machines, self.holds)
        return np.where((own == self.begins) & (own > self._soonest), self.holds, 0)

    @cached_property
    def gaps(self) -> np.ndarray:
        """Before each one's setup, in working time."""
        draws, turns = self.problem.draws, self.turns
        set_ups, machines = (self.begins - self.setups)[turns], self.machines[turns]
        firsts = draws.meter.last_ends[machines] if draws else -1
        since = np.where(
            np.diff(machines, prepend=-1), firsts, np.roll((self.begins + self.times)[turns], 1)
        )
        return np.where(since < 0, 0, set_ups - since)[turns.argsort()]

    @cached_property
    def runs(self) -> Runs:
        """In the order of the `turns`, like the next."""
        assert self.problem.draws is not None
        powers, ends = self.problem.draws.powers[self.options], self.begins + self.times
        return Runs(
            *np.array([self.machines, powers, self.setups, self.begins, ends])[:, self.turns]
        )

    @cached_property
    def readings(self) -> Readings:
        assert self.problem.draws is not None
        return self.problem.draws.meter.read(self.runs)

    @cached_property
    def values(self) -> dict[Objective, int]:
        """Of each objective in the ranking."""
        problem, routes = self.problem, self.problem.routes
        ends, setups = self.ends[routes.firsts[1:] - 1], routes.by_job(self.changeovers)
        outcome = outcome_of(problem, np.arange(problem.jobs), ends, setups)
        if draws := problem.draws:
            energy, cost = (x.ravel() for x in self.readings[:2])
            outcome = replace(outcome, energy=energy, energy_cost=np.append(cost, draws.rebate))
        return {x: int(x.total(outcome, problem.weights)) for x in problem.ranking.objectives}

    @property
    def cost(self) -> int:
        problem = self.problem
        if (
            problem.deadline is not None
            and (overrun := int(self.ends.max()) - problem.deadline) > 0
        ):
            return OVERRUN + overrun
        return int(problem.ranking.cost([*self.values.values()], problem.changes(self.plan)))
