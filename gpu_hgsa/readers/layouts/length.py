"""Refuse a table with too many jobs at once, before the slow work of reading all its cells."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain, islice

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_JOBS
from gpu_hgsa.readers.cells.grid import Grid, row_and_column
from gpu_hgsa.readers.cells.kinds import Cell, as_cell
from gpu_hgsa.readers.headings.vocabulary import Role, role_of, shared_role
from gpu_hgsa.readers.layouts.header import split_header
from gpu_hgsa.readers.layouts.sections import Sections
from gpu_hgsa.readers.layouts.sized import find_sizes
from gpu_hgsa.readers.reading import Reading

_HEAD_ROWS = 200
_MOST = MAX_JOBS + _HEAD_ROWS  # titles, totals and notes are no jobs


def refuse_too_many_jobs(rows: Iterable[Sequence[Cell]]) -> None:
    """It reads no further than it must. What it can't tell is left to the full reading."""
    rest = (row for row in rows if len(row))
    head = list(islice(rest, _HEAD_ROWS))
    try:
        grid = Grid.of([[*map(as_cell, row)] for row in head], row_and_column)
        if Sections(grid).split() or find_sizes(grid, Reading()):
            return  # other blocks or instances may follow
        headings, body = split_header(grid, Reading())
    except InputError:
        return
    roles, places = [*map(role_of, headings)], (body.columns - 1).tolist()
    rows = (row for row in chain(head, rest) if len(row) == len(head[-1]))
    named = [place for place, role in zip(places, roles, strict=True) if role is Role.JOB]
    if {Role.MACHINE, Role.STEP, Role.TIME} & {*roles}:
        is_past = bool(named) and any(min(x) > _MOST for x in _distinct(rows, named))
    elif body.width == 3 and not shared_role(headings):  # perhaps a job, a machine and a time
        sizes = enumerate(_distinct(rows, places[:2]), 1)
        is_past = any(max(x, y) > _MOST or _MOST * n > 2 * x * y for n, (x, y) in sizes)
    else:
        is_past = bool(list(islice(rows, _MOST, _MOST + 1)))
    if is_past:
        raise InputError(f"It has more jobs than the limit of {MAX_JOBS:,}. Split the problem.")


def _distinct(rows: Iterator[Sequence[Cell]], columns: list[int]) -> Iterator[list[int]]:
    """How many different cells each column has had, after each whole batch of rows."""
    seen = [set[Cell]() for _ in columns]
    while len(batch := list(islice(rows, _MOST))) == _MOST:
        for column, cells in zip(columns, seen, strict=True):
            cells.update(cell for row in batch for cell in row[column : column + 1])
        yield [*map(len, seen)]
