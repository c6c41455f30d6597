"""The numbers behind the `tuned` preset, and how they follow instance, budget and hardware.

They come from regressions over random settings, on generated instances from 50 × 20 to 200 × 40.
Most have a broad optimum: half or twice the value costs a few hundredths of a percent.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from gpu_hgsa.backends.interface import LANES, Backend
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.search.annealing import TOUR_REACH, step_seconds
from gpu_hgsa.search.budget import Budget


@dataclass(frozen=True)
class Tuning:
    # Evolution.
    members: int = 16
    generations: float = 40  # of a timed run
    child_steps: int = 4  # of annealing, for each job: what a timed run aims at
    fewest_passes: int = 4000  # over all insertions, by one chain: a shorter run only polishes
    mme: bool = False  # random orders anneal to the same end, and cost nothing to build
    crossover_rate: float = 0.9
    mutation_rate: float = 0  # annealing already does all that it could
    radius: float = 0.4  # between survivors at first, as a share of the first members' distance

    # Annealing: see kernels/shared/anneal.h. Temperatures are shares of `Problem.spread`.
    cooling: str = "hormone"  # or "geometric"
    hill: float = 1.5
    hot: float = 0.15
    cold: float = 0.07
    near_reach: int = 16
    far_reach: int = 96
    far_rate: float = 0.08
    dwell: int = 8
    overhang: int = 12
    run_levels: int = 1

    # Beams: see beams/kinds.py. Lengths are shares of the time that the search has run.
    beam_share: float = 0.5  # of the time, until the run shows which side pays
    race: float = 0.35
    repair: float = 0.55
    proof: float = 0.1
    race_length: float = 0.03
    repair_length: float = 0.003
    parameter_step: float = 0.22


def choose_tuning(backend: Backend, budget: Budget) -> Tuning:
    problem = backend.problem
    jobs, machines = problem.jobs, problem.machines
    tuning = Tuning(
        near_reach=round(_between(jobs, {50: 16, 200: 32, 500: 48})),
        # Beams win more the longer the order. On many machines they want width, not many tries.
        beam_share=_between(jobs, {50: 0.4, 100: 0.75, 200: 0.9}),
        repair_length=_between(jobs * machines, {1000: 0.002, 8000: 0.012}),
        race_length=_between(machines, {20: 0.025, 40: 0.055}),
        parameter_step=_between(machines, {20: 0.22, 40: 0.13}),
        proof=_between(machines, {10: 0.3, 20: 0.1, 40: 0.02}),
    )
    if machines > jobs:  # few orders, with high walls between the good ones
        tuning = replace(tuning, hot=0.25, cold=0.1)
    if _jobs_differ_in_size(problem):  # the guides were fitted to jobs that don't
        tuning = replace(tuning, beam_share=0.2, fewest_passes=16_000)
    if problem.shop is Shop.BLOCKING:
        tuning = replace(tuning, beam_share=_between(jobs, {50: 0.2, 100: 0.5, 200: 0.8}))
    if problem.shop is Shop.NO_WAIT:  # neighbours stick together here, so runs of them move
        tuning = replace(
            tuning,
            beam_share=0,
            child_steps=40,
            hot=0.16,
            cold=0.04,
            near_reach=min(jobs, TOUR_REACH),
            far_rate=0,
            dwell=1,
            run_levels=min(max((jobs // 2).bit_length(), 1), 8),
        )
    return _with_population(backend, budget, tuning)


def _jobs_differ_in_size(problem: Problem) -> bool:
    """Whether a job that is long on one machine tends to be long on all."""
    between_jobs, overall = problem.times.mean(axis=1).var(), problem.times.var()
    return problem.jobs >= 50 and bool(between_jobs > overall * (0.25 + 1 / problem.machines))


def _between(size: int, values: dict[int, float]) -> float:
    return float(np.interp(math.log(size), np.log(list(values)), list(values.values())))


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
    # Each generation costs Python a third of a millisecond.
    generations = max(min(children / rounds, seconds / 0.008, 2000), 10)
    # With no time to repair a crossover or to cool down, every chain polishes the best order.
    priced = children * tuning.child_steps * problem.jobs * 2 * LANES * tuning.near_reach
    if priced < tuning.fewest_passes * problem.jobs**2:
        tuning = replace(tuning, crossover_rate=0, radius=0, hot=0.04, cold=0.015)
        rounds = 1
    return replace(tuning, members=min(rounds * backend.chains, most), generations=generations)
