"""The same preset for a front. Chains make the second objective least, under a cap on the first.

They anneal with no cap first, which finds good sequences. Then the cap falls to the tight end and
rises again, while they cool many times from halfway.
"""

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

_UNCAPPED, _TIGHTEST = 0.3, 0.7  # how far the run is when the cap begins to fall, and to rise
_BEYOND = 1.1  # how far it rises, as a share of the way to the loose end so far
_COOLINGS, _ALREADY_COOLED = 12, 0.55


class FrontLists(HeldLists):
    usual_answers = 10

    def __init__(
        self, backend: Backend, pacer: Pacer, incumbent: Incumbent, tuning: Tuning, leads: bool
    ) -> None:
        super().__init__(backend, pacer, incumbent, tuning, leads)
        self._cap, self._warmth = 0, 0.0
        self._loosest = 0  # the first value of chains that have no cap

    @property
    def _front(self) -> Front:
        assert self._incumbent.front is not None
        return self._incumbent.front

    def anneal(self, children: Population, key: int) -> Population:
        """Under a rising cap, chains that the front has passed begin each cooling from there."""
        backend, ranking, before = self._backend, self._problem.ranking, self._warmth
        self._cap, self._warmth = self._cap_and_warmth()
        costs = [ranking.capped(x, self._cap) for x in backend.download(children.costs).tolist()]
        begins_again = self._warmth > before and self._progress > _TIGHTEST
        if begins_again and (point := self._front.best_within(self._cap)):
            least = ranking.capped(point.cost, self._cap)
            for member in [x for x, cost in enumerate(costs) if cost > least]:
                backend.put(children.orders, member, point.member)
                costs[member] = least
        return super().anneal(Population(children.orders, backend.upload(np.array(costs))), key)

    def sweep(self) -> HoldSweep:
        caps = np.full(self.members, self._cap, np.int64)
        return replace(self._sweep_at(self._warmth), caps=self._backend.upload(caps))

    def conclude(self) -> None:
        """Linear programs for as many points as there is time for."""
        budget, points = self._budget, [*self._front.points]
        until = budget.seconds + self._retiming_seconds
        for at in _coarse_to_fine(len(points)):
            if (seconds := until - budget.seconds) > 0:
                self._incumbent.offer(
                    *retimed(self._problem, points[at].member, seconds, keeps_leader=True)
                )

    def _settled(self, chains: Chains) -> Population:
        """With their true costs, which no cap has raised."""
        best = self._backend.scored(chains.best.orders)
        costs = self._backend.download(best.costs)
        if self._progress < _UNCAPPED and (in_time := costs[costs < OVERRUN]).size:
            self._loosest = self._problem.ranking.first_value(int(in_time.max()))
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

    def _cap_and_warmth(self) -> tuple[int, float]:
        problem, tuning, progress = self._problem, self._tuning, self._progress
        warmth, most = partial(cooled, tuning, tuning.hot, tuning.cold), problem.greatest_values[0]
        if progress < _UNCAPPED or not (points := self._front.points):
            return most, warmth(min(progress / _UNCAPPED, 1))
        is_bounded = problem.objective is MAKESPAN and problem.deadline is not None
        loosest = max(points[-1].first, problem.latest_end if is_bounded else self._loosest)
        share = np.interp(progress, [_UNCAPPED, _TIGHTEST, 1], [1, 0, _BEYOND])
        cap = points[0].first + int(share * (loosest - points[0].first + 1))
        way = (progress - _UNCAPPED) / (1 - _UNCAPPED) * _COOLINGS % 1
        return min(cap, most), warmth(_ALREADY_COOLED + (1 - _ALREADY_COOLED) * way)


def _coarse_to_fine(count: int) -> list[int]:
    """Positions: both ends, then the middle, then the quarters, and so on."""
    return sorted(range(count), key=lambda x: -(x & -x) if 0 < x < count - 1 else -count)
