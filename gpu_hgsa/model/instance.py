"""A flow shop as the user gave it: times, names and limits."""

import os
from collections import Counter
from dataclasses import dataclass, field
from numbers import Real
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.orders import has_masked
from gpu_hgsa.model.wording import counted, listing, wrong_argument

MAX_JOBS = 20_000
MAX_MACHINES = 256
MAX_TIME = 1e300  # so that no sum of times overflows a float


@dataclass(frozen=True, eq=False, repr=False)
class Instance:
    """Processing times with their names. Missing names become "1" to "n"."""

    times: np.ndarray  # (jobs, machines), read-only: int64 if all are whole, else float64
    job_names: tuple[str, ...] = ()
    machine_names: tuple[str, ...] = ()
    name: str = field(default="", kw_only=True)
    unit: str = field(default="", kw_only=True)  # "seconds" if read from durations like 1:30:00
    ignored: tuple[str, ...] = field(default=(), kw_only=True)  # what a reader left out
    warnings: tuple[str, ...] = field(default=(), kw_only=True)  # what the user should check

    def __post_init__(self) -> None:
        object.__setattr__(self, "times", _checked_times(self.times))
        object.__setattr__(self, "job_names", _checked_names(self.job_names, self.jobs, "job"))
        machine_names = _checked_names(self.machine_names, self.machines, "machine")
        object.__setattr__(self, "machine_names", machine_names)
        for field_name in "name", "unit":
            object.__setattr__(
                self, field_name, _checked_text(field_name, getattr(self, field_name))
            )
        for field_name in "ignored", "warnings":
            object.__setattr__(
                self, field_name, _checked_texts(field_name, getattr(self, field_name))
            )

    def __repr__(self) -> str:
        return (
            f"Instance{' ' * bool(self.name)}{self.name}: {size_of(self)}\n"
            f"  jobs: {listing(self.job_names, 10)}\n  machines: {listing(self.machine_names, 10)}"
        )

    @property
    def jobs(self) -> int:
        return self.times.shape[0]

    @property
    def machines(self) -> int:
        return self.times.shape[1]


def size_of(instance: Instance) -> str:
    return f"{counted(instance.jobs, 'job')} × {counted(instance.machines, 'machine')}"


def check_size(jobs: int, machines: int) -> None:
    for count, limit, noun in (jobs, MAX_JOBS, "jobs"), (machines, MAX_MACHINES, "machines"):
        if count > limit:
            raise InputError(
                f"{count:,} {noun} is past the limit of {limit:,}. "
                "Check that jobs and machines aren't swapped, or split the problem."
            )


def _checked_times(given: Any) -> np.ndarray:
    if has_masked(given):
        raise InputError("Some times are masked. Fill them in: 0 skips a machine.")
    try:
        times = np.asarray(given.get() if hasattr(given, "__cuda_array_interface__") else given)
        if times.dtype.kind == "O":
            times = times.astype(np.float64)
    except (TypeError, ValueError, OverflowError):
        raise InputError("Times must be numbers, in rows of equal length: one a job.") from None
    if times.ndim != 2 or times.size == 0 or times.dtype.kind not in "iuf":
        raise InputError(
            "Times must be numbers in a jobs × machines table with at least one of each, "
            f"not {times.dtype} in shape {times.shape}."
        )
    check_size(*times.shape)
    if times.dtype.kind == "f":
        times = times.astype(np.float64)
    bad = np.argwhere(~((times >= 0) & (times <= MAX_TIME)))
    if bad.size:
        job, machine = bad[0]
        raise InputError(
            f"Job {job + 1}, machine {machine + 1}: {times[job, machine]} is no processing time. "
            "Give a finite number from 0 up; 0 skips a machine."
        )
    whole = times.sum(dtype=np.float64) < 2**62 and bool((times == np.floor(times)).all())
    times = np.array(times, dtype=np.int64 if whole else np.float64, order="C")
    times.flags.writeable = False
    return times


def _checked_names(given: Any, count: int, noun: str) -> tuple[str, ...]:
    names = _checked_texts(f"{noun}_names", given) or tuple(
        str(number + 1) for number in range(count)
    )
    if len(names) != count:
        raise InputError(f"{noun}_names has {len(names)} names for {count} {noun}s. Give one each.")
    name, uses = Counter(names).most_common(1)[0]
    if uses > 1:
        raise InputError(
            f"{uses} {noun}s are named {name!r} in {noun}_names. Give each its own name."
        )
    return names


def _checked_texts(name: str, given: Any) -> tuple[str, ...]:
    try:
        return () if given is None else tuple(map(str, given))
    except (TypeError, ValueError):
        raise wrong_argument(name, "a list of strings", given) from None


def _checked_text(name: str, given: Any) -> str:
    if not isinstance(given, str | Real | os.PathLike | None):
        raise wrong_argument(name, "a string", given)
    return "" if given is None else str(given)
