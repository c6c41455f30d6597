"""The three public functions."""

import os
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from gpu_hgsa import readers
from gpu_hgsa.backends.scoring import score_population
from gpu_hgsa.model.instance import Instance, checked_order
from gpu_hgsa.model.result import Result
from gpu_hgsa.runtime.settings import Settings, checked_shop
from gpu_hgsa.runtime.solver import search
from gpu_hgsa.writers import check_paths


def read(
    source: Any,
    *,
    instance: str | int | None = None,
    sheet: str | int | None = None,
    columns: Sequence[str] | None = None,
    jobs_in: str | None = None,
) -> Instance:
    """Reads "ta001" to "ta120", a file, "-" for standard input, or a pandas DataFrame."""
    found = readers.read(source, instance=instance, sheet=sheet, columns=columns, jobs_in=jobs_in)
    _warn(found.warnings)
    return found


def solve(
    instance_or_times: Any,
    time_limit: float | None = None,
    *,
    generations: int | None = None,
    gap: float | None = None,
    seed: int | None = 0,
    backend: str = "auto",
    threads: int | None = None,
    device: int | None = None,
    population: int | None = None,
    shop: str = "ordinary",
    preset: str = "tuned",
    start: Sequence[int] | np.ndarray | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    crossover_rate: float | None = None,
    mutation_rate: float | None = None,
    hill: float = 1.5,
    mme_order: str | None = None,
    final_temperature: float | None = None,
    alpha: float | None = None,
    inner_moves: int | None = None,
    annealed: int | None = None,
) -> Result:
    """Finds an order of least makespan for an Instance, jobs × machines times, or a source.

    With `generations`, a seed and a population give the same order on every back end.
    Ctrl-C returns the best order so far. docs/usage.md describes each argument.
    """
    settings = Settings(
        time_limit=time_limit,
        generations=generations,
        gap=gap,
        seed=int.from_bytes(os.urandom(4)) if seed is None else seed,
        backend=backend,
        threads=threads,
        device=device,
        population=population,
        shop=checked_shop(shop),
        preset=preset,
        crossover_rate=crossover_rate,
        mutation_rate=mutation_rate,
        hill=hill,
        mme_order=mme_order,
        final_temperature=final_temperature,
        alpha=alpha,
        inner_moves=inner_moves,
        annealed=annealed,
    )
    instance = _as_instance(instance_or_times)
    first = None if start is None else checked_order(start, instance.jobs)
    path = None if checkpoint is None else Path(checkpoint)
    if path:
        check_paths([("checkpoint", path, None)], [])
    result = search(instance, settings, start=first, checkpoint=path).result
    _warn(result.warnings)
    return result


def makespans(times: Any, population: Any, *, shop: str = "ordinary") -> Any:
    """The makespan of each row of `population`, as an array of its own kind: NumPy or CuPy."""
    return score_population(_as_instance(times), population, checked_shop(shop))


def _as_instance(given: Any) -> Instance:
    if isinstance(given, Instance):
        return given
    if isinstance(given, str | os.PathLike) or hasattr(given, "columns"):
        return read(given)
    return Instance(given)


def _warn(messages: Iterable[str]) -> None:
    for message in messages:
        warnings.warn(message, stacklevel=3)
