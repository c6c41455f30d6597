"""The user's settings, as the numbers that each preset takes."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from gpu_hgsa.backends.interface import Backend, Task
from gpu_hgsa.backends.interface.walks import can_explore
from gpu_hgsa.runtime.settings import Settings
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.paper import PaperOptions
from gpu_hgsa.search.tuning import Tuning, choose_tuning
from gpu_hgsa.search.tuning.gpu import partner_beam_share

_MOST_JOBS_IN_POPULATION = 2**27  # each takes some 30 bytes, in all its copies
_ALWAYS_ALLOWED = 128  # members


def paper_options(settings: Settings, tick: float) -> PaperOptions:
    """`tick` is in the user's unit, as the temperatures in `settings` are."""
    return PaperOptions(
        **_shared(settings),
        **_given(
            mme_order=settings.mme_order,
            final_temperature=settings.final_temperature and settings.final_temperature / tick,
            alpha=settings.alpha and settings.alpha / tick,
            inner_moves=settings.inner_moves,
            annealed=settings.annealed,
        ),
    )


def tuning(
    settings: Settings, backend: Backend, budget: Budget, ablation: Mapping[str, Any]
) -> Tuning:
    return choose_tuning(backend, budget, {**ablation, **_shared(settings)})


def gpu_tasks(
    settings: Settings, cpu: Backend, budget: Budget, ablation: Mapping[str, Any], island: int
) -> list[Task]:
    """What a GPU beside the `cpu` is to do, with what pays most first."""
    if settings.preset == "paper":
        return [Task.METROPOLIS]
    own = tuning(settings, cpu, budget, ablation)
    proves = settings.has_partner and own.proves and not island and can_explore(cpu.problem)
    beams = partner_beam_share(own) if settings.has_partner else own.beam_share
    shares = {Task.BEAMS: beams, Task.ANNEALING: 1 - beams}
    first, *others = sorted(filter(shares.__getitem__, shares), key=lambda task: -shares[task])
    return [first, *[Task.PROOF] * proves, *others]


def within_limits(
    settings: Settings, backend: Backend, budget: Budget, warnings: list[str]
) -> Settings:
    """Breeding and survival can't be cut short, so they must fit well within a time limit."""
    problem = backend.problem
    seconds = (2e-5 + problem.length * (6e-8 + problem.stages * 1e-9)) * backend.slowness
    in_time = (budget.time_limit or math.inf) / 4 * backend.chains / seconds
    most = int(
        max(
            min(in_time, _MOST_JOBS_IN_POPULATION / problem.length),
            _ALWAYS_ALLOWED * problem.jobs // problem.length,
            2,
        )
    )
    if (settings.population or 0) <= most:
        return settings
    warnings.append(
        f"The population was cut from {settings.population:,} to {most:,}, which is all that "
        f"{'the time limit and ' * bool(settings.time_limit)}the memory allow."
    )
    return replace(settings, population=most)


def _shared(settings: Settings) -> dict[str, Any]:
    return _given(
        members=settings.population,
        crossover_rate=settings.crossover_rate,
        mutation_rate=settings.mutation_rate,
        hill=settings.hill,
    )


def _given(**values: Any) -> dict[str, Any]:
    return {name: value for name, value in values.items() if value is not None}
