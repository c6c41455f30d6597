"""How jobs fare, in ticks."""

from typing import Any

import numpy as np

from gpu_hgsa.model.objectives import Outcome
from gpu_hgsa.model.problem import Problem


def outcome_of(problem: Problem, jobs: np.ndarray, ends: np.ndarray, setups: Any = 0) -> Outcome:
    lateness = ends - problem.due[jobs] if problem.due.size else ends
    early = 0 if problem.wanted_ends is None else (problem.wanted_ends[jobs] - ends).clip(min=0)
    flow_times = ends - problem.earliest[jobs]
    return Outcome(ends, flow_times, lateness, lateness > 0, setups + 0 * ends, early)
