"""All that decides a schedule."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Solution:
    order: np.ndarray  # of all jobs; with a plan, only how they are listed
    plan: np.ndarray | None = None  # see routes.py. Without it, an order is dispatched.
    holds: np.ndarray | None = None  # (operations,): before which moment each must not start
