"""The `tuned` preset over lists. Its children are annealed or, for a makespan, searched by tabu."""

from dataclasses import replace

import numpy as np

from gpu_hgsa.backends.interface import AnySweep, Backend, Population, may_part_ties
from gpu_hgsa.model.ranking import PRICE_PARTS
from gpu_hgsa.model.rules.precedence import Precedence
from gpu_hgsa.search.holding.front_presets import FrontLists
from gpu_hgsa.search.holding.presets import HeldLists
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.lists.first_plans import best_placed, by_rules, offer_best_dispatched
from gpu_hgsa.search.lists.sweeps import list_sweep, tabu_sweep
from gpu_hgsa.search.pacing import Pacer
from gpu_hgsa.search.rule_orders import rule_orders
from gpu_hgsa.search.sweeps import cooled
from gpu_hgsa.search.tuned import Tuned
from gpu_hgsa.search.tuning import Tuning

_MOST_KEPT_APART = 20_000  # operations: with more, a distance wouldn't fit


class _TunedLists(Tuned):
    def __init__(
        self, backend: Backend, pacer: Pacer, incumbent: Incumbent, tuning: Tuning, leads: bool
    ) -> None:
        super().__init__(backend, pacer, incumbent, tuning, leads)
        self._problem = backend.problem

    def _first_plans(self, key: int, noisy: int) -> tuple[np.ndarray, np.ndarray]:
        """The best with whole jobs, and those by dispatching rules, best first."""
        backend, incumbent, orders = self._backend, self._incumbent, rule_orders(self._problem)
        if precedence := self._problem.rule(Precedence):
            orders = precedence.obeyed(orders)
        placed = best_placed(backend, self._pacer, incumbent, orders)
        if not self._problem.needs_lists:
            offer_best_dispatched(backend, incumbent, orders)
        plans = [incumbent.order]
        for plan in (
            by_rules(self._problem, self._budget, key, noisy)
            if noisy or self._problem.needs_lists
            else ()
        ):
            incumbent.offer_fittest(backend, backend.scored(backend.upload(plan[None])))
            plans.append(plan)
            self._pacer.check()
        costs = backend.download(backend.costs(backend.upload(np.array(plans))))
        return placed, np.array(plans)[costs.argsort(kind="stable")]

    def _population(self, plans: np.ndarray) -> Population:
        rows = np.resize(plans, (self.members, self._problem.length))
        return self._backend.scored(self._backend.upload(rows))


class TabuLists(_TunedLists):
    def first_population(self, key: int) -> Population:
        return self._population(self._first_plans(key, self.members)[1])

    def sweep(self) -> AnySweep:
        return tabu_sweep(self._problem, self._tuning)

    def radius(self) -> int:
        return super().radius() if self._problem.length <= _MOST_KEPT_APART else -1


class AnnealedLists(_TunedLists):
    """It anneals whole jobs, which finds the batches, and then single operations."""

    def first_population(self, key: int) -> Population:
        placed, plans = self._first_plans(key, 0)
        if self._problem.change_price:
            return self._population(self._likeliest_two(plans))
        are_all_whole = self._problem.steps.keeps_one_order
        return self._population(placed if self._places_whole and not are_all_whole else plans[0])

    def _likeliest_two(self, plans: np.ndarray) -> np.ndarray:
        """The old sequences are often a trap, while many changes of a fresh list can be undone."""
        problem, backend = self._problem, self._backend
        costs = backend.download(backend.costs(backend.upload(plans))).tolist()
        price = self._tuning.lasting_changes * problem.change_price / PRICE_PARTS
        hopes = [
            problem.ranking.first_value(cost) + price * problem.changes(plan)
            for cost, plan in zip(costs, plans, strict=True)
        ]
        return plans[np.argsort(hopes, kind="stable")[:2]]

    def study(self, population: Population) -> None:
        super().study(population)
        self.notes["places_whole"] = self._places_whole

    def beam_search(self, key: int) -> list[np.ndarray]:
        """Single operations start from the best list."""
        found = super().beam_search(key)
        was_whole, self.notes["places_whole"] = self.notes["places_whole"], self._places_whole
        return [self._incumbent.order] * self.members if was_whole > self._places_whole else found

    def sweep(self) -> AnySweep:
        tuning, progress, share = self._tuning, self._budget.progress, self._tuning.whole_share
        if self._places_whole:
            warmth = cooled(tuning, *tuning.whole_warmth, progress / share)
        else:
            warmth = cooled(tuning, tuning.hot, tuning.cold, (progress - share) / (1 - share))
        sweep = list_sweep(
            self._backend, tuning, self._budget, self._incumbent, warmth, self._places_whole
        )
        parts = may_part_ties(self._backend.problem) and progress >= 1 - tuning.parting_share
        return replace(sweep, parts_ties=True) if parts else sweep

    @property
    def _places_whole(self) -> bool:
        return self._budget.progress < self._tuning.whole_share or self._tuning.whole_share == 1


def tuned_preset(
    backend: Backend, pacer: Pacer, incumbent: Incumbent, tuning: Tuning, leads: bool
) -> Tuned:
    problem = backend.problem
    kinds: dict[str, type[Tuned]] = {"tabu": TabuLists, "annealing": AnnealedLists}
    kinds["holding"] = FrontLists if incumbent.front else HeldLists
    kind = kinds[problem.method("moves")] if problem.by_operations else Tuned
    return kind(backend, pacer, incumbent, tuning, leads)
