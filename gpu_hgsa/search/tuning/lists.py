"""How the searches over lists of operations follow their length and the time."""

import math
from dataclasses import replace

from gpu_hgsa.backends.interface import Backend, may_part_ties
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.rules.state import State
from gpu_hgsa.search.annealing import step_seconds, tabu_step
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.tuning.numbers import Tuning, between

_FEWEST_FOR_WHOLE_JOBS = 12  # steps an operation: tuned on sheet metal shops of 50 to 1,000 orders


def for_lists(backend: Backend, budget: Budget, tuning: Tuning) -> Tuning:
    problem, seconds = backend.problem, budget.time_limit or 0
    steps = seconds / step_seconds(problem) / backend.slowness / problem.length  # an operation
    steps = steps if budget.timed else 2 * (budget.generations or 1)
    rounds = min(math.sqrt(steps / (400 if problem.has_holds else 100)), 16)
    tuning = replace(
        tuning,
        members=_members(backend, budget, rounds, 4),
        generations=min(max(seconds / 0.015, 20), 200) if budget.timed else budget.generations or 1,
        generation_steps=4 * problem.length,
        crossover_rate=0,
        wandering=math.inf,
        cooling="geometric",  # batches form while it is hot, where the hormone curve spends little
        whole_warmth=(
            between(steps, {30: 4, 150: 15, 1000: 25}),
            between(steps, {30: 0.3, 150: 0.8}),
        ),
        hot=2.5,
        swap_rate=0.2,
        cold=0.04,
        whole_share=tuning.whole_share * problem.routes.flow_one_way,
        ends_weight=0.002,
        late_job=35,
    )
    parting = between(problem.length, {30: 0.7, 200: 0.1}) * may_part_ties(problem)
    tuning = replace(tuning, parting_share=parting)
    if problem.has_holds:
        return _for_holds(problem, steps, tuning)
    return _for_plant(problem, steps, tuning) if problem.is_plant else tuning


def _for_holds(problem: Problem, steps: float, tuning: Tuning) -> Tuning:
    """A plant gains most by its sequences. Where all of a job moves at once, those gain less."""
    if problem.steps.keeps_one_order:
        hot = between(steps, {2: 0.1, 100: 0.5, 1000: 1, 5000: 5})
        return replace(tuning, hot=hot, cold=0.02, list_reach=2)
    return replace(
        tuning,
        hot=between(steps, {3: 1.5, 30: 5, 5000: 10}),
        cold=0.06,
        hold_rate=between(problem.length, {20: 0.3, 200: 0.15}),
        run_rate=0.25,
        ends_weight=0.01,
    )


def _for_plant(problem: Problem, steps: float, tuning: Tuning) -> Tuning:
    """Its first plans are good. With few `steps` an operation, it only mends the best of them."""
    tuning = replace(
        tuning,
        whole_share=tuning.whole_share
        * (steps > _FEWEST_FOR_WHOLE_JOBS)
        * (1 - tuning.parting_share),
        hot=between(steps, {5: 0.3, 30: 0.7, 500: tuning.hot}),
    )
    if problem.steps.keeps_one_order:
        return replace(tuning, whole_share=1, whole_warmth=(tuning.hot, tuning.cold))
    if problem.rule(State):
        return replace(tuning, whole_share=0, lasting_changes=between(steps, {5: 1, 100: 0.35}))
    return tuning


def for_tabu(backend: Backend, budget: Budget, tuning: Tuning) -> Tuning:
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
