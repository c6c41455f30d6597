"""Both kinds of annealing, one chain at a time: see kernels/shared/anneal.h."""

import numpy as np

from gpu_hgsa.backends.interface import LANES, NOISE_SIZE, Chains, Sweep
from gpu_hgsa.backends.randomness.rng import ODDS, draw, draw_below, happens
from gpu_hgsa.backends.reference.general_anneal import Move
from gpu_hgsa.backends.reference.makespans import heads, move, sweep_makespans, tails
from gpu_hgsa.model.evaluator.costs import cost_of, costs
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.solution import Solution

_SHORTEST_SPLICE, _SPLICE_LEEWAY = 3, 256
_WORD = 0xFFFFFFFF


def _keep_if_best(chains: Chains, member: int, makespan: int) -> None:
    if makespan <= chains.best.costs[member]:
        chains.best.orders[member], chains.best.costs[member] = chains.current[member], makespan


def sweep_chains(problem: Problem, chains: Chains, key: int, steps: range, sweep: Sweep) -> None:
    for member, order in enumerate(chains.current):
        makespan = cost_of(problem, Solution(order))
        for step in steps:
            makespan = _sweep_step(
                problem, chains, member, makespan, draw(key, member), step, sweep
            )


def _sweep_step(
    problem: Problem,
    chains: Chains,
    member: int,
    makespan: int,
    stream: int,
    step: int,
    sweep: Sweep,
) -> int:
    order, step_key = chains.current[member], draw(stream, 2 * step + 1)
    # Prices stay within 16 bits: larger gains count alike, and larger losses are barred.
    floor, dwelling = max(makespan - _swing(sweep), 0), step // sweep.dwell * 2
    ceiling = min(makespan + _swing(sweep), int(chains.best.costs[member]) + problem.longest_job)
    staying = (makespan - floor) << sweep.shift_up >> sweep.shift_down
    staying += int(sweep.noise[draw(step_key, 5) % NOISE_SIZE])

    exchange, length, aim = None, 1, None
    if problem.shop is Shop.NO_WAIT:
        length += draw_below(step_key, 0, 1 << draw_below(step_key, 1, sweep.run_levels))
    elif problem.jobs > 1 and happens(step_key, 6, sweep.exchange_rate):
        if problem.shop is not Shop.BLOCKING or not happens(
            draw(stream, dwelling), 0, sweep.splice_rate
        ):
            exchange = Move.drawn(draw(step_key, 7), problem.jobs, sweep.far_reach, sweep)
        elif cuts := _splice(problem, order, draw(step_key, 7), makespan, staying, sweep):
            aim, exchange = cuts[0], Move(cuts[1] - cuts[0], 0, cuts[2] - cuts[1])
        else:
            return makespan
        length = exchange.span
    last = problem.jobs - length
    latest = max(last + 1 - LANES, 0)
    if aim is None:
        aim = draw_below(stream, dwelling, latest + 1 + 2 * sweep.overhang) - sweep.overhang
    first = min(max(aim, 0), latest)
    reach = sweep.far_reach if happens(step_key, 2, sweep.far_rate) else sweep.near_reach

    if exchange:
        tried = np.array([exchange.made(order, first + at) for at in range(min(last + 1, LANES))])
        makespans, offsets = costs(problem, tried)[:, None], np.zeros(1, int)
    else:
        makespans = sweep_makespans(problem, order, first, reach, length)
        offsets = np.concatenate([np.arange(1, reach + 1), -np.arange(1, reach + 1)])
    places = first + np.arange(len(makespans))[:, None] + offsets
    possible = (places >= 0) & (places <= last)
    chains.moves[member] += int(possible.sum())

    prices = _prices(sweep, makespans, floor, offsets, draw(step_key, 3), draw(step_key, 4))
    prices = np.where(possible & (makespans <= ceiling), prices, np.inf)
    if prices.min() > staying:
        return makespan
    lane, offset = np.unravel_index(prices.argmin(), prices.shape)
    if exchange:
        order[:] = tried[lane]
    else:
        move(order, first + int(lane), places[lane, offset], length)
    _keep_if_best(chains, member, makespans[lane, offset])
    return int(makespans[lane, offset])


def _swing(sweep: Sweep) -> int:
    return 16384 >> sweep.shift_up << sweep.shift_down


def _prices(
    sweep: Sweep, makespans: np.ndarray, floor: int, offsets: np.ndarray, at: int, stride: int
) -> np.ndarray:
    """Of (lanes, offsets) makespans, with noise."""
    lanes = np.arange(len(makespans))[:, None]
    noise = sweep.noise[(at + offsets * (stride | 1)) % NOISE_SIZE + lanes]
    return ((makespans - floor).clip(0) << sweep.shift_up >> sweep.shift_down) + noise


def _splice(
    problem: Problem, order: np.ndarray, key: int, makespan: int, staying: int, sweep: Sweep
) -> list[int]:
    """Three cuts, between which two runs may well change places. Empty if there are none."""
    before, after = (table(problem.shop, problem.times[order]) for table in (heads, tails))
    count, swing = len(before), _swing(sweep)
    offsets = np.arange(0, count, LANES)
    cuts = np.arange(LANES)[:, None] + offsets

    def pick(start: int, most: int, values: np.ndarray, usual: int, limit: float) -> int | None:
        values, way = values.take(cuts, mode="clip"), (cuts - start) % count
        noise_keys = draw(key, 1 + start), draw(key, 2 + start)
        prices = _prices(sweep, values, max(usual - swing, 0), offsets, *noise_keys)
        possible = (cuts < count) & (way >= _SHORTEST_SPLICE) & (way <= most)
        prices = np.where(possible & (values <= usual + min(swing, makespan)), prices, np.inf)
        return int(cuts.flat[prices.argmin()]) if prices.min() < limit else None

    a = draw_below(key, 0, count)
    from_a, to_a = (before[a] + after).max(axis=1), (before + after[a]).max(axis=1)
    idle, present = (
        slacks.clip(max=problem.longest_job).sum(axis=1) & _WORD
        for slacks in (from_a[:, None] - after - before[a], makespan - after - before)
    )
    misfits = (idle - present // 2).clip(0) >> problem.machines.bit_length() - 1
    if (b := pick(a, count - 2 * _SHORTEST_SPLICE, misfits, 0, np.inf)) is None:
        return []
    two = (before[b] + after).max(axis=1) + to_a & _WORD
    estimates = (two + from_a[b] - 2 * makespan).clip(0)
    c = pick(b, (a - b) % count - _SHORTEST_SPLICE, estimates, makespan, staying + _SPLICE_LEEWAY)
    return [] if c is None else sorted([a, b, c])


def metropolis_chains(
    problem: Problem, chains: Chains, key: int, steps: range, allowances: np.ndarray, annealed: int
) -> None:
    if problem.jobs < 2:
        return
    for member in chains.first_costs.argsort(kind="stable")[:annealed]:
        order = chains.current[member]
        stream, makespan = draw(key, member), cost_of(problem, Solution(order))
        for step in steps:
            step_key = draw(stream, step)
            a = draw_below(step_key, 0, problem.jobs)
            b = (a + 1 + draw_below(step_key, 1, problem.jobs - 1)) % problem.jobs
            trial = order.copy()
            (swap if happens(step_key, 2, ODDS // 2) else bring_forward)(
                trial, min(a, b), max(a, b)
            )
            tried = cost_of(problem, Solution(trial))
            if tried <= makespan + int(allowances[draw(step_key, 3) % NOISE_SIZE]):
                order[:], makespan = trial, tried
                _keep_if_best(chains, member, makespan)
        chains.moves[member] += len(steps)


def swap(order: np.ndarray, low: int, high: int) -> None:
    order[[low, high]] = order[[high, low]]


def bring_forward(order: np.ndarray, low: int, high: int) -> None:
    move(order, high, low)
