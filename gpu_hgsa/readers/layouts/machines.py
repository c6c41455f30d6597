"""Decide which of a table's columns are machines."""

import re

from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.vocabulary import (
    Role,
    hints_at_other_role,
    numbered_role,
    numbers_in,
    role_of,
    unit_of,
)
from gpu_hgsa.readers.reading import Reading, listing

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
    for column in columns:
        label, role = headings[column], role_of(headings[column])
        label = label or f"column {body.columns[column]}"
        note_unused(label, reading)
        if role is None and reading.columns is None and headings[column] and body.height:
            texts = body.column_texts(column)
            if not any(texts) or any(re.fullmatch(r"[\d.,]+\s*\D*", text) for text in texts):
                reading.warn(
                    f"{label!r} was left out, as it holds few or no times. "
                    "If it is a machine, give every job a number there."
                )


def note_unused(label: str, reading: Reading) -> None:
    reading.ignore(label)
    if role_of(label) is Role.CONSTRAINT:
        reading.warn(
            f"{label!r} was left out, though honouring it could change the schedule. "
            "Work it into the times or, if it is a machine, list it in --columns."
        )


def warn_of_doubtful(machines: list[str], reading: Reading) -> None:
    units = sorted({unit for unit in map(unit_of, machines) if unit})
    if len(units) > 1 and not reading.unit:
        reading.warn(
            f"The headings name different units ({listing(units)}), but nothing was converted. "
            "Give all times in one unit."
        )
    if reading.columns is not None:
        return
    for name in machines:
        # In M1, M2, M3, "operators" stands out, whatever language it is in.
        others = [other for other in machines if other != name]
        stands_out = len(others) > 1 and numbers_in(others) and not re.search(r"\d", name)
        if stands_out or hints_at_other_role(name):
            reading.warn(f"{name!r} was read as a machine. If it isn't one, choose with --columns.")
    numbers = numbers_in(machines)
    if numbers != sorted(numbers):
        reading.warn(
            f"Jobs visit the machines in the order given: {listing(machines, 6)}. "
            "For another order, use --columns."
        )


def _numbers_the_rows(texts: list[str]) -> bool:
    return set(texts) == {str(number + 1) for number in range(len(texts))}
