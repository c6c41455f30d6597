"""Orders and lists as people give them: by name on the command line, or in an earlier result."""

import csv
import json
from pathlib import Path

import numpy as np

from gpu_hgsa.api.summary import FORMAT_VERSION
from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.orders import order_of_names
from gpu_hgsa.model.queues import with_queues
from gpu_hgsa.model.stages import Queues


def split_list(text: str) -> list[str]:
    """Splits at commas, as a CSV row does."""
    row = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    return [name.strip() for name in row]


def order_from_text(text: str, instance: Instance) -> np.ndarray:
    names = split_list(text)
    if len(names) == 1 and names[0] not in instance.job_names:
        names = names[0].split()
    # Numbers count from 1, unless some job's name could be taken for one.
    by_number = all(map(str.isdecimal, names)) and not any(map(str.isdecimal, instance.job_names))
    known = [str(job + 1) for job in range(instance.jobs)] if by_number else instance.job_names
    return order_of_names(names, known, "--order")


def order_from_result(path: Path, instance: Instance) -> np.ndarray | Queues:
    try:
        result = json.loads(path.read_bytes())
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}. Name an earlier result.") from None
    except (ValueError, RecursionError):
        result = None
    if not isinstance(result, dict) or not isinstance(result.get("order"), list):
        raise InputError(
            f'{path} is no JSON object with an "order". --output FILE.json writes one.'
        )
    version = result.get("format_version", FORMAT_VERSION)
    if not isinstance(version, int) or version > FORMAT_VERSION:
        raise InputError(f"{path} was written by a newer gpu-hgsa. Upgrade to read it.")
    order = order_of_names([str(name) for name in result["order"]], instance.job_names, str(path))
    return with_queues(order, result.get("queues"), instance, str(path))
