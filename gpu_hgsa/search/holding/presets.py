"""The `tuned` preset over lists with holds. It goes on from the best plan that it is given."""

import math
from dataclasses import replace

import numpy as np

from gpu_hgsa.backends.interface import Backend, Chains, HoldSweep, Population, may_part_ties
from gpu_hgsa.model.evaluator.placing import parts_ties
from gpu_hgsa.model.ranking import OVERRUN, UNWORKABLE
from gpu_hgsa.search.holding.retiming import retimed
from gpu_hgsa.search.holding.sweeps import hold_sweep
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Pacer
from gpu_hgsa.search.sweeps import cooled
from gpu_hgsa.search.tuned import Tuned
from gpu_hgsa.search.tuning import Tuning

_RETIMING_SHARE, _LEAST_RETIMING = 0.2, 0.3  # of the time left, and seconds, for the first
_SCHEDULE_SECONDS = 2e-5  # an operation, to work out a plan in the user's numbers
_MOST_STRICT = 1e4


class HeldLists(Tuned):
    """A deadline and the objectives ranked above the one that steers are soft walls. Each grows
    stricter while chains end beyond it, and laxer while they don't."""

    usual_answers = 1  # for each of which time is kept back

    def __init__(
        self, backend: Backend, pacer: Pacer, incumbent: Incumbent, tuning: Tuning, leads: bool
    ) -> None:
        super().__init__(backend, pacer, incumbent, tuning, leads)
        self._problem = backend.problem
        self._retiming_seconds = math.inf  # at the end

    def first_population(self, key: int) -> Population:
        budget, began, before = self._budget, self._budget.seconds, self._incumbent.cost
        allowed = max(_RETIMING_SHARE * budget.seconds_left, _LEAST_RETIMING)
        self._retime_best(allowed if budget.timed else math.inf)
        if budget.time_limit and budget.timed:
            taken, plans = budget.seconds - began, self.usual_answers
            is_hopeless = taken > allowed and self._incumbent.cost == before
            own = min(1.5 * taken * plans, _RETIMING_SHARE * budget.seconds_left)
            kept = own * (not is_hopeless) + _SCHEDULE_SECONDS * self._problem.length * plans
            self._retiming_seconds = 0 if is_hopeless else max(own, _LEAST_RETIMING)
            budget.time_limit -= min(kept, budget.seconds_left / 3)
        rows = np.tile(self._incumbent.order, (self.members, 1))
        return self._backend.scored(self._backend.upload(rows))

    def study(self, population: Population) -> None:
        super().study(population)
        ranks = len(self._problem.ranking.objectives)
        self.notes |= {
            "began": self._budget.progress,
            "strictness": [self._tuning.strictness] * ranks,
        }

    def conclude(self) -> None:
        self._retime_best(self._retiming_seconds)

    def sweep(self) -> HoldSweep:
        tuning = self._tuning
        return self._sweep_at(cooled(tuning, tuning.hot, tuning.cold, self._progress))

    def _sweep_at(self, warmth: float) -> HoldSweep:
        tuning = self._tuning
        sweep = hold_sweep(self._backend, tuning, warmth, self._steering, self.notes["strictness"])
        best = self._incumbent.order[: self._problem.length]
        parts = may_part_ties(self._problem) and (
            self._progress > 1 - tuning.parting_share or parts_ties(self._problem, best)
        )
        return replace(sweep, parts_ties=parts)

    def annealed(self, chains: Chains) -> Population:
        best, current = self._settled(chains), self._backend.scored(chains.current)
        walls = self._walls_passed(self._backend.download(current.costs))
        for wall in range(self._steering + 1):
            factor = 2 ** ((walls == wall).mean() * 2 - self._tuning.laxness)
            own = self.notes["strictness"]
            own[wall] = min(max(own[wall] * factor, self._tuning.least_strictness), _MOST_STRICT)
        if not self._wanders:
            return best
        for member in np.flatnonzero(walls <= self._steering).tolist():
            row = self._backend.download(best.orders[member])
            self._backend.put(current.orders, member, row)
        return self._backend.scored(current.orders)

    def _settled(self, chains: Chains) -> Population:
        return self._annealer.finish(chains)

    def _walls_passed(self, costs: np.ndarray) -> np.ndarray:
        """The first for each: 0 is the deadline. Past the last, if it keeps within all."""
        places, best = self._problem.ranking.places, self._incumbent.cost
        beyond = [costs >= OVERRUN, *(costs >> x > best >> x for x in places[: self._steering])]
        return np.argmax([*beyond, np.ones(len(costs), bool)], axis=0)

    @property
    def _progress(self) -> float:
        """Other searches may have had some of the time."""
        began = self.notes["began"]
        return min(max(self._budget.progress - began, 0) / max(1 - began, 1e-9), 1 - 1e-9)

    @property
    def _steering(self) -> int:
        """They take turns, from the first that no faster search could take on."""
        objectives = self._problem.objectives
        first = next((x for x, each in enumerate(objectives) if not each.is_regular), 0)
        settled = self._problem.ranking.ranks_alike(
            self._incumbent.cost, self._incumbent.lower_bound
        )
        first = min(max(first, settled), len(self._problem.ranking.objectives) - 1)
        return first + self._budget.generation % max(len(objectives) - first, 1)

    def _retime_best(self, seconds: float) -> None:
        if seconds and self._incumbent.cost < UNWORKABLE:
            self._incumbent.offer(*retimed(self._problem, self._incumbent.order, seconds))
