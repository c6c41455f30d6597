"""Read the files of several instances that Taillard and the OR-Library publish."""

import re
from dataclasses import dataclass, replace

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers import taillard
from gpu_hgsa.readers.cells.grid import Grid, line_and_column
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.pairs import read_pairs
from gpu_hgsa.readers.layouts.sized import Sizes
from gpu_hgsa.readers.layouts.table import read_matrix
from gpu_hgsa.readers.reading import Reading

_TAILLARD = re.compile(
    r"^[^\w\n]*number\s+of\s+jobs\W+number\s+of\s+machines.*seed.*$", re.I | re.M
)
_OR_LIBRARY = re.compile(r"^[^\S\n]*instance[^\S\n]+(\S+)\s*\n[^\S\n]*\+{5,}.*$", re.I | re.M)
_SIZES = re.compile(r"\s*(\d{1,9})\s+(\d{1,9})((?:\s+\d+)*)\s*")


@dataclass(frozen=True)
class Benchmark:
    name: str
    first_line: int
    lines: list[str]
    by_taillard: bool


def split_benchmarks(text: str) -> list[Benchmark]:
    """The instances of a benchmark file, or nothing for any other text."""
    # Plain searches spare large tables the slower patterns.
    marks = list(_TAILLARD.finditer(text)) if "seed" in text.lower() else []
    marks = marks or (list(_OR_LIBRARY.finditer(text)) if "+++++" in text else [])
    benchmarks, line, counted = [], 1, 0
    for index, mark in enumerate(marks):
        end = marks[index + 1].start() if index + 1 < len(marks) else len(text)
        block = text[mark.end() : end].split("+++++")[0]
        line, counted = line + text.count("\n", counted, mark.end()), mark.end()
        by_taillard = mark.re is _TAILLARD
        header = tuple(block.split(maxsplit=3)[:3])
        name = taillard.NAME_OF_HEADER.get(header, str(index + 1)) if by_taillard else mark[1]
        benchmarks.append(Benchmark(name, line, block.split("\n"), by_taillard))
    return benchmarks


def read_benchmark(benchmarks: list[Benchmark], reading: Reading) -> Findings:
    at, part = reading.chosen_instance([benchmark.name for benchmark in benchmarks])
    reading.refuse("jobs_in", source="a benchmark file, whose layout is fixed")
    chosen, name = benchmarks[at], "" if part.isdecimal() else part
    sizes = _sizes(chosen)
    jobs, machines, body = sizes.jobs, sizes.machines, sizes.body
    shape = (machines, jobs) if chosen.by_taillard else (jobs, 2 * machines)
    if body.cells.shape != shape or not body.filled.all():
        raise sizes.mismatch()
    found = (
        read_matrix(body.transposed(), [], [], reading)
        if chosen.by_taillard
        else read_pairs(body, reading)
    )
    to_compare = name in taillard.NAMES and chosen.by_taillard and reading.columns is None
    if to_compare and not np.array_equal(found.instance.times, taillard.generate(name).times):
        reading.warn(f"The seed is {name}'s, but the times differ. Check for damage.")
        name += " (changed)"
    return replace(found.named(name), part=part)


def _sizes(benchmark: Benchmark) -> Sizes:
    numbered = list(enumerate(benchmark.lines, benchmark.first_line))
    for index, (number, line) in enumerate(numbered):
        if sizes := _SIZES.fullmatch(line):
            rows = {
                n: text.split() for n, text in numbered[index + 1 :] if re.match(r"\s*-?\d", text)
            }
            if rows:
                body = Grid.of(list(rows.values()), line_and_column, list(rows))
                return Sizes(int(sizes[1]), int(sizes[2]), f"line {number}", body)
    raise InputError(
        f"No sizes and times follow line {benchmark.first_line}. Get a complete copy of the file."
    )
