"""Bounds on a sum of weight × max(0, end − date), one stage at a time."""

import numpy as np

from gpu_hgsa.model.bounds.stages import relaxed_stages
from gpu_hgsa.model.problem import Problem


def least_sum(problem: Problem, dates: np.ndarray) -> int:
    alone = problem.weights * (problem.earliest + problem.times.sum(axis=1) - dates).clip(0)
    bound = int(alone.sum())
    for stage in relaxed_stages(problem):
        weights, due = problem.weights[stage.jobs], dates[stage.jobs] - stage.tails
        # A first setup is spared, which is as if the machine had begun that much earlier.
        times, due = stage.times + stage.setups, due - (stage.heads.min() - stage.setups.max())
        own = max(
            _by_smith(times, weights, due, stage.machines),
            _by_rank(times, weights, due, stage.machines),
        )
        bound = max(bound, own + int(alone.sum() - alone[stage.jobs].sum()))
    return bound


def _by_smith(times: np.ndarray, weights: np.ndarray, due: np.ndarray, machines: int) -> int:
    """Least time for each weight first is best on one machine, and Eastman et al. (1964) extend
    that to several. It counts early jobs as a gain, so it serves flow time best."""
    if int(times.max()) * int(weights.max()) >= 2**51:  # floats might sort the ratios wrongly
        return 0
    order = np.argsort(times / np.maximum(weights, 2.0**-40), kind="stable")
    on_one, own = int(weights[order] @ times[order].cumsum()), int(weights @ times)
    return -(-(2 * on_one + (machines - 1) * own) // (2 * machines)) - int(weights @ due)


def _by_rank(times: np.ndarray, weights: np.ndarray, due: np.ndarray, machines: int) -> int:
    """No i-th job ends before the i shortest can, and at best it has the i-th due date."""
    counts = weights > 0
    ends = -(-np.sort(times[counts]).cumsum() // machines)
    late = int((ends - np.sort(due[counts])).clip(0).sum())
    return late and late * int(weights[counts].min())
