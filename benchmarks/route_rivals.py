"""The rivals on shops with any routes: a scalar annealer, and CP-SAT."""

import subprocess
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Annotated

import numpy as np
from typer import Option

from benchmarks import trials
from gpu_hgsa.model.conversion import exact_problem
from gpu_hgsa.model.instance import Instance, routes_of
from gpu_hgsa.model.shop import Shop

CpSat = Annotated[str, Option(help="A Python that has OR-Tools, to run CP-SAT too.")]
_RIVALS = Path(__file__).with_name("rivals")


def annealer(instance: Instance, seconds: float) -> int:
    """The weighted tardiness that rivals/plant.cpp reaches."""
    with _files([instance]) as (path,):
        done = subprocess.run([_annealer(), path, f"{seconds:g}"], capture_output=True, check=True)
    return int(done.stdout.split()[-1])


def cp_sat(
    python: str, instances: Sequence[Instance], seconds: float, objective: str, threads: int
) -> list[tuple[float, bool]]:
    """Each one's value, and whether it is proved."""
    with _files(instances) as paths:
        command = [python, _RIVALS / "cp_sat_routes.py", f"{seconds:g}", objective, str(threads)]
        lines = subprocess.check_output([*map(str, command), *paths], text=True).splitlines()
    return [
        (np.nan if x == "none" else int(x), proved == "1") for x, proved in map(str.split, lines)
    ]


@cache
def _annealer() -> Path:
    binary = trials.RESULTS.resolve() / "bin" / "plant"
    binary.parent.mkdir(parents=True, exist_ok=True)
    subprocess.run(["g++", "-O3", "-march=native", _RIVALS / "plant.cpp", "-o", binary], check=True)
    return binary


@contextmanager
def _files(instances: Sequence[Instance]) -> Iterator[list[str]]:
    with tempfile.TemporaryDirectory() as folder:
        paths = [Path(folder, f"{number}.txt") for number in range(len(instances))]
        for path, instance in zip(paths, instances, strict=True):
            path.write_text(" ".join(str(int(number)) for number in _numbers(instance)))
        yield [*map(str, paths)]


def _numbers(instance: Instance) -> Iterator[float]:
    routes, setups = routes_of(instance), exact_problem(instance, Shop.ORDINARY)[0].setups
    tables = np.zeros((routes.machine_count, 1, 1))
    if setups and instance.setups is not None:
        tables = instance.setups.reshape(setups.tables.shape)[setups.table_of]
    yield from (instance.jobs, routes.machine_count, tables.shape[1])
    for job, (first, end) in enumerate(pairwise(routes.firsts)):
        columns = (
            instance.release,
            instance.due,
            instance.weights,
            setups.families if setups else None,
        )
        yield from (
            usual if x is None else x[job] for x, usual in zip(columns, (0, 0, 1, 0), strict=True)
        )
        yield end - first
        for options in map(routes.options, range(first, end)):
            yield len(options)
            yield from (
                x for option in options for x in (routes.machines[option], routes.times[option])
            )
    yield from tables.ravel()
