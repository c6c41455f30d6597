"""The same preset for a front. Chains make the second objective least, under a cap on the first.

What they gain under a tight cap carries over to every looser one. So after a look at the loose end,
they anneal at the tight end, and then follow the cap as it rises.
"""

import math
from dataclasses import replace
from functools import partial

import numpy as np

from gpu_hgsa.backends.interface import Backend, Chains, HoldSweep, Population
from gpu_hgsa.model.objectives import MAKESPAN
from gpu_hgsa.model.ranking import OVERRUN
from gpu_hgsa.search.holding.front import Front
from gpu_hgsa.search.holding.presets import HeldLists
from gpu_hgsa.search.holding.retiming import retimed
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Pacer
from gpu_hgsa.search.sweeps import cooled
from gpu_hgsa.search.tuning import Tuning

_RETIMING_SHARE = 0.12  # of the time, for all points at the end
_BEYOND = 1.15  # how far the cap rises, as a share of the way to the loose end so far


class FrontLists(HeldLists):
    def __init__(
        self, backend: Backend, pacer: Pacer, incumbent: Incumbent, tuning: Tuning, leads: bool
    ) -> None:
        super().__init__(backend, pacer, incumbent, tuning, leads)
        self._cap, self._warmth = 0, 0.0
        self._is_bounded = (
            self._problem.objective is MAKESPAN and self._problem.deadline is not None
        )
        self._loosest = (
            self._problem.latest_end if self._is_bounded else 0
        )  # that the first value gets

    @property
    def _front(self) -> Front:
        assert self._incumbent.front is not None
        return self._incumbent.front

    def anneal(self, children: Population, key: int) -> Population:
        """As a cooling begins, a chain that the front has passed goes on from there."""
        backend, ranking, before = self._backend, self._problem.ranking, self._warmth
        self._cap, self._warmth = self._cap_and_warmth()
        costs = [ranking.capped(x, self._cap) for x in backend.download(children.costs).tolist()]
        if self._warmth > before and (point := self._front.best_within(self._cap)):
            least = ranking.capped(point.cost, self._cap)
            for member in [x for x, cost in enumerate(costs) if cost > least]:
                backend.put(children.orders, member, point.member)
                costs[member] = least
        return super().anneal(Population(children.orders, backend.upload(np.array(costs))), key)

    def sweep(self) -> HoldSweep:
        caps = np.full(self.members, self._cap, np.int64)
        return replace(self._sweep_at(self._warmth), caps=self._backend.upload(caps))

    def conclude(self) -> None:
        """Linear programs for as many points as there is time for, the ends first."""
        budget, points = self._budget, [*self._front.points]
        until = budget.seconds + max(self._seconds_to_conclude(), 0.3) if budget.timed else math.inf
        for at in sorted(
            range(len(points)), key=lambda x: -(x & -x) if 0 < x < len(points) - 1 else -math.inf
        ):
            if (seconds := until - budget.seconds) > 0:
                self._incumbent.offer(
                    *retimed(self._problem, points[at].member, seconds, keeps_leader=True)
                )

    def _settled(self, chains: Chains) -> Population:
        """With their true costs, which no cap has raised."""
        best = self._backend.scored(chains.best.orders)
        costs = self._backend.download(best.costs)
        if (
            self._cap == self._problem.greatest_values[0]
            and (in_time := costs[costs < OVERRUN]).size
        ):
            self._loosest = (
                int(in_time.max()) >> self._problem.ranking.tie_bits
                if not self._is_bounded
                else self._loosest
            )
        for member in costs.argsort().tolist():
            if self._front.is_gain(cost := int(costs[member])):
                self._incumbent.offer(self._backend.download(best.orders[member]), cost)
        return best

    def _walls_passed(self, costs: np.ndarray) -> np.ndarray:
        is_beyond_cap = costs >> self._problem.ranking.tie_bits > self._cap
        return np.select([costs >= OVERRUN, is_beyond_cap], [0, 1], 2)

    @property
    def _steering(self) -> int:
        return 1

    def _seconds_to_conclude(self) -> float:
        return min(30 * self._retiming_seconds, _RETIMING_SHARE * (self._budget.time_limit or 0))

    def _cap_and_warmth(self) -> tuple[int, float]:
        tuning, points, most = self._tuning, self._front.points, self._problem.greatest_values[0]
        progress, (loose, tight) = self._progress * tuning.coolings % 1, tuning.front_shares
        warmth = partial(cooled, tuning, tuning.hot, tuning.cold)
        if progress < loose or not points:
            return most, warmth(min(progress / loose, 1))
        if progress < tight:
            return points[0].first, warmth((progress - loose) / (tight - loose))
        way, first = (progress - tight) / (1 - tight), tuning.front_cooled
        span = _BEYOND * (max(points[-1].first, self._loosest) - points[0].first + 1)
        cap = min(points[0].first + int(span * way**tuning.front_power), most)
        return cap, warmth(first + (1 - first) * (way * tuning.front_coolings % 1))
