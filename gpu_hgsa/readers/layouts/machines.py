"""Decide which of a table's columns are machines."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.vocabulary import (
    SYMBOLS,
    Role,
    hints_at_other_role,
    numbered_role,
    numbers_in,
    role_of,
    unit_of,
)
from gpu_hgsa.readers.layouts.extras import column_extra, offer
from gpu_hgsa.readers.layouts.stages import warn_of_twins
from gpu_hgsa.readers.reading import Reading

_OUT_OF_SCALE = 10  # times the usual, or that many times less
_NOT_MACHINES = Role.JOB, Role.TOTAL, Role.STATISTIC, Role.DETAIL, Role.CONSTRAINT


def find_machines(headings: list[str], body: Grid) -> list[int]:
    numbers, texts, filled = (x.sum(axis=0) for x in (body.is_number, body.is_text, body.filled))
    machines = []
    for column, heading in enumerate(headings):
        role = role_of(heading)
        is_sequence = role is Role.STEP and _numbers_the_rows(body.column_texts(column))
        # A few stray words in a column of times are mistakes to point at, not a column of notes.
        holds_times = filled[column] and texts[column] <= numbers[column]
        if numbered_role(heading) is Role.MACHINE or (
            holds_times and role not in _NOT_MACHINES and not is_sequence
        ):
            machines.append(column)
    return machines


def note_left_out(columns: list[int], headings: list[str], body: Grid, reading: Reading) -> None:
    """For columns that tell of something other than jobs."""
    for column in columns:
        reading.ignore(_label(column, headings, body))
        if role_of(headings[column]) is Role.CONSTRAINT:
            reading.warn(f"{headings[column]!r} was left out. Work it into the times.")
        elif doubt := _doubt(column, headings, body, reading):
            reading.warn(doubt)


def offer_columns(
    columns: list[int],
    headings: list[str],
    body: Grid,
    numbers: list[int],
    reading: Reading,
    jobs: Sequence[str] = (),
) -> None:
    """`numbers` are what options call the columns. `jobs` names each row's, in a list."""
    for column in columns:
        label, cells = _label(column, headings, body), body.take(columns=[column])
        extra = column_extra(label, cells, jobs, numbers[column])
        doubt = _doubt(column, headings, body, reading)
        offer(replace(extra, warning=extra.warning or doubt), reading)


def _label(column: int, headings: list[str], body: Grid) -> str:
    return headings[column] or f"column {body.columns[column]}"


def _doubt(column: int, headings: list[str], body: Grid, reading: Reading) -> str:
    """A warning, if the column may be a machine after all."""
    heading, texts = headings[column], body.column_texts(column)
    if role_of(heading) or reading.columns is not None or not heading or not texts:
        return ""
    if any(texts) and not any(re.fullmatch(r"[\d.,]+\s*\D*", text) for text in texts):
        return ""
    return (
        f"{heading!r} was left out, as it holds few or no times. "
        "If it is a machine, give every job a number there."
    )


def warn_of_doubtful(machines: list[str], times: np.ndarray, body: Grid, reading: Reading) -> None:
    """`machines` heads the columns of `times` and `body`, and is all blank if nothing does."""
    units = sorted({unit for unit in map(unit_of, machines) if unit})
    if len(units) > 1 and not reading.unit:
        reading.warn(
            f"The headings name different units ({listing(units)}), but nothing was converted. "
            "Give all times in one unit."
        )
    if reading.columns is not None:
        return
    strays = _out_of_scale(times)
    for column, name in enumerate(machines):
        label = repr(name) if name else f"The column at {body.place(0, column)}"
        if len(machines) == 1 and numbered_role(name) is not Role.MACHINE:
            reading.warn(
                f"{label} is the only machine found, so every order takes as long. Check that the "
                "file holds processing times, or choose the machines with --columns."
            )
        elif _seems_no_machine(name, machines):
            reading.warn(f"{label} was read as a machine. If it isn't one, choose with --columns.")
        elif column in strays and not (numbered_role(name) or numbers_in(machines) or reading.unit):
            reading.warn(
                f"{label} was read as a machine, though its numbers are far out of scale with the "
                "rest. If it is no machine, name it with --due or --quantity, or use --columns."
            )
    if reading.planning.parallel is None:
        warn_of_twins(machines, reading)
    numbers = numbers_in(machines)
    if numbers != sorted(numbers):
        reading.warn(
            f"Jobs visit the machines in the order given: {listing(machines, 6)}. "
            "For another order, use --columns."
        )


def _seems_no_machine(name: str, machines: list[str]) -> bool:
    others = [other for other in machines if other != name]
    # In M1, M2, M3, "operators" stands out, whatever language it is in.
    stands_out = len(others) > 1 and numbers_in(others) and not re.search(r"\d", name)
    is_symbol = name in SYMBOLS and all(len(x) > 1 or x in SYMBOLS for x in others)
    return bool(stands_out or is_symbol or hints_at_other_role(name))


def _out_of_scale(times: np.ndarray) -> list[int]:
    """The columns whose usual number is far from that of the other columns."""
    sample = times[:500].T
    usual = {i: np.median(each[each > 0]) for i, each in enumerate(sample) if each.any()}
    strays = []
    for column, own in usual.items() if len(usual) > 1 and len(times) > 1 else ():
        rest = np.median([value for other, value in usual.items() if other != column])
        if own >= _OUT_OF_SCALE * rest or (own * _OUT_OF_SCALE <= rest and len(usual) > 2):
            strays.append(column)
    return strays


def _numbers_the_rows(texts: list[str]) -> bool:
    return set(texts) == {str(number + 1) for number in range(len(texts))}
