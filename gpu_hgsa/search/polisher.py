"""Where a population of orders is dispatched, searches the best plan's list between generations."""

from dataclasses import replace
from typing import Any

import numpy as np

from gpu_hgsa.backends.interface import AnySweep, Backend, Chains
from gpu_hgsa.model.evaluator.dispatch import member_of
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.search.annealing import step_seconds
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.lists.sweeps import list_sweep, tabu_sweep
from gpu_hgsa.search.pacing import Pace, Pacer
from gpu_hgsa.search.tuning import choose_tuning

MOST_TIMES = 10**5  # jobs × machines: beyond that, orders gain more in the time
_USUAL, _AT_LAST, _LAST_PART = 0.04, 0.85, 0.15  # shares of the time
_SMALL = 250  # operations: with fewer, orders soon stop gaining, and walls between optima are high
_WARMTH = 0.05


class Polisher:
    def __init__(
        self, backend: Backend, pacer: Pacer, incumbent: Incumbent, notes: dict[str, Any]
    ) -> None:
        self._lists = replace(backend.problem, by_operations=True)
        self._backend, self._pacer = backend.host.for_problem(self._lists), pacer
        self._budget, self._incumbent = pacer.budget, incumbent
        self._tuning = choose_tuning(self._backend, self._budget, {})
        self._smallness = max(_SMALL / self._lists.length, 1)
        self._pace = Pace(step_seconds(self._lists) * self._backend.slowness)
        self._credit, self._rested_at = 0.0, self._budget.seconds
        self._chains: Chains | None = None
        self._source = notes.get("source", 0)  # the best order's cost when the chains set out
        if "plans" in notes:
            best, current = np.array(notes["plans"], np.int32)
            self._offer(best)
            self._chains = self._chains_from(best)
            self._chains.current[:] = current

    def notes(self) -> dict[str, Any]:
        if not (self._chains and self._incumbent.polished):
            return {}
        plans = member_of(self._lists, self._incumbent.polished[1]), self._chains.current[0]
        return {"source": self._source, "plans": [plan.tolist() for plan in plans]}

    def work(self, key: int) -> None:
        """Call it after each generation. It may raise Finished."""
        budget = self._budget
        if budget.timed:
            is_last_part = budget.progress > 1 - _LAST_PART
            share = _AT_LAST if is_last_part else min(_USUAL * self._smallness**2, 0.5)
            self._credit += (budget.seconds - self._rested_at) * share / (1 - share)
            launches = self._pacer.launches(self._pace, seconds=self._credit)
        else:
            launches = self._pacer.launches(self._pace, 0, self._tuning.generation_steps // 4)
        began = budget.seconds
        if self._credit >= 0 and not self._incumbent.is_settled:
            chains, sweep, before = self._set_out(), self._sweep(), self._incumbent.least
            for steps in launches:
                self._backend.anneal(chains, key, steps, sweep)
                if chains.best.costs.min() < before:  # ties too, or the launches' cuts would count
                    self._offer(chains.best.orders[chains.best.costs.argmin()].copy())
        self._rested_at = budget.seconds
        self._credit -= (self._rested_at - began) * budget.timed

    def _sweep(self) -> AnySweep:
        if self._lists.method("moves") == "tabu":
            return tabu_sweep(self._lists, self._tuning)
        return list_sweep(
            self._backend, self._tuning, self._budget, self._incumbent, _WARMTH, False
        )

    def _set_out(self) -> Chains:
        """From each new best order, unless polishing is far ahead of the orders."""
        incumbent = self._incumbent
        if self._chains is None or incumbent.cost < self._source:
            if incumbent.polished and 1.01 * incumbent.least < incumbent.cost:
                plan = member_of(self._lists, incumbent.polished[1])
            else:
                self._offer(plan := member_of(self._lists, Solution(incumbent.order)))
            self._chains, self._source = self._chains_from(plan), incumbent.cost
        return self._chains

    def _chains_from(self, plan: np.ndarray) -> Chains:
        backend = self._backend
        plans = np.tile(plan, (backend.chains if self._budget.timed else 1, 1))
        return backend.start_chains(backend.scored(plans), backend.new_counters(len(plans)))

    def _offer(self, plan: np.ndarray) -> None:
        self._incumbent.offer_plan(
            self._lists.solution(plan), int(self._backend.costs(plan[None])[0])
        )
