"""Taillard's 120 benchmark instances, generated from their seeds, and their best makespans."""

import csv
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.shop import Shop

_MODULUS = 2**31 - 1
_LINES = Path(__file__).with_name("taillard.csv").read_text(encoding="utf-8").splitlines()
_TABLE = {row["name"]: row for row in csv.DictReader(x for x in _LINES if not x.startswith("#"))}

NAMES = tuple(_TABLE)
# A seed alone names no instance: some serve several sizes.
NAME_OF_HEADER: dict[tuple[str, ...], str] = {
    (x["jobs"], x["machines"], x["seed"]): name for name, x in _TABLE.items()
}


def generate(name: str) -> Instance:
    """The instance of that name, from "ta001" to "ta120" in any letter case."""
    if name.lower() not in _TABLE:
        raise InputError(f"{name!r} is not a Taillard instance. They run from ta001 to ta120.")
    row = _TABLE[name.lower()]
    jobs, machines = int(row["jobs"]), int(row["machines"])
    times = np.fromiter(_draws(int(row["seed"])), dtype=np.int64, count=jobs * machines)
    return Instance(times.reshape(machines, jobs).T, name=row["name"])


def best_known(instance: Instance, shop: Shop) -> int | None:
    """The best known makespan, if the times are exactly those of a Taillard instance."""
    for name, row in _TABLE.items():
        if (int(row["jobs"]), int(row["machines"])) != instance.times.shape:
            continue
        # A few draws rule out nearly every candidate without generating it.
        starts_alike = list(islice(_draws(int(row["seed"])), 5)) == instance.times[:5, 0].tolist()
        if starts_alike and np.array_equal(generate(name).times, instance.times):
            return int(row[shop]) if row[shop] else None
    return None


def _draws(seed: int) -> Iterator[int]:
    """Times from 1 to 99, machine by machine."""
    while True:
        seed = seed * 16807 % _MODULUS
        yield 1 + seed * 99 // _MODULUS
