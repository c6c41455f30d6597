"""Checks of the arguments that only Python can get wrong."""

import json
import os
from pathlib import Path
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.orders import checked_order, order_of_names
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.model.stored_sequences import check_result_version, named_sequences, with_sequences
from gpu_hgsa.model.wording import wrong_argument


def checked_path(name: str, value: Any) -> Path:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise wrong_argument(name, "a file's path", value)
    return Path(os.fsdecode(value))


def given_order(name: str, value: Any, instance: Instance) -> Solution:
    """From job names, from rows that count from 0, or from an earlier result or its file."""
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
    if not isinstance(result, dict) or not isinstance(result.get("order"), list):
        raise InputError(f'{path} is no JSON object with an "order". Name a result saved as .json.')
    check_result_version(result, str(path))
    order = order_of_names([str(name) for name in result["order"]], instance.job_names, str(path))
    return with_sequences(order, result, instance, str(path))
