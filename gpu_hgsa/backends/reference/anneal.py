"""Both kinds of annealing, one chain at a time: see kernels/anneal.h."""

import numpy as np

from gpu_hgsa.backends.base import LANES, NOISE_SIZE, Sweep, Walk
from gpu_hgsa.backends.reference.pricing import makespans, move, sweep_spans
from gpu_hgsa.dice import ODDS, draw, draw_below, happens
from gpu_hgsa.problem import Problem


def _span(problem: Problem, order: np.ndarray) -> int:
    return int(makespans(problem.times, problem.shop, order[None])[0])


def _keep_if_best(walk: Walk, member: int, span: int) -> None:
    if span <= walk.best.spans[member]:
        walk.best.orders[member], walk.best.spans[member] = walk.walkers[member], span


def sweep_walk(problem: Problem, walk: Walk, key: int, steps: range, sweep: Sweep) -> None:
    for member, order in enumerate(walk.walkers):
        span = _span(problem, order)
        for step in steps:
            span = _sweep_step(problem, walk, member, span, draw(key, member), step, sweep)


def _sweep_step(
    problem: Problem, walk: Walk, member: int, span: int, stream: int, step: int, sweep: Sweep
) -> int:
    order, dice = walk.walkers[member], draw(stream, 2 * step + 1)
    length = 1 + draw_below(dice, 0, 1 << draw_below(dice, 1, sweep.run_levels))
    last = problem.jobs - length
    latest = max(last + 1 - LANES, 0)
    aim = draw_below(stream, step // sweep.dwell * 2, latest + 1 + 2 * sweep.overhang)
    first = min(max(aim - sweep.overhang, 0), latest)
    reach = sweep.far_reach if happens(dice, 2, sweep.far_rate) else sweep.near_reach

    spans = sweep_spans(problem, order, first, reach, length)
    lanes = np.arange(len(spans))[:, None]
    offsets = np.concatenate([np.arange(1, reach + 1), -np.arange(1, reach + 1)])
    places = first + lanes + offsets
    possible = (places >= 0) & (places <= last)
    walk.moves[member] += int(possible.sum())

    # Prices stay within 16 bits: larger gains count alike, and larger losses are barred.
    swing = 16384 >> sweep.shift_up << sweep.shift_down
    floor = max(span - swing, 0)
    ceiling = min(span + swing, int(walk.best.spans[member]) + problem.longest_job)
    noise = sweep.noise[(draw(dice, 3) + offsets * (draw(dice, 4) | 1)) % NOISE_SIZE + lanes]
    prices = ((spans - floor).clip(0) << sweep.shift_up >> sweep.shift_down) + noise
    prices = np.where(possible & (spans <= ceiling), prices, np.inf)
    staying = (span - floor) << sweep.shift_up >> sweep.shift_down
    if prices.min() > staying + int(sweep.noise[draw(dice, 5) % NOISE_SIZE]):
        return span
    lane, offset = np.unravel_index(prices.argmin(), prices.shape)
    move(order, first + int(lane), places[lane, offset], length)
    _keep_if_best(walk, member, spans[lane, offset])
    return int(spans[lane, offset])


def metropolis_walk(
    problem: Problem, walk: Walk, key: int, steps: range, allowances: np.ndarray, annealed: int
) -> None:
    if problem.jobs < 2:
        return
    for member in walk.first_spans.argsort(kind="stable")[:annealed]:
        order = walk.walkers[member]
        stream, span = draw(key, member), _span(problem, order)
        for step in steps:
            dice = draw(stream, step)
            a = draw_below(dice, 0, problem.jobs)
            b = (a + 1 + draw_below(dice, 1, problem.jobs - 1)) % problem.jobs
            trial = order.copy()
            (swap if happens(dice, 2, ODDS // 2) else bring_forward)(trial, min(a, b), max(a, b))
            tried = _span(problem, trial)
            if tried <= span + int(allowances[draw(dice, 3) % NOISE_SIZE]):
                order[:], span = trial, tried
                _keep_if_best(walk, member, span)
        walk.moves[member] += len(steps)


def swap(order: np.ndarray, low: int, high: int) -> None:
    order[[low, high]] = order[[high, low]]


def bring_forward(order: np.ndarray, low: int, high: int) -> None:
    move(order, high, low)
