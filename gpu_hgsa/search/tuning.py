"""The numbers behind the `tuned` preset, and how they follow instance, budget and hardware.

They come from regressions over random settings, on generated instances from 50 × 20 to 500 × 20
and 200 × 40. Optima are broad: half or twice a value costs a few hundredths of a percent.
"""

import math
from dataclasses import dataclass, replace

import numpy as np

from gpu_hgsa.backends.interface import LANES, Backend
from gpu_hgsa.model.objectives import TARDINESS
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.search.annealing import TOUR_REACH, step_seconds, tabu_step
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.seeding import place_seconds

_ALWAYS_NEH = 300  # jobs


@dataclass(frozen=True, kw_only=True)
class Tuning:
    """`choose_tuning` sets those that have no default."""

    # Evolution.
    first_reach: int  # how far back the first order's insertions may go
    members: int = 16
    generations: float = 40  # of a timed run
    generation_steps: int  # of one member, where no clock paces it
    child_steps: int = 4  # of annealing, for each job: what a timed run aims at
    fewest_passes: int = 4000  # over all insertions, by one chain: a shorter run only polishes
    mme: bool = False  # random orders anneal to the same end, and cost nothing to build
    crossover_rate: float = 0.9
    mutation_rate: float = 0  # annealing already does all that it could
    radius: float  # between survivors at first, as a share of the first members' distance

    # Annealing: see kernels/shared/anneal.h. Temperatures are shares of `Scales.noise`.
    cooling: str = "hormone"  # or "geometric"
    hill: float = 1.5
    hot: float = 0.15
    cold: float = 0.07
    near_reach: int
    far_reach: int = 96
    far_rate: float = 0.08
    dwell: int = 8
    overhang: int = 12
    exchange_rate: float = 0  # of steps: on independent times, sweeps alone do as well
    swap_rate: float = 0.3  # of exchanges
    run_levels: int = 1  # runs of 1, 2, 4 ... jobs move together: how many such lengths

    # Annealing beyond the plain shop: see kernels/shared/general/.
    lookahead: int = 8  # places that are simulated past a move, before the rest is estimated
    ends_weight: float = 0  # of the last stage's mean end against the makespan, which has plateaus
    late_power: float = 0.5  # how the temperature grows with the number of late jobs
    late_job: float = 0.5  # what one costs, as a share of `Scales.noise`

    # Lists of operations: see lists/. Temperatures are mean times. These were tuned on generated
    # plants of 100 to 1,000 orders, and on job shops of 30 × 20 to 100 × 100.
    whole_share: float = 0.6  # of the time, in which whole jobs move
    whole_warmth: tuple[float, float] = 6, 0.3
    run_rate: float = 0.15
    whole_run_rate: float = 0.35
    batch_reach: int = 12  # jobs on either side of one that moves, which may go along
    redraws: int = 4  # of an operation that holds up no late job
    setup_weight: float = 0.1  # as a guide, whatever the objective
    late_ramp: float = 10  # mean times, within which a late job costs less than in full
    makespan_weight: float = 40  # these three against tardiness
    setups_weight: float = 25
    flow_weight: float = 0.6
    cullings: float = 10  # in a run
    relinking_rate: float = 0  # of crossovers
    tenure: int = 4
    tenure_spread: int = 12

    # Beams: see beams/kinds.py. Lengths are shares of the time that the search has run.
    beam_share: float  # of the time, until the run shows which side pays
    race: float = 0.15  # these two divide that share
    repair: float = 0.55
    race_slack: int = 40
    race_length: float
    repair_length: float
    windows: tuple[float, float]  # the least and most of an order that a repair frees
    strict_rate: float = 0.85  # of repairs that must gain: an equal makespan keeps the same ends
    parameter_step: float
    cores_a_beam: float
    batch_length: float = 0.06
    batch_seconds: float = 0.04  # at most
    proves: bool = True  # whether the lower bound gets a share of the time
    polishes: bool = True  # whether machines' sequences do, where jobs can overtake


def choose_tuning(backend: Backend, budget: Budget) -> Tuning:
    problem = backend.problem
    jobs, machines = problem.jobs, problem.stages
    tuning = Tuning(
        first_reach=_first_reach(backend, budget),
        generation_steps=4 * jobs,
        radius=_between(jobs, {20: 0.4, 50: 0.2}),
        near_reach=round(_between(jobs, {50: 16, 200: 32, 500: 48})),
        # Beams win more the longer the order, until a chain only keeps up its heads and tails.
        beam_share=_between(jobs, {20: 0.3, 50: 0.8, 100: 0.88, 200: 0.93, 1500: 0.93, 2000: 1}),
        # On many machines they want width, not many tries.
        race_length=_between(machines, {20: 0.025, 40: 0.04}),
        repair_length=_between(jobs, {50: 0.025, 100: 0.006}) * _between(machines, {20: 1, 40: 2}),
        windows=(_between(machines, {20: 0.55, 40: 0.42}), _between(machines, {20: 1, 40: 0.8})),
        cores_a_beam=_between(machines, {20: 1, 60: 4}),
        parameter_step=_between(machines, {20: 0.15, 40: 0.08}),
    )
    if budget.timed and backend.cores > 1:  # other cores wait while Python plans a batch
        tuning = replace(tuning, batch_length=0.2, batch_seconds=0.3)
    if problem.by_operations:
        adapt_lists = _for_tabu if problem.method("moves") == "tabu" else _for_lists
        return adapt_lists(backend, budget, replace(tuning, beam_share=0))
    adapt = {"line": _for_order_book, "exact": _for_exact}.get(problem.kernels, _for_shop)
    tuning = adapt(problem, tuning)
    tuning = tuning if problem.method("beams") else replace(tuning, beam_share=0)
    return _with_population(backend, budget, tuning)


def _for_shop(problem: Problem, tuning: Tuning) -> Tuning:
    jobs, machines = problem.jobs, problem.stages
    if machines > jobs:  # few orders, with high walls between the good ones
        tuning = replace(tuning, hot=0.25, cold=0.1, beam_share=min(tuning.beam_share, 0.5))
    if problem.shop is Shop.NO_WAIT:  # neighbours stick together here, so runs of them move
        return replace(
            tuning,
            child_steps=40,
            radius=0.4,
            hot=0.16,
            cold=0.04,
            near_reach=min(jobs, TOUR_REACH),
            far_rate=0,
            dwell=1,
            run_levels=min(max((jobs // 2).bit_length(), 1), 8),
        )
    tuning = _for_blocking(problem, tuning) if problem.shop is Shop.BLOCKING else tuning
    return _for_sized_jobs(problem, tuning)


def _for_blocking(problem: Problem, tuning: Tuning) -> Tuning:
    """Bounds prune little. Neighbours stick together, the more so on few machines."""
    machines = problem.stages
    return replace(
        _with_fewer_beams(tuning, _between(problem.jobs, {100: 0.12, 250: 1})),
        race=0.6,
        race_length=0.06,
        strict_rate=0.3,
        parameter_step=0.1,
        child_steps=round(_between(machines, {5: 160, 10: 20})),
        hot=tuning.hot * _between(machines, {5: 0.8, 10: 1}),
        cold=tuning.cold * 0.75,
        exchange_rate=0.95,
        swap_rate=0.5,
        run_levels=round(_between(machines, {5: 5, 20: 3})),
    )


def _for_sized_jobs(problem: Problem, tuning: Tuning) -> Tuning:
    """Where a job is long on all machines or on none, two of a size swap at little cost.

    The longest jobs then decide the makespan, which a beam's bound by machines doesn't see.
    """
    correlation = problem.scales.job_correlation
    extent, blindness = (float(np.interp(correlation, [0.1, x], [0, 1])) for x in (0.5, 0.85))
    if not extent:
        return tuning
    return replace(
        _with_fewer_beams(tuning, _between(problem.jobs, {300: 0.03, 3000: 0.3}) ** blindness),
        hot=tuning.hot * 0.55**extent,
        cold=tuning.cold * 0.2**extent,
        exchange_rate=max(tuning.exchange_rate, 0.85 * extent),
        swap_rate=0.7,
        run_levels=max(tuning.run_levels, 3),
        far_rate=0.2,
    )


def _for_order_book(problem: Problem, tuning: Tuning) -> Tuning:
    jobs, is_sum = problem.jobs, problem.objective.is_sum
    warmth = _between(jobs, {50: 1, 100: 0.4})
    # A move that is made costs a pass over all later operations.
    beam_share = _between(problem.times.size, {4000: 0.5, 8000: 0.85, 60_000: 0.85, 100_000: 1})
    tuning = replace(
        tuning,
        hot=warmth * tuning.hot,
        cold=warmth * tuning.cold,
        run_levels=3,
        dwell=8 if is_sum else 64,
        lookahead=8 if is_sum else 1,
        beam_share=max(beam_share, 0 if is_sum else _between(jobs, {50: 0.5, 100: 0.8})),
        race_slack=1,
        strict_rate=0.3,
    )
    if problem.objective is TARDINESS:  # walls stay high, and a job that is given up goes far back
        tuning = replace(
            tuning, hot=0.33, cold=0.11, far_reach=400, child_steps=8, fewest_passes=100
        )
    has_families = problem.setups and 3 * len(np.unique(problem.setups.families)) < jobs
    return _for_families(problem, tuning) if has_families else tuning


def _for_families(problem: Problem, tuning: Tuning) -> Tuning:
    """Batches form while it is hot, where the hormone curve spends little, and then move whole."""
    if problem.objective.is_sum:
        tuning = replace(tuning, hot=0.4, cold=0.055)
    if problem.objective is TARDINESS:
        tuning = replace(_with_fewer_beams(tuning, 0.7), hot=1.3, late_power=0.35, race=0.5)
    return replace(
        tuning,
        cooling="geometric",
        child_steps=16,
        run_levels=6,
        swap_rate=0.15,
        far_reach=200,
        overhang=40,
    )


def _with_fewer_beams(tuning: Tuning, factor: float) -> Tuning:
    """The odds of their share are multiplied by `factor`."""
    weight = factor * tuning.beam_share
    return replace(tuning, beam_share=weight / (weight + (1 - tuning.beam_share)))


def _for_exact(problem: Problem, tuning: Tuning) -> Tuning:
    tuning = replace(tuning, radius=0.2, hot=0.1, cold=0.02)
    return replace(tuning, ends_weight=0.8) if problem.parallel else replace(tuning, run_levels=3)


def _for_lists(backend: Backend, budget: Budget, tuning: Tuning) -> Tuning:
    problem, seconds = backend.problem, budget.time_limit or 0
    steps = seconds / step_seconds(problem) / backend.slowness / problem.length  # an operation
    steps = steps if budget.timed else 2 * (budget.generations or 1)
    return replace(
        tuning,
        members=_members(backend, budget, min(math.sqrt(steps / 100), 16), 4),
        generations=min(max(seconds / 0.015, 20), 200) if budget.timed else budget.generations or 1,
        generation_steps=4 * problem.length,
        crossover_rate=0,
        cooling="geometric",  # batches form while it is hot, where the hormone curve spends little
        whole_warmth=(
            _between(steps, {30: 4, 150: 15, 1000: 25}),
            _between(steps, {30: 0.3, 150: 0.8}),
        ),
        hot=2.5,
        swap_rate=0.2,
        cold=0.04,
        whole_share=tuning.whole_share * problem.routes.flow_one_way,
        ends_weight=0.002,
        late_job=35,
    )


def _for_tabu(backend: Backend, budget: Budget, tuning: Tuning) -> Tuning:
    """A long list needs all the time to settle, and so has no population to speak of."""
    problem = backend.problem
    windows = problem.length / tabu_step(problem)[0]
    steps = (budget.time_limit or 0) * backend.chains / step_seconds(problem) / backend.slowness
    wanted = min(math.sqrt(steps) / windows / 14, 30)
    return replace(
        tuning,
        members=_members(backend, budget, wanted / backend.chains, 8),
        generations=max(2.5 * wanted, 10),
        generation_steps=round(8 * windows),
        crossover_rate=float(wanted > 3 or (not budget.timed and windows < 2)),
        relinking_rate=1,
        radius=0.2,
    )


def _members(backend: Backend, budget: Budget, rounds: float, if_repeatable: int) -> int:
    """Enough to keep the device busy for so many `rounds`."""
    most = max(backend.memory // (48 * backend.problem.length), 1)
    if not budget.timed:
        return min(backend.chains if backend.name == "cuda" else if_repeatable, most)
    return min(min(max(round(rounds), 1), 32) * backend.chains, most)


def _between(size: float, values: dict[int, float]) -> float:
    return float(np.interp(math.log(size), np.log(list(values)), list(values.values())))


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
