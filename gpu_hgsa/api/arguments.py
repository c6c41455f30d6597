"""Checks of the arguments that only Python can get wrong."""

import io
import json
import os
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from pathlib import Path
from typing import IO, Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.orders import checked_order, order_of_names
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.model.stored_sequences import check_result_version, named_sequences, with_sequences
from gpu_hgsa.model.wording import wrong_argument
from gpu_hgsa.writers import check_paths

Moment = str | date | float
Between = tuple[Moment | None, Moment | None]
Target = str | os.PathLike[str] | IO[bytes]


def checked_path(name: str, value: Any) -> Path:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise wrong_argument(name, "a file's path", value)
    return Path(os.fsdecode(value))


@contextmanager
def place_for(target: Any, kind: Any, suffixes: Collection[str]) -> Iterator[Path]:
    """Where to write. What is meant for an open file is copied to it afterwards."""
    if not callable(getattr(target, "write", None)):
        path = checked_path("path", target)
        if kind is not None and path.suffix.lower() != f".{kind}":
            raise InputError(f"{path} doesn't end in .{kind}. Leave out format.")
        check_paths([("path", path, suffixes)], [])
        yield path
        return
    if f".{kind}" not in suffixes:
        raise wrong_argument("format", " or ".join(f'"{x[1:]}"' for x in suffixes), kind)
    if isinstance(target, io.TextIOBase):
        raise InputError('The file is open for text. Open it with "wb", or use io.BytesIO.')
    with tempfile.TemporaryDirectory() as folder:
        yield (path := Path(folder, f"plan.{kind}"))
        target.write(path.read_bytes())


def given_order(name: str, value: Any, instance: Instance) -> Solution:
    """From job names, from rows that count from 0, or from an earlier result or its file."""
    if isinstance(value, Mapping):
        return _order_in(value, instance, name)
    if isinstance(value, Answer):
        order = order_of_names(value.schedule.job_names, instance.job_names, name)
        return with_sequences(order, named_sequences(value.schedule), instance, name)
    if isinstance(value, os.PathLike) or (
        isinstance(value, str) and value.lower().endswith(".json")
    ):
        return order_from_result(checked_path(name, value), instance)
    try:
        are_names = np.ndim(value) == 1 and all(isinstance(job, str) for job in value)
    except (TypeError, ValueError):  # it is ragged, which `checked_order` will say
        are_names = False
    if are_names and len(value):
        return Solution(order_of_names([str(job) for job in value], instance.job_names, name))
    try:
        return Solution(checked_order(value, instance.jobs))
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def order_from_result(path: Path, instance: Instance) -> Solution:
    try:
        result = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Name an earlier result.") from None
    except (ValueError, RecursionError):
        result = None
    return _order_in(result, instance, str(path))


def check_result(result: Any, place: str) -> None:
    if not isinstance(result, Mapping) or not isinstance(result.get("order"), list):
        raise InputError(
            f'{place} is no JSON object with an "order". Name a result saved as .json.'
        )
    check_result_version(result, place)


def _order_in(result: Any, instance: Instance, place: str) -> Solution:
    check_result(result, place)
    order = order_of_names([str(name) for name in result["order"]], instance.job_names, place)
    return with_sequences(order, result, instance, place)
