"""Checks of what an instance is made from. Arrays come back as read-only copies."""

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.orders import has_masked
from gpu_hgsa.model.wording import counted, listing, wrong_argument

MAX_JOBS = 20_000
MAX_MACHINES = 256
MAX_ROUTED_MACHINES, MAX_ROUTED_OPERATIONS = 1000, 100_000  # where routes differ
MAX_TIME = 1e300  # so that no sum of times overflows a float
MAX_WEIGHT = 1e12
MAX_SETUPS = 2**25  # cells in all tables


def check_size(jobs: int, machines: int) -> None:
    for count, limit, noun in (jobs, MAX_JOBS, "jobs"), (machines, MAX_MACHINES, "machines"):
        if count > limit:
            raise InputError(
                f"{count:,} {noun} is past the limit of {limit:,}. "
                "Check that jobs and machines aren't swapped, or split the problem."
            )


def check_routes_size(jobs: int, machines: int, operations: int) -> None:
    check_size(jobs, 0)
    limits = (
        (machines, MAX_ROUTED_MACHINES, "machines"),
        (operations, MAX_ROUTED_OPERATIONS, "operations"),
    )
    for count, limit, noun in limits:
        if count > limit:
            raise InputError(
                f"{count:,} {noun} is past the limit of {limit:,} where routes differ. "
                "Split the problem."
            )


def check_setups_size(tables: int, families: int) -> None:
    if tables * families**2 > MAX_SETUPS:
        raise InputError(
            f"{counted(tables, 'table')} of {families:,} × {families:,} setups is past the limit "
            f"of {MAX_SETUPS:,} in all. Give setups between families, with --family."
        )


def checked_times(given: Any, has_routes: bool = False) -> np.ndarray:
    if has_masked(given):
        raise InputError("Some times are masked. Fill them in with 0, and mark them in `skips`.")
    try:
        times = _as_array(given)
    except (TypeError, ValueError, OverflowError):
        raise InputError("Times must be numbers, in rows of equal length: one a job.") from None
    if times.ndim != 2 or times.size == 0 or times.dtype.kind not in "iuf":
        raise InputError(
            "Times must be numbers in a jobs × machines table with at least one of each, "
            f"not {times.dtype} in shape {times.shape}."
        )
    check_size(len(times), 0 if has_routes else times.shape[1])
    bad = np.argwhere(~((times >= 0) & (times <= MAX_TIME)))
    if bad.size:
        job, machine = bad[0]
        raise InputError(
            f"Job {job + 1}, machine {machine + 1}: {times[job, machine]} is no processing time. "
            "Give a finite number from 0 up."
        )
    return _frozen_numbers(times)


def checked_numbers(
    name: str, given: Any, *shapes: tuple[int, ...], most: float = MAX_TIME, least: float = 0
) -> np.ndarray:
    """In one of the `shapes`. If `most` is infinite, then so is each None or NaN."""
    wanted = f"numbers in shape {' or '.join(map(str, dict.fromkeys(shapes)))}"
    values = _shaped(name, given, wanted, "iuf", shapes)
    if values.dtype.kind == "f" and most == np.inf:
        values = np.where(np.isnan(values), np.inf, values)
    if not least <= values.min() <= values.max() <= most:
        bad = np.argwhere(~((values >= least) & (values <= most)))
        span = f"from {least:g} " + ("up" if most >= MAX_TIME else f"to {most:g}")
        raise InputError(
            f"{name}{bad[0].tolist()} is {values[tuple(bad[0])]}. Give a finite number {span}."
        )
    return _frozen_numbers(values)


def checked_flags(name: str, given: Any, shape: tuple[int, ...]) -> np.ndarray:
    return _frozen(_shaped(name, given, f"True or False in shape {shape}", "b", [shape]), np.bool_)


def checked_families(given: Any, jobs: int) -> np.ndarray:
    wanted = f"{jobs} whole numbers: each job's row of `setups`, from 0"
    families = _shaped("families", given, wanted, "iu", [(jobs,)])
    if families.min() < 0:
        raise wrong_argument("families", wanted, given)
    return _frozen(families, np.int64)


def checked_parallel(given: Any, stages: Sequence[str]) -> tuple[int, ...]:
    """From a count for each stage, or from counts by name."""
    if (labelled := counts_by_name(given)) is not None:
        named = {str(stage): count for stage, count in labelled.items()}
        if unknown := [stage for stage in named if stage not in stages]:
            raise InputError(
                f"--parallel names {unknown[0]!r}, which is no stage. "
                f"Choose from: {listing(stages)}."
            )
        given = [named.get(stage, 1) for stage in stages]
    try:
        counts = list(given)
    except TypeError:
        raise wrong_argument("--parallel", "a count for each stage", given) from None
    if len(counts) != len(stages):
        raise InputError(
            f"--parallel has {counted(len(counts), 'count')} for {counted(len(stages), 'stage')}: "
            f"{listing(stages)}. Give one each, or give them by name."
        )
    for stage, count in zip(stages, counts, strict=True):
        if isinstance(count, bool) or not isinstance(count, Integral) or int(count) < 1:
            raise wrong_argument(f"--parallel for stage {stage}", "a whole number from 1", count)
    if sum(map(int, counts)) > MAX_MACHINES:
        raise InputError(f"--parallel gives over {MAX_MACHINES} machines in all. Give fewer.")
    return tuple(map(int, counts))


def checked_names(argument: str, given: Any, usual: Sequence[str], noun: str) -> tuple[str, ...]:
    names = checked_texts(argument, given) or tuple(usual)
    if len(names) != len(usual):
        raise InputError(
            f"{argument} has {len(names)} names for {len(usual)} {noun}s. Give one each."
        )
    name, uses = Counter(names).most_common(1)[0]
    if uses > 1:
        raise InputError(
            f"{uses} {noun}s are named {name!r} in {argument}. Give each its own name."
        )
    return names


def checked_texts(name: str, given: Any) -> tuple[str, ...]:
    try:
        return () if given is None else tuple(map(str, given))
    except (TypeError, ValueError):
        raise wrong_argument(name, "a list of strings", given) from None


def checked_text(name: str, given: Any) -> str:
    if not isinstance(given, str | Real | os.PathLike | None):
        raise wrong_argument(name, "a string", given)
    return "" if given is None else str(given)


def as_written(values: np.ndarray) -> np.ndarray:
    """As float64. A float32's 1.1 stays 1.1, and doesn't become 1.100000023841858."""
    wide = values.astype(np.float64, copy=False)
    for decimals in range(8) if values.dtype.kind == "f" and values.dtype.itemsize < 8 else ():
        if np.array_equal(wide.round(decimals).astype(values.dtype), values, equal_nan=True):
            return wide.round(decimals)
    return wide


def by_name(given: Any, names: Sequence[str]) -> Any:
    """A pandas Series or DataFrame whose labels are the names, in their order."""
    for axis, labels in enumerate(getattr(given, "axes", ())):
        places = {label: place for place, label in enumerate(labels)}
        if len(labels) == len(names) and places.keys() == set(names):
            given = given.take([places[name] for name in names], axis=axis)
    return given


def counts_by_name(given: Any) -> Mapping[Any, Any] | None:
    """From a mapping, or from a pandas Series with labels."""
    is_labelled = hasattr(given, "axes") and any(isinstance(x, str) for x in given.axes[0])
    return dict(given.items()) if is_labelled or isinstance(given, Mapping) else None


def _as_array(given: Any) -> np.ndarray:
    values = np.asarray(given.get() if hasattr(given, "__cuda_array_interface__") else given)
    return as_written(values) if values.dtype.kind in "fO" else values


def _shaped(
    name: str, given: Any, wanted: str, kinds: str, shapes: Sequence[tuple[int, ...]]
) -> np.ndarray:
    try:
        values = _as_array(given)
    except (TypeError, ValueError, OverflowError):
        raise wrong_argument(name, wanted, given) from None
    if has_masked(given) or values.dtype.kind not in kinds:
        raise wrong_argument(name, wanted, given)
    if values.shape not in shapes:
        raise InputError(f"{name} must be {wanted}, not in shape {values.shape}.")
    return values


def _frozen_numbers(values: np.ndarray) -> np.ndarray:
    """As int64 if all are whole, else as float64."""
    sizes = values if values.min() >= 0 else np.abs(values)
    rows = np.array_split(values.ravel(), 1 + values.size // 2**20)
    whole = sizes.sum(dtype=np.float64) < 2**62 and (
        values.dtype.kind != "f" or all((row == np.floor(row)).all() for row in rows)
    )
    return _frozen(values, np.int64 if whole else np.float64)


def _frozen(values: np.ndarray, dtype: type) -> np.ndarray:
    flags = values.flags
    if values.dtype == dtype and flags.owndata and flags.c_contiguous and not flags.writeable:
        return values  # a copy would fill the untouched pages of a large table of setups
    copy: np.ndarray = np.array(values, dtype, order="C")
    copy.flags.writeable = False
    return copy
