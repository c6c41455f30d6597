"""Where jobs can overtake, anneals the best plan's machine sequences between generations."""

from typing import Any

from gpu_hgsa.backends.interface import Backend
from gpu_hgsa.backends.interface.polishing import TRIES, Polishing, unpacked
from gpu_hgsa.backends.randomness.noise import metropolis_allowances
from gpu_hgsa.model.evaluator.costs import cost_of
from gpu_hgsa.model.evaluator.dispatch import dispatch
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Pace, Pacer

MOST_TIMES = 10**5  # jobs × machines: beyond that, orders gain more in the time
_USUAL, _AT_LAST, _LAST_PART = 0.04, 0.85, 0.15  # shares of the time
_SMALL = 250  # operations: with fewer, orders soon stop gaining, and walls between optima are high
_GENERATION_VISITS = 4  # to each stage, if no clock paces it


class Polisher:
    def __init__(
        self, backend: Backend, pacer: Pacer, incumbent: Incumbent, notes: dict[str, Any]
    ) -> None:
        self._backend, self._pacer, self._incumbent = backend.host, pacer, incumbent
        self._problem, self._budget = backend.problem, pacer.budget
        self._count = self._backend.chains if self._budget.timed else 1
        self._smallness = max(_SMALL / self._problem.times.size, 1)
        warmth = 0.007 * min(self._smallness, 30) * self._problem.scales.noise
        self._allowances = metropolis_allowances(warmth * self._problem.tick_cost)
        self._pace = Pace(TRIES * self._problem.times.size * 2e-9 * self._backend.slowness)
        self._credit, self._rested_at = 0.0, self._budget.seconds
        self._walkers: Polishing | None = None
        self._source = notes.get("source", 0)  # the best order's cost when the walkers set out
        if "current" in notes:
            best, current = (Solution.of(notes[name]) for name in ("best", "current"))
            self._walkers = Polishing.of(current, notes["cost"], self._count)
            incumbent.offer_sequences(best, cost_of(self._problem, best))

    def notes(self) -> dict[str, Any]:
        if not (self._walkers and self._incumbent.polished):
            return {}
        return {
            "source": self._source,
            "cost": int(self._walkers.costs.min()),
            "current": unpacked(self._walkers.current[0]).sequences,
            "best": self._incumbent.polished[1].sequences,
        }

    def work(self, key: int) -> None:
        """Call it after each generation. It may raise Finished."""
        budget = self._budget
        if budget.timed:
            is_last_part = budget.progress > 1 - _LAST_PART
            share = _AT_LAST if is_last_part else min(_USUAL * self._smallness**2, 0.5)
            self._credit += (budget.seconds - self._rested_at) * share / (1 - share)
            launches = self._pacer.launches(self._pace, seconds=self._credit)
        else:
            count = _GENERATION_VISITS * self._problem.stages
            launches = self._pacer.launches(self._pace, 0, count)
        began = budget.seconds
        if self._credit >= 0 and not self._incumbent.is_settled:
            walkers = self._set_out()
            for visits in launches:
                self._backend.polish(walkers, key, visits, self._allowances)
                best = walkers.costs.argmin()
                if walkers.costs[best] < self._incumbent.least:
                    self._incumbent.offer_sequences(
                        unpacked(walkers.best[best]), int(walkers.costs[best])
                    )
        self._rested_at = budget.seconds
        self._credit -= (self._rested_at - began) * budget.timed

    def _set_out(self) -> Polishing:
        """From each new best order, unless polishing is far ahead of the orders."""
        incumbent = self._incumbent
        if self._walkers is None or incumbent.cost < self._source:
            if incumbent.polished and 1.01 * incumbent.least < incumbent.cost:
                cost, solution = incumbent.polished
            else:
                cost, solution = incumbent.cost, dispatch(self._problem, incumbent.order)
                incumbent.offer_sequences(solution, cost)
            self._walkers, self._source = Polishing.of(solution, cost, self._count), incumbent.cost
        return self._walkers
