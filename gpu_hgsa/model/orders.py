"""Orders as users give them, checked to hold every job once."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError


def checked_order(order: Any, jobs: int) -> np.ndarray:
    """`order` as an int32 array, if it holds each of 0 to jobs − 1 once."""
    if has_masked(order):
        raise InputError(f"Some of the order is masked. Give each of 0 to {jobs - 1} once.")
    try:
        array = np.asarray(order)
    except (TypeError, ValueError):  # it is ragged, or no array at all
        array = np.empty(0)
    if array.shape != (jobs,) or array.dtype.kind not in "iu":
        raise InputError(f"An order must be {jobs} whole numbers: each of 0 to {jobs - 1} once.")
    missing = np.setdiff1d(np.arange(jobs), array)
    if missing.size:
        raise InputError(f"The order lacks job {missing[0]}. Give each of 0 to {jobs - 1} once.")
    return array.astype(np.int32)


def order_of_names(names: Sequence[str], known: Sequence[str], place: str) -> np.ndarray:
    rows, uses = {name: row for row, name in enumerate(known)}, Counter[str]()
    cure = f"Name each of the {len(known)} jobs once, as in {', '.join(known[:3])}."
    for position, name in enumerate(names, 1):
        uses[name] += 1
        if name not in rows or uses[name] > 1:
            fault = "comes twice" if name in rows else "is not in the input"
            raise InputError(f"{place}, position {position}: job {name!r} {fault}. {cure}")
    if missing := [name for name in known if name not in uses]:
        more = f" and {len(missing) - 1} more" if len(missing) > 1 else ""
        raise InputError(f"{place} lacks job {missing[0]!r}{more}. {cure}")
    return np.array([rows[name] for name in names], np.int32)


def has_masked(given: Any) -> bool:
    """NumPy drops a mask without a word, from an array or from the rows in a list."""
    rows = given if isinstance(given, list | tuple) else [given]
    return any(np.ma.is_masked(row) for row in rows if hasattr(row, "mask"))
