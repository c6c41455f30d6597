"""Annealing of machines' sequences, one trade at a time: see kernels/cpu/polish.h."""

from dataclasses import replace

import numpy as np

from gpu_hgsa.backends.interface import NOISE_SIZE
from gpu_hgsa.backends.interface.polishing import TRIES, Polishing, unpacked
from gpu_hgsa.backends.randomness.rng import ODDS, draw, draw_below, happens
from gpu_hgsa.model.evaluator.costs import cost_of
from gpu_hgsa.model.evaluator.timing import on_machine, timed
from gpu_hgsa.model.objectives import MAKESPAN
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.rules.parallel import BARRED
from gpu_hgsa.model.solution import Solution

Trade = dict[int, tuple[int, ...]]  # new sequences, by machine


def polish(
    problem: Problem, walkers: Polishing, key: int, visits: range, allowances: np.ndarray
) -> None:
    for walker, rows in enumerate(walkers.current):
        solution = unpacked(rows)
        for visit in visits:
            turn = visit % (2 * problem.stages)
            stage = min(turn, 2 * problem.stages - 1 - turn)
            solution = _visit(problem, solution, stage, draw(draw(key, walker), visit), allowances)
            rows[:] = Polishing.of(solution, 0, 1).current[0]
            if (cost := cost_of(problem, solution)) < walkers.costs[walker]:
                walkers.costs[walker], walkers.best[walker] = cost, rows


def _visit(
    problem: Problem, solution: Solution, stage: int, key: int, allowances: np.ndarray
) -> Solution:
    assert problem.parallel is not None
    ready = timed(problem, solution)[1, :, stage - 1] if stage else problem.earliest
    tails, has_tails = np.zeros_like(ready), problem.objectives == (MAKESPAN,)
    if has_tails and stage + 1 < problem.stages:
        tails = timed(problem.mirrored, solution.mirrored())[1, ::-1, -2 - stage]

    def cost(solution: Solution, machines: Trade) -> int:
        if not has_tails:
            return cost_of(problem, solution)
        lines = {k: np.array(solution.sequences[k], np.int64) for k in machines}
        ends = (on_machine(problem, k, jobs, ready)[1] + tails[jobs] for k, jobs in lines.items())
        return max(int(own.max(initial=0)) for own in ends)

    for own_key in draw(key, np.arange(TRIES)).tolist():
        trade = _trade(solution, problem.parallel.machines(stage), ready - tails, own_key)
        if trade and all(BARRED not in problem.parallel.times[list(trade[k]), k] for k in trade):
            sequences = tuple(trade.get(k, jobs) for k, jobs in enumerate(solution.sequences))
            tried = replace(solution, sequences=sequences)
            if (
                cost(tried, trade)
                <= cost(solution, trade) + allowances[draw(own_key, 7) % NOISE_SIZE]
            ):
                solution = tried
    return solution


def _trade(solution: Solution, machines: range, urgency: np.ndarray, key: int) -> Trade:
    a, b = (machines[draw_below(key, counter, len(machines))] for counter in (0, 1))
    one, other = solution.sequences[a], solution.sequences[b]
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
