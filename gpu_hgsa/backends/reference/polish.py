"""Annealing of queues, one trade at a time: see kernels/cpu/polish.h."""

from dataclasses import replace

import numpy as np

from gpu_hgsa.backends.interface import NOISE_SIZE
from gpu_hgsa.backends.polishing import TRIES, Polishing, unpacked
from gpu_hgsa.backends.reference.costs import cost_of
from gpu_hgsa.backends.rng import ODDS, draw, draw_below, happens
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.stages import BARRED, Queues
from gpu_hgsa.model.timetable import in_queues, one_queue

Trade = dict[int, tuple[int, ...]]  # new queues, by machine


def polish(
    problem: Problem, walkers: Polishing, key: int, visits: range, allowances: np.ndarray
) -> None:
    for walker, rows in enumerate(walkers.current):
        queues = unpacked(rows)
        for visit in visits:
            turn = visit % (2 * problem.machines)
            stage = min(turn, 2 * problem.machines - 1 - turn)
            queues = _visit(problem, queues, stage, draw(draw(key, walker), visit), allowances)
            rows[:] = Polishing.of(queues, 0, 1).current[0]
            if (cost := cost_of(problem, queues)) < walkers.costs[walker]:
                walkers.costs[walker], walkers.best[walker] = cost, rows


def _visit(
    problem: Problem, queues: Queues, stage: int, key: int, allowances: np.ndarray
) -> Queues:
    assert problem.stages is not None
    ready = in_queues(problem, queues)[1, :, stage - 1] if stage else problem.earliest
    tails = np.zeros_like(ready)
    if not problem.is_sum and stage + 1 < problem.machines:
        tails = in_queues(problem.mirrored, queues.mirrored())[1, ::-1, -2 - stage]

    def price(queues: Queues, machines: Trade) -> int:
        if problem.is_sum:
            return cost_of(problem, queues)
        lines = {k: np.array(queues.of_machine[k], np.int64) for k in machines}
        ends = (one_queue(problem, k, jobs, ready)[1] + tails[jobs] for k, jobs in lines.items())
        return max(int(own.max(initial=0)) for own in ends)

    for own_key in draw(key, np.arange(TRIES)).tolist():
        trade = _trade(queues, problem.stages.machines(stage), ready - tails, own_key)
        if trade and all(BARRED not in problem.stages.times[list(trade[k]), k] for k in trade):
            of_machine = tuple(trade.get(k, jobs) for k, jobs in enumerate(queues.of_machine))
            tried = replace(queues, of_machine=of_machine)
            if (
                price(tried, trade)
                <= price(queues, trade) + allowances[draw(own_key, 7) % NOISE_SIZE]
            ):
                queues = tried
    return queues


def _trade(queues: Queues, machines: range, urgency: np.ndarray, key: int) -> Trade:
    a, b = (machines[draw_below(key, counter, len(machines))] for counter in (0, 1))
    one, other = queues.of_machine[a], queues.of_machine[b]
    if not one:
        return {}
    i = draw_below(key, 2, len(one))
    if a == b:
        end = i + 2 + draw_below(key, 3, 2)
        cut = i + 1 if happens(key, 4, ODDS // 2) else end - 1
        return {a: one[:i] + one[cut:end] + one[i:cut] + one[end:]} if end <= len(one) else {}
    k = next((k for k, job in enumerate(other) if urgency[job] >= urgency[one[i]]), len(other))
    k = min(max(k - 1 + draw_below(key, 3, 3), 0), len(other))
    i_end, k_end = i + draw_below(key, 4, 3), k + draw_below(key, 5, 3)
    rests = (one[i_end:], other[k_end:])[:: -1 if happens(key, 6, ODDS // 2) else 1]
    return {a: one[:i] + other[k:k_end] + rests[0], b: other[:k] + one[i:i_end] + rests[1]}
