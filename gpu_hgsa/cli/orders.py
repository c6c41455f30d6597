"""Orders and lists as people give them on the command line."""

import csv
from pathlib import Path

from gpu_hgsa.api.arguments import order_from_result
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.orders import order_of_names
from gpu_hgsa.model.solution import Solution


def split_list(text: str) -> list[str]:
    """Splits at commas, as a CSV row does."""
    row = next(csv.reader([" ".join(text.splitlines())], skipinitialspace=True), [])
    return [name.strip() for name in row]


def order_from_text(text: str, instance: Instance) -> Solution:
    if text.lower().endswith(".json") and "," not in text:
        return order_from_result(Path(text), instance)
    names = split_list(text)
    if len(names) == 1 and names[0] not in instance.job_names:
        names = names[0].split()
    # Numbers count from 1, unless some job's name could be taken for one.
    by_number = all(map(str.isdecimal, names)) and not any(map(str.isdecimal, instance.job_names))
    known = [str(job + 1) for job in range(instance.jobs)] if by_number else instance.job_names
    return Solution(order_of_names(names, known, "--order"))
