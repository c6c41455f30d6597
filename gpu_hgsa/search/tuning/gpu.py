"""How a timed search spends a GPU. Tuned on the model in benchmarks/modelled_card.py."""

import math
from dataclasses import replace

from gpu_hgsa.backends.interface import Backend
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.tuning.numbers import Tuning, between

_SHORTEST_GENERATION = 0.03  # seconds: in a shorter one, the GPU would wait much for Python


def for_gpu(backend: Backend, budget: Budget, tuning: Tuning) -> Tuning:
    return replace(
        tuning,
        generations=min(tuning.generations, (budget.time_limit or 0) / _SHORTEST_GENERATION),
        first_seconds=math.inf,
        batch_length=0.06,  # each batch builds on the last, so they stay short
        cores_a_beam=between(backend.problem.stages, {20: 1, 40: 10}),
    )


def partner_beam_share(tuning: Tuning) -> float:
    """Beams gain more from a GPU than chains do. Where they lead, the CPU anneals alone."""
    return 1 if tuning.beam_share >= 0.5 else tuning.beam_share


def for_partner(backend: Backend, budget: Budget, tuning: Tuning) -> Tuning:
    """Slow chains gain only as litters, whose best are the next parents."""
    problem, parents = backend.problem, tuning.partner_parents
    members = max(tuning.members // parents, 1) * parents
    tuning = replace(tuning, members=members, wandering=0, beam_share=partner_beam_share(tuning))
    if not problem.by_operations:
        return tuning
    root = math.sqrt(budget.time_limit or 0)
    if problem.method("moves") == "tabu":
        return replace(tuning, generations=8 * root, crossover_rate=1)
    return replace(
        tuning, generations=15 * root, crossover_rate=0.5, whole_warmth=(3, 0.3), hot=0.5
    )
