"""Children's bounds and guides, for a whole layer: see kernels/shared/beam/bounds.h and guide.h.

Every array has a row for each node. Those of machines are in the machines' own order.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.backends.interface import LANES
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop

TOP = 0xFFFF  # of 16 bits, and the guide of a dead child
_CREDIT_ROOM, _UNIT = 1 << 14, 1 << 15


@dataclass(frozen=True)
class Layer:
    fronts: np.ndarray  # (nodes, 2, machines)
    idle: np.ndarray  # (nodes, 2, machines)
    prices: np.ndarray  # (nodes,)
    free: np.ndarray  # (nodes, jobs still to place)

    def __len__(self) -> int:
        return len(self.free)

    def __getitem__(self, nodes: np.ndarray | slice) -> "Layer":
        return Layer(self.fronts[nodes], self.idle[nodes], self.prices[nodes], self.free[nodes])

    def gaps(self, side: int) -> np.ndarray:
        """The first machine's is 0."""
        fronts, step = self.fronts[:, side], -1 if side else 1
        return np.diff(fronts[:, ::step], prepend=fronts[:, ::step][:, :1])[:, ::step].clip(0)


class Outlook:
    """What a layer's nodes tell their children at one side."""

    def __init__(self, problem: Problem, layer: Layer, side: int, shift: int, upper: int) -> None:
        self.problem, self.layer, self.side, self._shift = problem, layer, side, shift
        self.factor, self._upper = np.float32(2.0**shift), upper
        self._machine_bounds = problem.loads + layer.idle.sum(axis=1)
        self._bounds = self._machine_bounds.max(axis=1)
        self._gaps = self._scaled(layer.gaps(side), up=True)
        self._headroom = self._scaled(self._bounds[:, None] - self._machine_bounds, up=True)
        self.slack = np.where(self._bounds < upper, self._scaled(upper - 1 - self._bounds), -1)[
            :, None
        ]

    def _scaled(self, ticks: np.ndarray, up: bool = False) -> np.ndarray:
        exact = np.ldexp(ticks, self._shift)
        return np.minimum(np.ceil(exact) if up else np.floor(exact), TOP).astype(np.int64)

    def _visits(self) -> Iterator[tuple[int, np.ndarray, np.ndarray, np.ndarray]]:
        """Each machine in turn, with each child's time, the idle time it causes, and its wait."""
        route = range(self.problem.machines)[:: -1 if self.side else 1]
        times, lead = self._scaled(self.problem.times[self.layer.free]), 0
        for k in route:
            gap = self._gaps[:, k, None]
            idle, wait = np.maximum(lead - gap, 0), np.maximum(gap - lead, 0)
            lead = idle + times[..., k] & TOP
            if self.problem.shop is Shop.BLOCKING:
                following = self._gaps[:, k + route.step, None] if k != route[-1] else 0
                wait = np.maximum(following - lead, 0)
            yield k, times[..., k], idle, wait

    def rises(self) -> np.ndarray:
        """How far each child's bound lies above its parent's, at least."""
        rises = np.zeros(self.layer.free.shape, np.int64)
        for k, _, idle, _ in self._visits():
            rises = np.maximum(rises, idle - self._headroom[:, k, None])
        return rises

    def guides(
        self, weights: np.ndarray, by_machine: np.ndarray, prices: np.ndarray, opens: bool
    ) -> np.ndarray:
        """(nodes, free jobs) floats, which are infinite for dead children."""
        base, idle_costs, work_credits = self._weigh(weights, by_machine, opens)
        wanted = _whole(by_machine[4 + self.side] * self.factor)
        cost = credit = crowding = np.zeros(self.layer.free.shape, np.int64)
        for k, time, idle, wait in self._visits():
            lost = np.minimum(idle + wait, TOP) if self.problem.shop is Shop.BLOCKING else idle
            lack = np.maximum(wanted[k] - time - wait, 0)
            cost = cost + (lost * idle_costs[:, k, None] >> 16)
            credit = credit + (time * work_credits[:, k, None] >> 16) & TOP
            crowding = crowding + (lack * lack >> 16) & TOP

        bound_weight, *_, crowding_weight, price_weight = weights
        crowding = crowding * _whole(crowding_weight * (_UNIT * 8192) / self.factor)
        rises, own_prices = self.rises(), prices[self.side][self.layer.free].astype(np.int64)
        cost = cost + _CREDIT_ROOM + (rises * _whole(bound_weight * _UNIT) >> 16)
        cost += np.minimum(crowding >> 16, TOP // 8) * 8
        cost += own_prices * _whole(price_weight * _UNIT * self.factor) >> 16
        own = (cost.clip(0, TOP) - credit).clip(0, TOP - 1)
        return np.where(rises > self.slack, np.inf, base[:, None] + own)

    def _weigh(
        self, weights: np.ndarray, by_machine: np.ndarray, opens: bool
    ) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The part of the guide that a node's children share, and its slopes."""
        by_bound, by_excess, threshold, bend, by_share, by_idle, by_crowding, by_price = weights
        shares, idles, wanted_gaps = by_machine[:6].reshape(3, 2, -1)
        layer, side, far = self.layer, self.side, 1 - self.side
        fronts, idle = _floats(layer.fronts), _floats(layer.idle)
        mean_time = np.float32(self.problem.scales.mean_time)
        overs = np.maximum(_floats(self._machine_bounds) - (by_machine[6] * bend + threshold), 0)
        excess = np.sqrt(warp_sum(overs * overs) + 1)

        inverse, weight = (
            1 / (fronts[:, side] + mean_time),
            shares[side] * (0 if opens else by_share),
        )
        share, linear = weight * idle[:, side] * inverse, idles[side] * by_idle
        credits = share * inverse
        costs = weight * inverse - credits + linear + overs * (by_excess / excess)[:, None]
        far_weight = shares[far] * by_share / (fronts[:, far] + 1) + idles[far] * by_idle
        lack = np.maximum(wanted_gaps[far] - _floats(layer.gaps(far)), 0)
        near_terms = share + credits * mean_time + linear * idle[:, side]
        ticks = warp_sum(near_terms + (far_weight * idle[:, far] + lack * lack * by_crowding))
        ticks = ticks + excess * by_excess + _floats(self._bounds - self._upper) * by_bound
        ticks = ticks + _floats(layer.prices) * by_price
        base = (ticks * (self.factor / 2)).clip(-1e9, 1e9).astype(np.int64)
        return base, _whole(costs * _UNIT), _whole(credits * _UNIT)


def _floats(whole: np.ndarray) -> np.ndarray:
    return whole.astype(np.float32)


def _whole(values: np.ndarray) -> np.ndarray:
    return np.clip(values, 0, TOP).astype(np.int64)


def warp_sum(terms: np.ndarray) -> np.ndarray:
    """Adds floats as a warp does: each lane its own, and then the upper half to the lower."""
    lanes = np.zeros((len(terms), LANES), np.float32)
    for first in range(0, terms.shape[1], LANES):
        block = terms[:, first : first + LANES]
        lanes[:, : block.shape[1]] += block
    while half := lanes.shape[1] // 2:
        lanes = lanes[:, :half] + lanes[:, half:]
    return lanes[:, 0]
