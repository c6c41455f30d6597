"""Both kinds of annealing, one chain at a time: see kernels/shared/anneal.h."""

import numpy as np

from gpu_hgsa.backends.interface import LANES, NOISE_SIZE, Chains, Sweep
from gpu_hgsa.backends.randomness.rng import ODDS, draw, draw_below, happens
from gpu_hgsa.backends.reference.general_anneal import Move
from gpu_hgsa.backends.reference.makespans import move, sweep_makespans
from gpu_hgsa.model.evaluator.costs import cost_of, costs
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.solution import Solution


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
    exchange, length = None, 1
    if problem.shop is Shop.NO_WAIT:
        length += draw_below(step_key, 0, 1 << draw_below(step_key, 1, sweep.run_levels))
    elif problem.jobs > 1 and happens(step_key, 6, sweep.exchange_rate):
        exchange = Move.drawn(draw(step_key, 7), problem.jobs, sweep.far_reach, sweep)
        length = exchange.span
    last = problem.jobs - length
    latest = max(last + 1 - LANES, 0)
    aim = draw_below(stream, step // sweep.dwell * 2, latest + 1 + 2 * sweep.overhang)
    first = min(max(aim - sweep.overhang, 0), latest)
    reach = sweep.far_reach if happens(step_key, 2, sweep.far_rate) else sweep.near_reach

    if exchange:
        tried = np.array([exchange.made(order, first + at) for at in range(min(last + 1, LANES))])
        makespans, offsets = costs(problem, tried)[:, None], np.zeros(1, int)
    else:
        makespans = sweep_makespans(problem, order, first, reach, length)
        offsets = np.concatenate([np.arange(1, reach + 1), -np.arange(1, reach + 1)])
    lanes = np.arange(len(makespans))[:, None]
    places = first + lanes + offsets
    possible = (places >= 0) & (places <= last)
    chains.moves[member] += int(possible.sum())

    # Prices stay within 16 bits: larger gains count alike, and larger losses are barred.
    swing = 16384 >> sweep.shift_up << sweep.shift_down
    floor = max(makespan - swing, 0)
    ceiling = min(makespan + swing, int(chains.best.costs[member]) + problem.longest_job)
    noise = sweep.noise[
        (draw(step_key, 3) + offsets * (draw(step_key, 4) | 1)) % NOISE_SIZE + lanes
    ]
    prices = ((makespans - floor).clip(0) << sweep.shift_up >> sweep.shift_down) + noise
    prices = np.where(possible & (makespans <= ceiling), prices, np.inf)
    staying = (makespan - floor) << sweep.shift_up >> sweep.shift_down
    if prices.min() > staying + int(sweep.noise[draw(step_key, 5) % NOISE_SIZE]):
        return makespan
    lane, offset = np.unravel_index(prices.argmin(), prices.shape)
    if exchange:
        order[:] = tried[lane]
    else:
        move(order, first + int(lane), places[lane, offset], length)
    _keep_if_best(chains, member, makespans[lane, offset])
    return int(makespans[lane, offset])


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
