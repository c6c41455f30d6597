"""A schedule, but for its times."""

from dataclasses import dataclass

import numpy as np


@dataclass(frozen=True, eq=False)
class Solution:
    order: np.ndarray  # of all jobs; with a plan, only how they are listed
    plan: np.ndarray | None = (
        None  # see routes.py. Where jobs can overtake, an order is dispatched.
    )
