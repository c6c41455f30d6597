"""Read the setup, tardiness and hybrid files of Naderi, Ruiz and Roshanaei.

They are bare whole numbers: a line each for the jobs and the machines, and then blocks that only
their shapes tell apart.
"""

import re
from typing import Any

import numpy as np

from gpu_hgsa.model.checks import MAX_MACHINES, check_setups_size, check_size
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.reading import Reading

_SIZES = re.compile(r"\s*([0-9]{1,9})[ \t]*\n\s*([0-9]{1,9})[ \t]*\n")
_STRAY = re.compile(r"[^0-9 \t\n]|[0-9]{16}")
_MOST_IN_A_STAGE = 20  # past this, a first row is rather a job that the sizes have missed


def read_naderi(text: str, reading: Reading) -> Findings | None:
    """None for any other text."""
    sizes = _SIZES.match(text)
    if not sizes or min(jobs := int(sizes[1]), machines := int(sizes[2])) < 2:
        return None
    lines = [line for line in text[sizes.end() :].split("\n") if line.strip()]
    if len(lines) not in (jobs + 1, jobs + jobs * machines) or _STRAY.search(text):
        return None
    check_size(jobs, machines)
    rows = [np.array(line.split(), np.int64) for line in lines]
    widths = [len(row) for row in rows]
    if widths == [machines] * jobs + [jobs] * (jobs * machines):
        check_setups_size(machines, jobs)
        setups = np.reshape(rows[jobs:], (machines, jobs, jobs))
        return _instance(np.array(rows[:jobs]), reading, setups=setups)
    if widths[1:] != [machines] * jobs:
        return None
    first, times = rows[0], np.array(rows[1:])
    if len(first) == machines and _may_count_machines(first):
        if 5 * first.max() > times.mean() or jobs == machines:
            _warn_of_doubt("each stage's number of machines", reading)
        return _instance(times, reading, parallel=first)
    if len(first) == jobs:
        if jobs == machines and first.max() <= times.max():
            _warn_of_doubt("due dates", reading)
        return _instance(times, reading, due=first)
    return None


def _may_count_machines(row: np.ndarray) -> bool:
    return row.min() > 0 and row.max() <= _MOST_IN_A_STAGE and row.sum() <= MAX_MACHINES


def _warn_of_doubt(meaning: str, reading: Reading) -> None:
    reading.warn(
        f"The row after the sizes was read as {meaning}. If it is a job, correct the sizes."
    )


def _instance(
    times: np.ndarray, reading: Reading, due: np.ndarray | None = None, **by_machine: Any
) -> Findings:
    reading.refuse("instance", source="a file of one instance")
    if reading.jobs_in == "columns":
        reading.refuse("jobs_in", source="a benchmark file, whose layout is fixed")
    names = [str(machine + 1) for machine in range(times.shape[1])]
    chosen = reading.chosen_machines(names)
    for machine in sorted(set(range(len(names))) - set(chosen)):
        reading.ignore(f"machine {names[machine]}")
    more = {name: values[chosen] for name, values in by_machine.items()}
    instance = Instance(times[:, chosen], (), [names[x] for x in chosen], due=due, **more)
    return Findings(instance, machines_in_source=names)
