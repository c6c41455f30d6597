"""The subtour relaxation of a travelling salesman problem, solved on a few arcs at a time."""

from collections.abc import Iterator

import numpy as np

from gpu_hgsa.model.bounds.makespan import reduced_delays
from gpu_hgsa.search.proofs.simplex import SCALE, Simplex, running_shares
from gpu_hgsa.search.proofs.subtours import TOLERANCE, overfull_sets

_BARRED = 2**62
_FIRST_ARCS = 4  # out of each city, and into it
_MOST_ROUNDS = 1000  # in case rounding errors should keep a branch from ever settling


class Relaxation:
    """There are several tables of arcs' costs, and a tour costs the most that any says.

    Rows: each city's way out, each one's way in, how far each later table's cost passes the
    first's, and then the cuts. Columns: the most of those excesses, and then the arcs.
    """

    def __init__(self, tables: np.ndarray) -> None:
        self._tables, self._cities = tables, tables.shape[1]
        self._unit = max(float(tables.mean()) / 1000, 1)
        self._tails = self._heads = np.empty(0, np.int64)  # of the arcs in use
        self._cuts = np.empty((0, self._cities), bool)
        self._in_use, self._values = np.eye(self._cities, dtype=bool), np.empty(0)

        counts = 2 * self._cities, len(tables) - 1
        self._excesses = counts[0] + np.arange(counts[1])
        self._program = Simplex(np.repeat([1.0, 0], counts), np.repeat([1, np.inf], counts))
        self._program.add_columns(np.ones(1), self._excesses, np.ones(counts[1]))
        # One very dear tour is always allowed, so that every branch has prices.
        cities = np.arange(self._cities)
        dear = 2.0 * tables.max(axis=(0, 2)).sum() + 1
        self._add_columns(cities, np.roll(cities, -1), np.full((len(tables), self._cities), dear))
        blend = tables.sum(axis=0, dtype=np.int64)
        self._add_arcs(reduced_delays(blend)[1], _FIRST_ARCS, below=np.inf)

    def bounds(self, allowed: np.ndarray) -> Iterator[int]:
        """Solves a branch bit by bit, and yields what no tour of `allowed` arcs can beat."""
        arcs = np.arange(self._cities, len(self._tails))
        most = np.where(allowed[self._tails[arcs], self._heads[arcs]], np.inf, 0)
        self._program.highs.changeColsBounds(len(arcs), 1 + arcs, np.zeros(len(arcs)), most)
        for _ in range(_MOST_ROUNDS):
            if not self._program.advance():
                yield 0
                continue
            self._values = self._program.values()[1:]
            bound, reduced = self._priced(self._program.prices(), allowed)
            yield bound
            wanted = -TOLERANCE * self._unit * SCALE
            if not (self._add_arcs(reduced, 2, below=wanted) or self._add_cuts()):
                return

    def flows(self) -> np.ndarray:
        """How much of each arc the last solution takes."""
        flows, real = np.zeros(self._in_use.shape), slice(self._cities, len(self._values))
        flows[self._tails[real], self._heads[real]] = self._values[real]
        return flows

    def _priced(self, duals: np.ndarray, allowed: np.ndarray) -> tuple[int, np.ndarray]:
        """Lagrange's bound, and each arc's reduced cost."""
        later = duals[self._excesses]
        shares = np.diff(running_shares(np.append(1 - later.sum(), later)), prepend=0)
        prices = np.rint((duals * self._unit).clip(-(2**31), 2**31) * SCALE).astype(np.int64)
        leaving, entering, _, tolls = np.split(
            prices, np.cumsum([self._cities, self._cities, len(later)])
        )
        costs = np.einsum("t,tab->ab", shares, self._tables) - entering
        total = sum(entering.tolist())
        for cut in np.flatnonzero(tolls < 0)[:1000]:  # more could overflow
            inside = np.flatnonzero(self._cuts[cut])
            costs[inside[:, None], inside] -= tolls[cut]
            total += int(tolls[cut]) * (len(inside) - 1)
        costs[~allowed] = _BARRED
        total += sum(costs.min(axis=1).tolist())
        costs -= leaving[:, None]
        return -(-total // SCALE), costs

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
        self._add_columns(tails, heads, self._tables[:, tails, heads])
        return True

    def _add_columns(self, tails: np.ndarray, heads: np.ndarray, costs: np.ndarray) -> None:
        """`costs` are by table and arc."""
        costs, in_cuts = costs / self._unit, self._cuts[:, tails] & self._cuts[:, heads]
        entries = np.vstack([np.ones((2, len(tails))), costs[0] - costs[1:], in_cuts]).T
        rows = np.tile(2 * self._cities - 2 + np.arange(entries.shape[1]), (len(tails), 1))
        rows[:, 0], rows[:, 1] = tails, self._cities + heads
        self._program.add_columns(costs[0], rows, entries)
        self._tails, self._heads = np.append(self._tails, tails), np.append(self._heads, heads)

    def _add_cuts(self) -> bool:
        """A set of cities may hold one arc fewer than it has cities."""
        cuts = overfull_sets(self._cities, self._tails, self._heads, self._values)
        for cut in cuts:
            columns = 1 + np.flatnonzero(cut[self._tails] & cut[self._heads])
            self._program.highs.addRow(
                -np.inf, cut.sum() - 1, len(columns), columns, np.ones(len(columns))
            )
        self._cuts = np.vstack([self._cuts, *cuts])
        return bool(cuts)
