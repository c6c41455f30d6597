"""The subtour relaxation of a travelling salesman problem, solved by HiGHS on a few arcs at a time.

HiGHS only suggests prices. The bound is worked out from them in whole numbers, over all arcs, and
would be true whatever they were.
"""

from collections.abc import Iterator

import highspy
import numpy as np

from gpu_hgsa.model.bounds.makespan import reduced_delays
from gpu_hgsa.search.proofs.subtours import TOLERANCE, overfull_sets

_SCALE = 2**20  # of prices: fine enough that rounding them loses no tick
_BARRED = 2**62
_FIRST_ARCS = 4  # out of each city, and into it
_ITERATIONS = 400  # of the simplex method, between pauses
_MOST_ROUNDS = 1000  # in case rounding errors should keep a branch from ever settling


class Relaxation:
    """Rows: each city's way out, each one's way in, and then the cuts."""

    def __init__(self, costs: np.ndarray) -> None:
        self._costs, self._cities = costs.astype(np.int64), len(costs)
        self._unit = max(float(costs.mean()) / 1000, 1)
        self._tails = self._heads = np.empty(0, np.int64)  # of the arcs in use
        self._cuts = np.empty((0, self._cities), bool)
        self._in_use, self._values = np.eye(self._cities, dtype=bool), np.empty(0)
        self._highs = highspy.Highs()
        self._highs.setOptionValue("output_flag", False)
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("threads", 1)
        self._highs.setOptionValue("simplex_iteration_limit", _ITERATIONS)

        cities, ones = np.arange(self._cities), np.ones(2 * self._cities)
        self._highs.addRows(len(ones), ones, ones, 0, [0] * len(ones), [], [])
        # One very dear tour is always allowed, so that every branch has prices.
        dear = np.full(self._cities, 2.0 * costs.max(axis=1).sum() + 1)
        self._add_columns(cities, np.roll(cities, -1), dear)
        self._add_arcs(reduced_delays(costs)[1], _FIRST_ARCS, below=np.inf)

    def bounds(self, allowed: np.ndarray) -> Iterator[int]:
        """Solves a branch bit by bit, and yields what no tour of `allowed` arcs can beat."""
        columns = np.arange(self._cities, len(self._tails))
        most = np.where(allowed[self._tails[columns], self._heads[columns]], np.inf, 0)
        self._highs.changeColsBounds(len(columns), columns, np.zeros(len(columns)), most)
        for _ in range(_MOST_ROUNDS):
            self._run()
            if self._highs.getModelStatus() == highspy.HighsModelStatus.kIterationLimit:
                yield 0
                continue
            solution = self._highs.getSolution()
            self._values = np.resize(solution.col_value, len(self._tails))
            bound, reduced = self._priced(np.array(solution.row_dual), allowed)
            yield bound
            wanted = -TOLERANCE * self._unit * _SCALE
            if not (self._add_arcs(reduced, 2, below=wanted) or self._add_cuts()):
                return

    def flows(self) -> np.ndarray:
        """How much of each arc the last solution takes."""
        flows, real = np.zeros(self._costs.shape), slice(self._cities, len(self._values))
        flows[self._tails[real], self._heads[real]] = self._values[real]
        return flows

    def _run(self) -> None:
        """HiGHS keeps its threads between runs, and refuses a model that wants another number."""
        highspy.Highs.resetGlobalScheduler(True)
        try:
            self._highs.run()
        finally:
            highspy.Highs.resetGlobalScheduler(True)

    def _priced(self, duals: np.ndarray, allowed: np.ndarray) -> tuple[int, np.ndarray]:
        """Lagrange's bound, and each arc's reduced cost."""
        duals = np.resize(np.nan_to_num(duals), 2 * self._cities + len(self._cuts))
        prices = np.rint((duals * self._unit).clip(-(2**31), 2**31) * _SCALE).astype(np.int64)
        leaving, entering, tolls = np.split(prices, [self._cities, 2 * self._cities])
        costs, total = self._costs * _SCALE - entering, sum(entering.tolist())
        for cut in np.flatnonzero(tolls < 0)[:1000]:  # more could overflow
            inside = np.flatnonzero(self._cuts[cut])
            costs[inside[:, None], inside] -= tolls[cut]
            total += int(tolls[cut]) * (len(inside) - 1)
        costs[~allowed] = _BARRED
        total += sum(costs.min(axis=1).tolist())
        costs -= leaving[:, None]
        return -(-total // _SCALE), costs

    def _add_arcs(self, reduced: np.ndarray, each: int, below: float) -> bool:
        """The cheapest few out of each city and into it, if they are new and cheap enough."""
        wanted = (reduced < below) & ~self._in_use
        if not wanted.any():
            return False
        reduced, cheapest = np.where(wanted, reduced, np.inf), np.zeros_like(wanted)
        cities = np.arange(self._cities)
        for _ in range(each):
            cheapest[cities, reduced.argmin(axis=1)] = cheapest[reduced.argmin(axis=0), cities] = (
                True
            )
            reduced[cheapest] = np.inf
        tails, heads = np.nonzero(cheapest & wanted)
        self._in_use[tails, heads] = True
        self._add_columns(tails, heads, self._costs[tails, heads])
        return True

    def _add_columns(self, tails: np.ndarray, heads: np.ndarray, costs: np.ndarray) -> None:
        count, arcs = len(tails), np.arange(len(tails))
        in_cut, cuts = np.nonzero((self._cuts[:, tails] & self._cuts[:, heads]).T)
        columns = np.concatenate([arcs, arcs, in_cut])
        rows = np.concatenate([tails, self._cities + heads, 2 * self._cities + cuts])
        rows = rows[columns.argsort(kind="stable")]
        starts, limits = (
            np.searchsorted(np.sort(columns), arcs),
            (np.zeros(count), np.full(count, np.inf)),
        )
        self._highs.addCols(
            count, costs / self._unit, *limits, len(rows), starts, rows, np.ones(len(rows))
        )
        self._tails, self._heads = np.append(self._tails, tails), np.append(self._heads, heads)

    def _add_cuts(self) -> bool:
        """A set of cities may hold one arc fewer than it has cities."""
        cuts = overfull_sets(self._cities, self._tails, self._heads, self._values)
        for cut in cuts:
            columns = np.flatnonzero(cut[self._tails] & cut[self._heads])
            self._highs.addRow(-np.inf, cut.sum() - 1, len(columns), columns, np.ones(len(columns)))
        self._cuts = np.vstack([self._cuts, *cuts])
        return bool(cuts)
