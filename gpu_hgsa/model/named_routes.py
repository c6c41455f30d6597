"""Routes from rows that name a job, perhaps a step, a machine and a time."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_TIME, as_written, check_routes_size
from gpu_hgsa.model.routes import Routes
from gpu_hgsa.model.wording import wrong_argument

_WANTED = "rows of (job, step, machine, time), or of (job, machine, time)"


def named_routes(table: Any) -> tuple[Routes, list[str], list[str]]:
    """From Python's rows. Also the names of the jobs and of the machines."""
    if hasattr(table, "columns"):
        raise InputError("A DataFrame is known by its headings. Give it to gpu_hgsa.read.")
    try:
        rows = [tuple(row) for row in table]
    except TypeError:
        rows = []
    if {*map(len, rows)} not in ({3}, {4}):
        raise wrong_argument("operations", _WANTED, table)
    jobs, *steps, machines, times = zip(*rows, strict=True)
    for number, row in enumerate(rows):
        if not all(
            isinstance(x, Real) and 0 <= float(x) <= MAX_TIME for x in (*row[1:-2], row[-1])
        ):
            raise InputError(
                f"operations[{number}] is {row}. Give steps and times as numbers from 0 up."
            )
    values = np.array(times)
    return routes_of_rows(
        [*map(str, jobs)],
        np.array(steps[0], float) if steps else None,
        [*map(str, machines)],
        values if values.dtype.kind == "i" else as_written(values),
        "operations[{}]".format,
    )


def routes_of_rows(
    jobs: Sequence[str],
    steps: np.ndarray | None,
    machines: Sequence[str],
    times: np.ndarray,
    place: Callable[[int], str],
) -> tuple[Routes, list[str], list[str]]:
    """Each argument has an entry for each row, and `place` says where a row stands."""
    (job_names, job_of), (machine_names, machine_of) = distinct(jobs), distinct(machines)
    ranks = np.arange(len(jobs)) if steps is None else steps
    rows = np.lexsort((machine_of, ranks, job_of))
    keys = job_of[rows], ranks[rows], machine_of[rows]
    for at in np.flatnonzero(np.all([np.diff(key) == 0 for key in keys], axis=0))[:1]:
        raise InputError(
            f"Job {jobs[rows[at]]!r} has {machines[rows[at]]!r} twice in one step, at "
            f"{place(rows[at])} and {place(rows[at + 1])}. Keep one, or give each its own step."
        )
    routes = Routes.of_options(*keys, times[rows], len(machine_names))
    check_routes_size(len(job_names), len(machine_names), len(routes))
    if steps is not None:
        routes = replace(
            routes, step_names=[f"{x:.15g}" for x in keys[1][routes.first_options[:-1]]]
        )
    return routes, job_names, machine_names


def distinct(texts: Sequence[str]) -> tuple[list[str], np.ndarray]:
    """The names in order of appearance, and each row's position among them."""
    positions = {name: position for position, name in enumerate(dict.fromkeys(texts))}
    return list(positions), np.array([positions[text] for text in texts])
