"""Find the column that names a table's rows."""

import re
from collections.abc import Sequence

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import shorten
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import counts_up, whole_numbers
from gpu_hgsa.readers.cells.values import refuse_uncalculated
from gpu_hgsa.readers.headings.lookup import headed
from gpu_hgsa.readers.headings.vocabulary import Role, numbered_role, numbers_in, role_of
from gpu_hgsa.readers.layouts.extras import named_columns
from gpu_hgsa.readers.reading import Reading


def find_name_columns(headings: list[str], body: Grid, reading: Reading) -> list[int]:
    """The columns that identify rows, with the best source of names first."""
    roles = [role_of(heading) for heading in headings]
    chosen = reading.columns or () if reading.jobs_in != "columns" else ()
    by_name = {column for wanted in chosen for column in headed(wanted, headings)}
    free = [
        column
        for column, heading in enumerate(headings)
        if column not in by_name
        and (heading.isdecimal() or str(body.columns[column]) not in chosen)
    ]
    named = named_columns(headings, [] if reading.jobs_in == "columns" else body.columns, reading)
    free = [column for column in free if column not in named]
    wordy = 2 * body.is_text.sum(axis=0) >= body.height
    found = [column for column in free if roles[column] is Role.JOB]
    if 0 in free and roles[0] in (Role.MACHINE, Role.STEP) and (wordy[0] or _counts(body)):
        found.append(0)
    found += [column for column in free[:3] if wordy[column] and roles[column] is None][:1]
    if 0 in free and not (roles[0] or wordy[0]) and _holds_ids(headings, body, reading):
        found.append(0)
    found = list(dict.fromkeys(found))
    # A column of names beats one of repeats, and either beats a bare row index.
    return sorted(found, key=lambda x: (_repeats(body.column_texts(x)), _is_index(headings[x])))


def check_names(names: Sequence[str], places: Grid, noun: str, advice: str = "") -> None:
    """`places` has a row for each name."""
    refuse_uncalculated(places.take(columns=[0]))
    seen: dict[str, int] = {}
    for row, name in enumerate(names):
        if not name:
            raise InputError(f"The {noun} at {places.place(row)} has no name. Give it one.")
        if seen.setdefault(name, row) != row:
            raise InputError(
                f"The {noun}s at {places.place(seen[name])} and {places.place(row)} are both "
                f"named {shorten(name)!r}. Give each its own name.{advice}"
            )


def _repeats(names: list[str]) -> bool:
    return len(set(names)) < len(names)


def _zero_padded(cells: np.ndarray) -> bool:
    return any(re.match(r"0\d", str(cell)) for cell in cells)


def _is_index(heading: str) -> bool:
    return heading.startswith("Unnamed")


def _counts(body: Grid) -> bool:
    ids = whole_numbers(body.cells[:, 0][body.is_number[:, 0]])
    return counts_up(ids) or (len(ids) > 2 and ids == sorted(set(ids)))


def _holds_ids(headings: list[str], body: Grid, reading: Reading) -> bool:
    """Whether a first column of numbers, which no heading explains, names the rows."""
    heading = headings[0]
    if body.width < 2 or numbered_role(heading) is Role.MACHINE or numbers_in(headings[:2]):
        return False
    if not heading and any(headings):
        return True
    cells = body.cells[:, 0] if body.is_number[-1, 0] else body.cells[:-1, 0]  # above a total
    ids = whole_numbers(cells)
    if len(ids) < 2 or len(set(ids)) < len(ids):
        return False
    if counts_up(ids) and ids[0] <= 1 and len(ids) >= 5 and not heading:
        return True

    others = body.cells[: len(ids), 1:][body.is_number[: len(ids), 1:]][:2000]
    longest = max((len(str(x).replace(",", ".").split(".")[0]) for x in others), default=0)
    digits = {len(str(cell).removesuffix(".0")) for cell in cells}
    extra_digits = min(digits) - longest if len(digits) == 1 else 0
    few = len(ids) < (5 if heading else 4)
    evenly_spaced = len(set(np.diff(ids))) == 1 and ids[1] > ids[0]
    shuffled_count = len(ids) >= 6 and counts_up(sorted(ids))
    padded = _zero_padded(cells) and not _zero_padded(others)
    likely = (
        (evenly_spaced and not few)
        or (counts_up(ids) and (extra_digits > 0 or (ids[0] <= 1 and len(ids) > 2 and not heading)))
        or shuffled_count
        or padded
        or (min(digits) >= 4 and extra_digits >= (4 if heading else 2))
    )
    possible = (len(ids) > 2 and (counts_up(ids) or (extra_digits > 0 and min(digits) > 2))) or (
        len(ids) >= 6 and ids == sorted(ids)
    )
    start = f"The numbers from {body.place(0)} on ({ids[0]}, {ids[1]}, …) were read as"
    if likely:
        reading.warn(f"{start} names. If they are times, list every machine in --columns.")
    elif possible and reading.columns is None:
        reading.warn(f"{start} times. If they are names, head them 'job', or use --columns.")
    return likely
