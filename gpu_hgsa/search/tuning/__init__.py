"""How the `tuned` preset follows instance, budget and hardware.

Its numbers come from regressions over random settings, on generated instances of every kind. Optima
are broad: half or twice a value costs a few hundredths of a percent.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gpu_hgsa.backends.interface import LANES, Backend
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.search.annealing import step_seconds
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.seeding import place_seconds
from gpu_hgsa.search.tuning.gpu import for_gpu
from gpu_hgsa.search.tuning.lists import for_lists, for_tabu
from gpu_hgsa.search.tuning.numbers import Tuning, between
from gpu_hgsa.search.tuning.orders import for_exact, for_order_book, for_shop, with_wandering

__all__ = ["Tuning", "choose_tuning"]

_ALWAYS_NEH = 300  # jobs


def choose_tuning(backend: Backend, budget: Budget, overrides: Mapping[str, Any]) -> Tuning:
    tuning = _for_problem(backend, budget, overrides)
    if budget.timed and backend.name == "cuda":
        tuning = for_gpu(backend, budget, tuning)
    return replace(tuning, **overrides)


def _for_problem(backend: Backend, budget: Budget, overrides: Mapping[str, Any]) -> Tuning:
    problem = backend.problem
    jobs, machines = problem.jobs, problem.stages
    tuning = Tuning(
        first_reach=_first_reach(backend, budget),
        generation_steps=4 * jobs,
        radius=between(jobs, {20: 0.4, 50: 0.2}),
        near_reach=round(between(jobs, {50: 16, 200: 32, 500: 48})),
        # Beams win more the longer the order, until a chain only keeps up its heads and tails.
        beam_share=between(jobs, {20: 0.3, 50: 0.8, 100: 0.88, 200: 0.93, 1500: 0.93, 2000: 1}),
        # On many machines they want width, not many tries.
        race_length=between(machines, {20: 0.025, 40: 0.04}),
        repair_length=between(jobs, {50: 0.025, 100: 0.006}) * between(machines, {20: 1, 40: 2}),
        windows=(between(machines, {20: 0.55, 40: 0.42}), between(machines, {20: 1, 40: 0.8})),
        cores_a_beam=between(machines, {20: 1, 60: 4}),
        parameter_step=between(machines, {20: 0.15, 40: 0.08}),
    )
    if backend.cores > 1 or not budget.timed:  # other cores wait while Python plans a batch
        tuning = replace(tuning, batch_length=0.2, batch_seconds=0.3)
    if problem.by_operations:
        adapt_lists = for_tabu if problem.method("moves") == "tabu" else for_lists
        return adapt_lists(backend, budget, replace(tuning, beam_share=0))
    adapt = {"line": for_order_book, "exact": for_exact}.get(problem.kernels, for_shop)
    tuning = adapt(problem, tuning)
    tuning = tuning if problem.method("beams") else replace(tuning, beam_share=0)
    # The population follows from some numbers, and sets others.
    tuning = _with_population(backend, budget, replace(tuning, **overrides))
    return with_wandering(backend, budget, tuning)


def _first_reach(backend: Backend, budget: Budget) -> int:
    """NEH, if a small share of the time allows. Failing that, beams mend a sort the soonest."""
    problem, has_beams = backend.problem, backend.problem.shop is not Shop.NO_WAIT
    seconds = (budget.time_limit or 0) / backend.slowness if budget.timed else 10
    reach = seconds * (0.03 if has_beams else 0.3) / (problem.jobs * place_seconds(problem))
    if problem.jobs <= _ALWAYS_NEH or 2 * reach >= problem.jobs:
        return problem.jobs
    return 0 if has_beams else max(int(reach), LANES)


def _with_population(backend: Backend, budget: Budget, tuning: Tuning) -> Tuning:
    problem, seconds = backend.problem, budget.time_limit or 0
    most = max(backend.memory // (32 * problem.jobs), 1)
    if not budget.timed:  # threads must not change the result, but a GPU should be full
        return replace(tuning, members=min(backend.chains, most) if backend.name == "cuda" else 16)
    # How many children one chain can anneal in the whole run.
    child_seconds = tuning.child_steps * problem.jobs * step_seconds(problem) * backend.slowness
    children = seconds * (1 - tuning.beam_share) / child_seconds
    wanted = min(max(math.sqrt(children * backend.chains) / 4, 2), 128)
    rounds = math.ceil(wanted / backend.chains)
    # Each generation costs Python half a millisecond, and should hold a batch of beams or so.
    shortest = 0.008 + tuning.batch_seconds / 2 * (tuning.beam_share > 0)
    generations = max(min(children / rounds, seconds / shortest, 2000), 10)
    # With no time to repair a crossover or to cool down, every chain polishes the best order.
    priced = children * tuning.child_steps * problem.jobs * 2 * LANES * tuning.near_reach
    if priced < tuning.fewest_passes * problem.jobs**2:
        tuning = replace(tuning, crossover_rate=0, radius=0, hot=0.04, cold=0.015)
        rounds = 1
    return replace(tuning, members=min(rounds * backend.chains, most), generations=generations)
