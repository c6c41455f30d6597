"""By how much each operation of fixed sequences should shift, as a linear program.

Every constraint is a least difference between two columns, so optima are whole ticks. Where hours
or prices change, an operation stays within its spells, in which all is linear.
"""

from itertools import pairwise
from typing import Any

import numpy as np

from gpu_hgsa.model.evaluator.held import HeldPlan
from gpu_hgsa.model.objectives import (
    EARLINESS,
    ENERGY_COST,
    FLOWTIME,
    LATE_JOBS,
    MAKESPAN,
    TARDINESS,
    Objective,
)
from gpu_hgsa.model.rules.hours import Hours
from gpu_hgsa.model.rules.rule import UNLIMITED
from gpu_hgsa.search.proofs.simplex import new_highs, run


class Shifting:
    """Columns are each operation's shift, the makespan, and each job's tardiness and −earliness."""

    def __init__(self, plan: HeldPlan, *, goes_later: bool) -> None:
        """That says to which spell a moment belongs that lies between two."""
        self._plan, self._problem, self._goes_later = plan, (problem := plan.problem), goes_later
        length, jobs = problem.length, problem.jobs
        self._lasts, self._makespan = problem.routes.firsts[1:] - 1, length
        self._tardiness, self._earliness = length + 1 + np.arange(2 * jobs).reshape(2, -1)
        self._least, self._most = (
            np.zeros(length + 1 + 2 * jobs),
            np.full(length + 1 + 2 * jobs, np.inf),
        )
        self._least[:length], self._most[length] = -np.inf, problem.latest_end
        self._least[self._earliness], self._most[self._earliness] = -np.inf, 0
        self._rows: list[tuple[Any, Any, Any]] = []
        self._keep_turns()
        self._keep_routes()
        self._keep_spells()
        self._follow_ends()

    def best(self, objectives: list[Objective], kept: list[Objective], seconds: float) -> Any:
        """Shifts for these in rank, with those `kept` no worse. None if none were found in time."""
        later, earlier, least = (np.concatenate(x) for x in zip(*self._rows, strict=True))
        highs, count, length = new_highs(), len(self._least), self._problem.length
        highs.setOptionValue("time_limit", max(seconds, 1e-3))
        highs.addVars(count, self._least, self._most)
        columns, signs = np.column_stack([later, earlier]).ravel(), np.tile([1.0, -1], len(least))
        firsts, most = 2 * np.arange(len(least)), np.full(len(least), np.inf)
        highs.addRows(len(least), least, most, len(columns), firsts, columns, signs)
        values, found = self._as_it_stands(), None
        for objective in kept:
            self._keep(highs, objective, values)
        for rank in [*objectives, None]:  # at last, nothing waits in vain
            if (costs := self._costs(rank)).any():
                highs.changeColsCost(count, np.arange(count), costs)
                if not run(highs):
                    break
                values = np.array(highs.getSolution().col_value)
                found = np.floor(values[:length] + 1e-3).astype(np.int64)  # which keeps every row
            if rank:
                self._keep(highs, rank, values)
        return found

    def _at_least(self, later: Any, earlier: Any, difference: Any) -> None:
        self._rows.append(np.broadcast_arrays(later, earlier, difference))  # type: ignore[arg-type]

    def _keep_turns(self) -> None:
        plan, steps = self._plan, self._problem.steps
        set_up, is_first = plan.begins - plan.setups, np.diff(plan.machines[plan.turns], prepend=-1)
        firsts, at = plan.turns[is_first > 0], np.flatnonzero(is_first == 0)
        self._least[firsts] = steps.first_free[plan.machines[firsts]] - set_up[firsts]
        earlier, later = plan.turns[at - 1], plan.turns[at]
        self._at_least(later, earlier, (plan.begins + plan.times)[earlier] - set_up[later])
        makers = self._room_makers()[earlier]
        makers, later = (x[(makers >= 0) & (makers != later)] for x in (makers, later))
        made = steps.hours.worked(plan.machines[later], plan.starts[makers])
        self._at_least(later, makers, (made - set_up[later]).clip(max=0))

    def _room_makers(self) -> np.ndarray:
        """Whose start lets each leave its machine, if a buffer's places are used in turn."""
        plan, routes = self._plan, self._problem.routes
        buffers, found = self._problem.steps.buffers[plan.options], np.full(len(routes), -1)
        is_entered = (routes.step_of > 0) & (buffers[:, 0] != UNLIMITED)
        for first, end in np.unique(buffers[is_entered], axis=0).tolist():
            own = np.flatnonzero(is_entered & (buffers == (first, end)).all(axis=1))
            own = own[plan.starts[own].argsort(kind="stable")]
            found[own[end - first :] - 1] = own[: max(len(own) - (end - first), 0)]
        return found

    def _keep_routes(self) -> None:
        plan, problem, steps = self._plan, self._problem, self._problem.steps
        firsts, later = problem.routes.firsts[:-1], np.flatnonzero(problem.routes.step_of)
        self._least[firsts] = np.maximum(
            self._least[firsts], problem.earliest - plan.starts[firsts]
        )
        waited, options = plan.starts[later] - plan.ends[later - 1], plan.options[later - 1]
        self._at_least(later, later - 1, steps.waits[options] - waited)
        is_hurried, spare = (
            steps.longest_waits[options] < steps.never,
            waited - steps.longest_waits[options],
        )
        self._at_least(later[is_hurried] - 1, later[is_hurried], spare[is_hurried])
        for job, others in steps.predecessors.items():
            lasts = self._lasts[others]
            self._at_least(firsts[job], lasts, plan.ends[lasts] - plan.starts[firsts[job]])

    def _keep_spells(self) -> None:
        plan, hours, draws = self._plan, self._problem.rule(Hours), self._problem.draws
        for machine in np.unique(plan.machines).tolist():
            own = np.flatnonzero(plan.machines == machine)
            begins, ends = plan.begins[own], (plan.begins + plan.times)[own]
            if hours:
                calendar = [*pairwise(hours.firsts)][hours.calendar_of[machine]]
                for ticks in begins, np.maximum(ends - 1, begins):  # the first and the last
                    self._within(own, ticks, hours.worked_before[slice(*calendar)], ticks, 1)
            if draws and draws.meter.prices:
                for moments in begins - plan.setups[own], begins, ends:
                    bounds = draws.meter.prices[machine].begins[1:]
                    self._within(own, moments, bounds, self._inside(moments), 0)

    def _within(self, own: Any, moments: Any, bounds: Any, inside: Any, margin: int) -> None:
        """Keeps the `moments` between those of the `bounds` that lie around a tick `inside`."""
        bounds = np.concatenate([[-np.inf], bounds, [np.inf]])
        above = bounds.searchsorted(inside, "right")
        self._least[own] = np.maximum(self._least[own], bounds[above - 1] - moments)
        self._most[own] = np.minimum(self._most[own], bounds[above] - margin - moments)

    def _inside(self, moments: np.ndarray) -> np.ndarray:
        return moments - (not self._goes_later)

    def _follow_ends(self) -> None:
        problem, ends = self._problem, self._plan.ends[self._lasts]
        self._at_least(self._makespan, self._lasts, ends)
        if TARDINESS in problem.objectives:
            self._at_least(self._tardiness, self._lasts, ends - problem.due)
        if problem.wanted_ends is not None:
            self._at_least(self._lasts, self._earliness, problem.wanted_ends - ends)

    def _as_it_stands(self) -> np.ndarray:
        problem, values = self._problem, np.zeros(len(self._least))
        values[self._makespan] = (ends := self._plan.ends[self._lasts]).max()
        if TARDINESS in problem.objectives:
            values[self._tardiness] = (ends - problem.due).clip(min=0)
        if problem.wanted_ends is not None:
            values[self._earliness] = (ends - problem.wanted_ends).clip(max=0)
        return values

    def _keep(self, highs: Any, objective: Objective, values: np.ndarray) -> None:
        """No worse than at those values."""
        if objective is LATE_JOBS:
            slack = self._problem.due - self._plan.ends[self._lasts]
            own = self._lasts[is_in_time := values[self._lasts] <= slack + 1e-3]
            most = np.minimum(self._most[own], slack[is_in_time])
            highs.changeColsBounds(len(own), own, self._least[own], most)
        elif (columns := np.flatnonzero(costs := self._costs(objective))).size:
            highs.addRow(-np.inf, costs @ values, len(columns), columns, costs[columns])

    def _costs(self, objective: Objective | None) -> np.ndarray:
        """Of a tick more in each column."""
        costs, weights = np.zeros(len(self._least)), self._problem.weights
        if objective is None:
            costs[: self._problem.length] = 1
        elif objective.is_metered:
            costs[self._plan.turns] = self._slopes(is_priced=objective is ENERGY_COST)
        elif objective is MAKESPAN:
            costs[self._makespan] = 1
        elif objective in (FLOWTIME, TARDINESS):
            costs[self._lasts if objective is FLOWTIME else self._tardiness] = weights
        elif objective is EARLINESS:
            costs[self._earliness] = -weights
        return costs / (np.abs(costs).max() or 1)

    def _slopes(self, *, is_priced: bool) -> np.ndarray:
        """In the order of the turns. A machine that is off in a gap is taken to stay so."""
        assert self._problem.draws is not None
        runs, meter = self._plan.runs, self._problem.draws.meter
        moments = np.array([runs.begins - runs.setups, runs.begins, runs.ends])
        prices = np.ones(moments.shape)
        for machine in np.unique(runs.machines).tolist() if is_priced else ():
            own = runs.machines == machine
            prices[:, own] = meter.prices[machine].at(self._inside(moments[:, own]))
        is_later = np.diff(runs.machines, prepend=-1) == 0
        has_gap = is_later | (meter.last_ends[runs.machines] >= 0)
        before = meter.idle[runs.machines] * (has_gap & ~self._plan.readings.is_off)
        after, setup = np.roll(before * is_later, -1), meter.setup[runs.machines]
        return (prices * [before - setup, setup - runs.powers, runs.powers - after]).sum(axis=0)
