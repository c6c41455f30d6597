"""Annealing under any objective, a chain at a time: see kernels/shared/general/."""

from dataclasses import dataclass, replace

import numpy as np

from gpu_hgsa.backends.interface import LANES, NOISE_SIZE, Chains, GeneralSweep, Sweep
from gpu_hgsa.backends.randomness.rng import ODDS, draw, draw_below, happens
from gpu_hgsa.model.evaluator.costs import cost_of, costs, job_ends, totals
from gpu_hgsa.model.evaluator.dispatch import with_plan
from gpu_hgsa.model.evaluator.timing import NO_JOB, append, timed_order
from gpu_hgsa.model.objectives import MAKESPAN, REGULAR
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.solution import Solution

_AT_ONCE = 4  # positions, as in `Line`


@dataclass(frozen=True)
class Move:
    """Runs of these lengths, A, M and B, become B, M and A."""

    a: int
    middle: int
    b: int

    @classmethod
    def drawn(cls, key: int, jobs: int, reach: int, sweep: Sweep | GeneralSweep) -> "Move":
        def length(counter: int, levels: int, most: int) -> int:
            return 1 + draw_below(
                key, counter, min(1 << draw_below(key, counter + 1, levels), most)
            )

        run = length(0, sweep.run_levels, jobs - 1)
        most = min(reach, jobs - run)
        way = length(2, 1 + most.bit_length(), most)
        if not happens(key, 4, sweep.swap_rate):
            return cls(run, 0, way) if happens(key, 5, ODDS // 2) else cls(way, 0, run)
        other = length(5, sweep.run_levels, way)
        return cls(run, way - other, other)

    @property
    def span(self) -> int:
        return self.a + self.middle + self.b

    def made(self, order: np.ndarray, at: int) -> np.ndarray:
        cuts = at + np.cumsum([0, self.a, self.middle, self.b])
        before, a, middle, b, after = np.split(order, cuts)
        return np.concatenate([before, b, middle, a, after])


def anneal(problem: Problem, chains: Chains, key: int, steps: range, sweep: GeneralSweep) -> None:
    if problem.jobs < 2:
        return
    take_step = _exact_step if problem.kernels == "exact" else _line_step
    for member, order in enumerate(chains.current):
        for step in steps:
            priced, made = take_step(problem, order, draw(key, member), step, sweep)
            chains.moves[member] += priced
            if made is not None:
                order[:] = made
                cost = cost_of(problem, Solution(order))
                if cost <= chains.best.costs[member]:
                    chains.best.orders[member], chains.best.costs[member] = order, cost


def _totals(problem: Problem, order: np.ndarray) -> np.ndarray:
    """As `Totals` in the kernels."""
    solution = with_plan(problem, Solution(order))
    ends, setups = job_ends(problem, solution)
    found = dict(zip(problem.ranking.objectives, totals(problem, order, ends, setups), strict=True))
    last_ends = 0
    if problem.parallel and solution.plan is not None:
        routes, last_stage = problem.routes, slice(problem.parallel.firsts[-2], None)
        lasts = [
            routes.job_of[own[-1]]
            for own in routes.sequences(solution.plan)[last_stage]
            if own.size
        ]
        last_ends = ends[np.isin(order, lasts)].sum()
    return np.array([*(found.get(each, 0) for each in REGULAR), last_ends])


def _price(changes: np.ndarray, weights: np.ndarray) -> np.ndarray:
    return (changes.astype(np.float32) * weights).cumsum(axis=-1)[..., -1]


def _exact_step(
    problem: Problem, order: np.ndarray, stream: int, step: int, sweep: GeneralSweep
) -> tuple[int, np.ndarray | None]:
    """How many moves it priced, and the order after the one that it made."""
    jobs, step_key = problem.jobs, draw(stream, 2 * step + 1)
    aim = draw_below(stream, step // sweep.dwell * 2, jobs + sweep.overhang) - sweep.overhang
    first, tried = min(max(aim, 0), max(jobs - LANES // 2, 0)), []
    for key in draw(step_key, np.arange(LANES)).tolist():
        move = Move.drawn(key, jobs - first, sweep.reach, sweep)
        at = first + draw_below(key, 7, min(jobs - first - move.span + 1, LANES // 2))
        tried.append(move.made(order, at))
    changes = np.array([_totals(problem, each) for each in tried]) - _totals(problem, order)
    prices = (
        _price(changes, sweep.weights) + sweep.noise[draw(step_key, LANES) % NOISE_SIZE :][:LANES]
    )
    stays = prices.min() >= sweep.noise[draw(step_key, LANES + 1) % NOISE_SIZE]
    return LANES, None if stays else tried[prices.argmin()]


def _line_step(
    problem: Problem, order: np.ndarray, stream: int, step: int, sweep: GeneralSweep
) -> tuple[int, np.ndarray | None]:
    step_key = draw(stream, 2 * step + 1)
    move = Move.drawn(step_key, problem.jobs, sweep.reach, sweep)
    last = problem.jobs - move.span
    latest = max(last + 1 - LANES, 0)
    aim = draw_below(stream, step // sweep.dwell * 2, latest + 1 + 2 * sweep.overhang)
    first = min(max(aim - sweep.overhang, 0), latest)
    places = first + np.arange(min(last + 1, LANES))
    tried = np.array([move.made(order, at) for at in places.tolist()])
    noise = sweep.noise[draw(step_key, 7) % NOISE_SIZE :][: len(places)]
    staying = sweep.noise[draw(step_key, 8) % NOISE_SIZE]

    length = -(-min(move.span + sweep.lookahead, problem.jobs - first) // _AT_ONCE) * _AT_ONCE
    weights = np.array([sweep.weights[1:-1].sum(), sweep.weights[0]])
    prices = _price(_estimates(problem, order, tried, places, length, sweep), weights) + noise
    lane = prices.argmin()
    if prices[lane] >= staying:
        return len(places), None
    price = _price(_totals(problem, tried[lane]) - _totals(problem, order), sweep.weights)
    return len(places), None if price + noise[lane] >= staying else tried[lane]


def _estimates(
    problem: Problem,
    order: np.ndarray,
    tried: np.ndarray,
    places: np.ndarray,
    length: int,
    sweep: GeneralSweep,
) -> np.ndarray:
    """(lanes, 2): changes of the sum and the makespan, from following `length` positions."""
    jobs, lanes = problem.jobs, np.arange(len(places))
    starts, ends = timed_order(problem, order)[:2]
    leaves = np.hstack([starts[:, 1:], ends[:, -1:]]) if problem.shop is Shop.BLOCKING else ends
    free, old_ends = np.pad(leaves, ((1, 0), (0, 0)))[places], ends[:, -1]
    previous, changes = np.append(NO_JOB, order)[places], np.zeros((len(lanes), 2), np.float32)
    for positions in places + np.arange(length)[:, None]:
        inside, added = positions < jobs, tried[lanes, positions.clip(max=jobs - 1)]
        free, previous = (
            np.where(inside[:, None], append(problem, free, previous, added), free),
            added,
        )
        if problem.objective.is_sum:
            due, before = problem.due[added], old_ends[order.argsort()[added]]
            later = (np.maximum(free[:, -1], due) - np.maximum(before, due)).astype(np.float32)
            changes[:, 0] += (inside * problem.weights[added]).astype(np.float32) * later
    reached = (places + length).clip(max=jobs)
    changes[:, 1] = free[:, -1] - old_ends[reached - 1]
    if problem.objective.is_sum:
        late = np.append(0, (problem.weights[order] * (old_ends > problem.due[order])).cumsum())
        changes[:, 0] += (late[-1] - late[reached]).astype(np.float32) * changes[:, 1]
    if problem.shop is Shop.ORDINARY and sweep.weights[0] > 0:
        changes[:, 1] = costs(replace(problem, objectives=(MAKESPAN,)), tried) - old_ends[-1]
    return changes
