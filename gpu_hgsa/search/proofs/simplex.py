"""A linear program that HiGHS solves a little at a time.

HiGHS only suggests prices. Each bound is worked out from them in whole numbers, and would be true
whatever they were.
"""

from typing import Any

import numpy as np

SCALE = 2**20  # of prices: fine enough that rounding them loses no tick
_ITERATIONS = 400  # between pauses


def new_highs() -> Any:
    import highspy

    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("threads", 1)
    return highs


def run(highs: Any) -> bool:
    """Returns whether it found an optimum."""
    # HiGHS keeps its threads between runs, and refuses a model that wants another number.
    highs.resetGlobalScheduler(True)
    try:
        highs.run()
    finally:
        highs.resetGlobalScheduler(True)
    return highs.getModelStatus().name == "kOptimal"


class Simplex:
    """It makes least the cost of columns, which are 0 or more."""

    def __init__(self, least: np.ndarray, most: np.ndarray) -> None:
        """The limits of the first rows."""
        self.highs = new_highs()
        self.highs.setOptionValue("presolve", "off")
        self.highs.setOptionValue("simplex_iteration_limit", _ITERATIONS)
        self.highs.addRows(len(least), least, most, 0, [0] * len(least), [], [])

    def add_columns(self, costs: np.ndarray, rows: np.ndarray, entries: np.ndarray) -> None:
        """`rows` and `entries` have a line for each new column, or one for all."""
        rows, entries, _ = np.broadcast_arrays(rows, entries, costs[:, None])
        columns, places = np.nonzero(entries)
        self.highs.addCols(
            len(costs),
            costs,
            np.zeros(len(costs)),
            np.full(len(costs), np.inf),
            len(columns),
            np.searchsorted(columns, np.arange(len(costs))),
            rows[columns, places],
            entries[columns, places],
        )

    def advance(self) -> bool:
        """Returns whether it has ended."""
        run(self.highs)
        return self.highs.getModelStatus().name != "kIterationLimit"

    def prices(self) -> np.ndarray:
        """Of the rows."""
        return np.resize(np.nan_to_num(self.highs.getSolution().row_dual), self.highs.getNumRow())

    def values(self) -> np.ndarray:
        """Of the columns."""
        return np.resize(self.highs.getSolution().col_value, self.highs.getNumCol())


def running_shares(prices: np.ndarray) -> np.ndarray:
    """Along the last axis, whole numbers that rise to SCALE as the prices' sum does."""
    sums = (prices.clip(0, 1) + 1e-12).cumsum(axis=-1)
    return np.rint(sums / sums[..., -1:] * SCALE).astype(np.int64)
