"""Separate a table's body from its header, and from the titles and notes around it."""

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.files.cells import counts_up, whole_numbers
from gpu_hgsa.files.grid import Grid
from gpu_hgsa.files.headings import Role, numbered_role, numbers_in, role_of
from gpu_hgsa.files.reading import Reading


def split_header(grid: Grid, reading: Reading) -> tuple[list[str], Grid]:
    """A heading for each column, blank where there is none, and the rows below."""
    is_number, is_text = grid.is_number, grid.is_text
    with_numbers = is_number.any(axis=1)
    if not with_numbers.any():
        raise InputError(
            f"There are no times in it, from {grid.place(0)} on. "
            "Give rows of numbers, separated by commas, semicolons, tabs or spaces."
        )
    counts = is_number.sum(axis=0)
    numeric = 2 * counts > counts.max()
    is_data = 2 * is_number[:, numeric].sum(axis=1) > numeric.sum()
    is_wordy = 2 * is_text[:, numeric].sum(axis=1) > numeric.sum()
    first = int(np.argmax(is_data if is_data.any() else with_numbers))

    header = _best_header(grid, np.flatnonzero(is_wordy[:first]).tolist())
    if header is None and first + 1 < grid.height and _is_numbered_header(grid, first, reading):
        header = first
    keep = np.ones(grid.height, dtype=bool)
    for row in range(first):
        if header is None:
            keep[row] = is_number[row, numeric].any() and not _is_caption(grid, row)
        else:
            is_remark = is_wordy[row] or _is_unit_row(grid, row)
            keep[row] = row == header or (row > header and not is_remark)
    for row in range(grid.height - 1, first, -1):
        if not _is_footnote(grid, row):
            break
        keep[row] = False
    for row in np.flatnonzero(~keep).tolist():
        reading.ignore(grid.row_summary(row))

    grid = grid.take(keep).trimmed()
    if header is None:
        return [""] * grid.width, grid
    return grid.row_texts(0), grid.take(slice(1, None))


def _best_header(grid: Grid, candidates: list[int]) -> int | None:
    """The lowest of the wordy rows, unless it only repeats a unit."""
    for row in reversed(candidates):
        texts = [text for text in grid.row_texts(row) if text]
        if len(texts) < 2 or not all(role_of(x.strip("()[]")) is Role.TIME for x in texts[1:]):
            return row
    return candidates[-1] if candidates else None


def _is_numbered_header(grid: Grid, row: int, reading: Reading) -> bool:
    """Whether a row of numbers names the columns, like "job, 1, 2, 3"."""
    texts, below = grid.row_texts(row), grid.take(slice(row + 1, None))
    corner = texts[0]
    named = (Role.JOB, Role.MACHINE, Role.STEP)
    if role_of(corner) in named and corner not in below.column_texts(0):
        return True
    if grid.is_text[row, 0] and numbers_in([corner, below.row_texts(0)[0]]):
        return False  # J1 above J2
    numbers = whole_numbers(grid.cells[row][grid.is_number[row]])
    counting = counts_up(numbers) and len(numbers) > 1
    if not corner and below.filled[:, 0].any():
        return counting or (len(numbers) > 1 and bool(below.is_text[0, 0]))
    if not counting or numbers[0] > 1 or len(numbers) < 3 or numbered_role(corner):
        return False
    if numbers == [1, 2, 3] or below.row_texts(0)[-1] == str(numbers[-1] + len(numbers)):
        reading.warn(
            f"The numbers that count up from {grid.place(row)} were read as times. "
            "If they are headings, write them as M1, M2 and so on."
        )
        return False
    reading.warn(
        f"The numbers that count up from {grid.place(row)} were read as headings. "
        "If they are times, put a row of machine names above them."
    )
    return True


def _is_unit_row(grid: Grid, row: int) -> bool:
    """Units, or dashes in their place: a row with no job's name and no number."""
    return not grid.is_number[row].any() and not grid.is_text[row, 0]


def _is_caption(grid: Grid, row: int) -> bool:
    """Words and a number above a table without names, like "Week 51"."""
    return bool(grid.is_text[row, 0] and not grid.is_text[row + 1 :, 0].any())


def _is_footnote(grid: Grid, row: int) -> bool:
    """A lone short name is rather a job whose times were cut off."""
    summary = grid.row_summary(row)
    is_prose = len(summary.split()) > 2 or ":" in summary or summary.upper() in ("EOF", "END")
    return is_prose and not grid.is_number[row].any() and bool(grid.is_text[row].any())
