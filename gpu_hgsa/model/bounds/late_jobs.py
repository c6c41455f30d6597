"""Moore and Hodgson's rule, which gives the fewest late jobs on one machine."""

import heapq

import numpy as np

from gpu_hgsa.model.bounds.stages import relaxed_stages
from gpu_hgsa.model.problem import Problem


def fewest_late(problem: Problem) -> int:
    """By weight. A stage's machines are taken for one that is as fast as all together."""
    is_hopeless = problem.earliest + problem.times.sum(axis=1) > problem.due
    most = 0
    for stage in relaxed_stages(problem):
        if (may := ~is_hopeless[stage.jobs]).any():
            jobs, start = stage.jobs[may], stage.heads[may].min() - stage.setups.max()
            due = (problem.due[jobs] - stage.tails[may] - start) * stage.machines
            count = len(given_up((stage.times + stage.setups)[may], due))
            most = max(most, int(np.sort(problem.weights[jobs])[:count].sum()))
    return most + int(problem.weights[is_hopeless].sum())


def given_up(times: np.ndarray, due: np.ndarray, burdens: np.ndarray | None = None) -> list[int]:
    """Jobs come by due date, and whenever one is late, the longest or most burdensome leaves."""
    lengths, dates = times.tolist(), due.tolist()
    ranks, kept = (-(times if burdens is None else burdens)).tolist(), list[tuple[float, int]]()
    late, clock = [], 0
    for job in np.argsort(due, kind="stable").tolist():
        heapq.heappush(kept, (ranks[job], job))
        clock += lengths[job]
        while kept and clock > dates[job]:
            late.append(heapq.heappop(kept)[1])
            clock -= lengths[late[-1]]
            if late[-1] == job:
                break
    return late


def punctual_orders(problem: Problem) -> list[np.ndarray]:
    """By due date, with those given up at the end. Margins stand for the waits at other stages."""
    stage = max(relaxed_stages(problem), key=lambda each: each.times.sum() / each.machines)
    times, orders = stage.times + stage.setups, []
    for margin in 0, 0.25, 0.5, 1, 2:
        due = problem.due[stage.jobs] - stage.tails - stage.heads.min()
        due = (due - margin * problem.times.sum(axis=1).mean()) * stage.machines
        for burdens in times, times / np.maximum(problem.weights[stage.jobs], 1e-9):
            is_given_up = np.isin(
                np.arange(problem.jobs), stage.jobs[given_up(times, due, burdens)]
            )
            orders.append(np.lexsort((problem.due, is_given_up)))
    return orders
