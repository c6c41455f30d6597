"""The public functions."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from gpu_hgsa import readers
from gpu_hgsa.api import fronts
from gpu_hgsa.api.arguments import Moment, checked_path, given_order
from gpu_hgsa.api.progress import progress_bar
from gpu_hgsa.api.request import Request
from gpu_hgsa.api.result import Result, result_of
from gpu_hgsa.api.summary import unpriced
from gpu_hgsa.backends.scoring import score_population
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.objectives import MAKESPAN, ranked
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.model.wording import errors_in_python, in_python, wrong_argument
from gpu_hgsa.readers.formats.source_kinds import is_frame, is_in_memory
from gpu_hgsa.runtime.settings import Settings, checked_shop
from gpu_hgsa.runtime.watchers.signals import Interruption
from gpu_hgsa.writers import CURVE_SUFFIXES, check_paths

Plan = Result | str | os.PathLike[str] | Mapping[str, Any]
# Rows from 0, job names, or an earlier result: itself, its dict, or its .json file.
Order = Sequence[int] | Sequence[str] | np.ndarray | Plan
Length = str | timedelta | float


@errors_in_python()
def read(
    source: Any,
    *,
    instance: str | int | None = None,
    sheet: str | int | None = None,
    columns: Sequence[str] | None = None,
    jobs_in: str | None = None,
    encoding: str | None = None,
    due: str | int | None = None,
    release: str | int | None = None,
    weight: str | int | None = None,
    rank: str | int | None = None,
    quantity: str | int | None = None,
    family: str | int | None = None,
    job_data: Any = None,
    setups: Any = None,
    progress: Any = None,
    machines: Any = None,
    tariff: Any = None,
    begin: str | date | None = None,
    time_unit: str | None = None,
    shifts: str | Sequence[str] | None = None,
    holidays: str | Iterable[str | date] | None = None,
    parallel: str | Sequence[int] | Mapping[str, int] | None = None,
    skip_zeros: bool = False,
    ignore: str | Sequence[str] | None = None,
    strict: bool = False,
) -> Instance:
    """Reads "ta001" to "ta120", a path, "-", bytes, an open file, a DataFrame or a dict.

    A plant's tables are a workbook, a folder or a dict: see docs/plant.md.

    `due`, `release`, `weight`, `rank`, `quantity` and `family` each name a column. `job_data`,
    `setups`, `progress`, `machines` and `tariff` are each a file, a sheet's name or a DataFrame.
    `strict` makes warnings errors. docs/input.md and docs/planning.md describe each argument.
    """
    found = _read(**locals())  # the arguments, by the same names
    _warn(found.warnings)
    return found


@errors_in_python()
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
    objective: str | Sequence[str] = "makespan",
    deadline: Moment | None = None,
    front: bool | str | os.PathLike[str] = False,
    preset: str = "tuned",
    start: Order | None = None,
    previous: Plan | None = None,
    now: Moment | None = None,
    freeze: Length | None = None,
    stability: Length | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    progress: bool = False,
    callback: Callable[[Result], object] | None = None,
    crossover_rate: float | None = None,
    mutation_rate: float | None = None,
    hill: float = 1.5,
    mme_order: str | None = None,
    final_temperature: float | None = None,
    alpha: float | None = None,
    inner_moves: int | None = None,
    annealed: int | None = None,
) -> Result:
    """Finds an order of least `objective` for an Instance, jobs × machines times, or a source.

    With `generations`, a seed and a population give the same order on every back end.
    `callback` gets the result so far, and ends the search by returning True. Ctrl-C returns the
    best order so far. docs/usage.md describes each argument, docs/replanning.md `previous`,
    `now`, `freeze` and `stability`, and docs/energy.md `deadline` and `front`.
    """
    seed = int.from_bytes(os.urandom(4)) if seed is None else seed
    settings = Settings.among(locals())
    if not isinstance(progress, bool | np.bool_ | int | None):
        raise wrong_argument("progress", "True or False", progress)
    if callback is not None and not callable(callback):
        raise wrong_argument("callback", "a function that takes a result", callback)
    paths = [] if isinstance(front, bool | np.bool_ | None) else [checked_path("front", front)]
    terms = {"now": now, "freeze": freeze, "stability": stability, "deadline": deadline}
    request = Request.of(_as_saved(previous), **terms, wants_front=bool(front))
    instance = _as_instance(instance_or_times, **request.usual_options)
    search, doubts, _ = request.searcher(instance, settings, _reader("start", start, instance))
    _warn(doubts)
    path = None if checkpoint is None else checked_path("checkpoint", checkpoint)
    if path:
        check_paths([("checkpoint", path, None)], [])
    if paths:
        inputs = [
            Path(x) for x in (instance_or_times, previous) if isinstance(x, str | os.PathLike)
        ]
        check_paths([("front", paths[0], CURVE_SUFFIXES)], inputs)
        fronts.check_folder(paths, inputs)
    with Interruption() as interruption:
        outcome = search(
            checkpoint=path,
            progress=progress_bar if progress else None,
            callback=None if callback is None else lambda answer: callback(result_of(answer)),
            interruption=interruption,
        )
    result = result_of(outcome.result, outcome.facts)
    for write in fronts.front_writes(paths, result) if paths else ():
        write()
    _warn([*result.warnings, *unpriced(result.schedule)])
    if interruption.received:
        _warn([f"Ctrl-C stopped the search after {result.seconds:.3f} s. This is its best so far."])
    return result


@errors_in_python()
def evaluate(
    times: Any,
    order: Order | None = None,
    *,
    shop: str = "ordinary",
    objective: str | Sequence[str] = "makespan",
    deadline: Moment | None = None,
    previous: Plan | None = None,
    now: Moment | None = None,
) -> Result:
    """The result of your own order: rows that count from 0, job names, or an earlier result.

    Or that of the `previous` plan's sequences, which may have been edited, from `now` on.
    """
    settings = Settings.among({"shop": shop, "objective": objective})
    request = Request.of(_as_saved(previous), now=now, deadline=deadline)
    instance = _as_instance(times, **request.usual_options)
    answer, doubts, notes = request.evaluated(instance, settings, _reader("order", order, instance))
    _warn(doubts + notes)
    return result_of(answer)


@errors_in_python()
def makespans(times: Any, population: Any, *, shop: str = "ordinary") -> Any:
    """The makespan of each row of `population`, as an array of its own kind: NumPy or CuPy."""
    return score_population((MAKESPAN,), _as_instance(times), population, checked_shop(shop))


@errors_in_python()
def scores(
    times: Any,
    population: Any,
    *,
    objective: str | Sequence[str] = "makespan",
    shop: str = "ordinary",
) -> Any:
    """The same for any objective, or with a column for each of several. No work is held back."""
    instance, objectives = _as_instance(times), ranked(objective)
    return score_population(objectives, instance, population, checked_shop(shop))


@errors_in_python()
def load(source: Any, instance: Any = None) -> Result:
    """A result that was saved as .json, from its path, its bytes, an open file or its dict.

    Charts and workbooks need the `instance` that it solved, unless that is a plain flow shop.
    """
    from gpu_hgsa.api.loading import loaded, saved_facts

    facts, origin = saved_facts(source)
    if instance is not None:
        options = Request.of(facts).usual_options if "begin" in facts else {}
        instance = _as_instance(instance, **options)
    return loaded(facts, origin, instance)


def _reader(name: str, order: Order | None, instance: Instance) -> Callable[[], Solution] | None:
    return None if order is None else lambda: given_order(name, _as_saved(order), instance)


def _as_saved(plan: Any) -> Any:
    """A result that was loaded may have no schedule."""
    has_none = isinstance(plan, Result) and not isinstance(plan.schedule, Schedule)
    return plan.to_dict() if has_none else plan


def _read(source: Any, **options: Any) -> Instance:
    found = readers.read(source, **options)
    return replace(found, warnings=tuple(map(in_python, found.warnings)))


def _as_instance(given: Any, **options: Any) -> Instance:
    if isinstance(given, Instance):
        return given
    if (
        isinstance(given, str | os.PathLike | Mapping)
        or is_frame(given)
        or is_in_memory(given)
        or hasattr(given, "columns")
    ):
        found = _read(given, **options)
        _warn(found.warnings, depth=1)
        return found
    return Instance(given)


def _warn(messages: Iterable[str], depth: int = 0) -> None:
    for message in messages:
        warnings.warn(
            in_python(message), stacklevel=4 + depth
        )  # past our function and its decorator
