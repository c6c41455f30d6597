"""Separate a table's body from its header, and from the titles and notes around it."""

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import Kind, counts_up, whole_numbers
from gpu_hgsa.readers.cells.values import refuse_uncalculated
from gpu_hgsa.readers.headings.measures import clock_form, has_other_unit, is_rate
from gpu_hgsa.readers.headings.vocabulary import Role, numbered_role, numbers_in, role_of
from gpu_hgsa.readers.layouts.extras import is_fact
from gpu_hgsa.readers.layouts.orientation import is_turned
from gpu_hgsa.readers.reading import Reading

_TITLE_ROWS = 10


def split_header(grid: Grid, reading: Reading) -> tuple[list[str], Grid]:
    """A heading for each column, blank where there is none, and the rows below."""
    is_number, is_text = grid.is_number, grid.is_text
    with_numbers = is_number.any(axis=1)
    if not with_numbers.any():
        refuse_uncalculated(grid)
        raise InputError(
            f"There are no times in it, from {grid.place(0)} on. "
            "Give rows of numbers, separated by commas, semicolons, tabs or spaces."
        )
    counts = is_number.sum(axis=0)
    numeric = 2 * counts > counts.max()
    is_data = 2 * is_number[:, numeric].sum(axis=1) > numeric.sum()
    is_wordy = 2 * is_text[:, numeric].sum(axis=1) > numeric.sum()
    first = int(np.argmax(is_data if is_data.any() else with_numbers))

    # A title such as "Week, 51, 2026" has numbers too, but is narrower than the header below it.
    lengths = grid.filled.sum(axis=1)
    for row in np.flatnonzero(is_wordy[:_TITLE_ROWS])[:1]:
        if first < row and lengths[:row].max() < lengths[row] and is_data[row:].any():
            first = int(row + np.argmax(is_data[row:]))

    header = _best_header(grid, np.flatnonzero(is_wordy[:first]).tolist(), reading)
    if header is None and first + 1 < grid.height and _is_numbered_header(grid, first, reading):
        header = first
    keep = np.ones(grid.height, dtype=bool)
    for row in range(first):
        if header is None:
            keep[row] = is_number[row, numeric].any() and not _is_caption(grid, row, first)
        else:
            keep[row] = row == header or (row > header and not _is_unit_row(grid, row))
    for row in range(grid.height - 1, first, -1):
        if not _is_footnote(grid, row) or _is_job_data(grid, row, header, reading):
            break
        keep[row] = False
    for row in np.flatnonzero(~keep).tolist():
        reading.ignore(grid.row_summary(row))
        if header == row - 1:
            grid = grid.noting(units=dict(zip(*map(grid.row_texts, (header, row)), strict=True)))

    grid = grid.take(keep).trimmed()
    if header is None:
        return [""] * grid.width, grid
    _warn_of_overlong_rows(grid, reading)
    return grid.row_texts(0), grid.take(slice(1, None))


def _warn_of_overlong_rows(grid: Grid, reading: Reading) -> None:
    """Words past the last heading may have been pushed there. Numbers are refused as machines."""
    if not grid.filled[0, -1] and grid.filled[0].sum() > 1:
        for row in np.flatnonzero(grid.is_text[:, -1])[:1]:
            reading.warn(
                f"The cell at {grid.place(row, -1)} has no heading, so its row may have slipped. "
                "Give it one, or put quotes around cells that hold the separator."
            )


def _best_header(grid: Grid, candidates: list[int], reading: Reading) -> int | None:
    """The lowest of the wordy rows, unless it is rather units, or a job with faulty times."""

    def merit(row: int) -> tuple[bool, ...]:
        texts = grid.row_texts(row)
        is_widest = grid.filled[row].sum() == widest
        corner = role_of(texts[0])
        names_jobs = is_widest and corner is Role.JOB
        heads_machines = is_widest and corner in (Role.MACHINE, Role.STEP)
        is_all_words = is_widest and not grid.is_number[row].any()
        is_data = is_fact(texts[0], reading) or corner is Role.DETAIL
        return not holds_units(texts), names_jobs, is_all_words, not is_data, heads_machines

    widest = grid.filled[candidates].sum(axis=1).max(initial=0)
    return max(reversed(candidates[-_TITLE_ROWS:]), key=merit, default=None)


def holds_units(texts: list[str]) -> bool:
    units = [text.strip("()[]") for text in texts[1:] if text.strip("-")]
    are_times = [role_of(unit) is Role.TIME or bool(clock_form(unit)) for unit in units]
    others = [f"x ({unit})" for unit, is_time in zip(units, are_times, strict=True) if not is_time]
    return bool(units) and all(has_other_unit(other) or is_rate(other) for other in others)


def _is_numbered_header(grid: Grid, row: int, reading: Reading) -> bool:
    """Whether a row of numbers names the columns, like "job, 1, 2, 3"."""
    texts, below = grid.row_texts(row), grid.take(slice(row + 1, None))
    corner = texts[0]
    named = (Role.JOB, Role.MACHINE, Role.STEP)
    numbers = whole_numbers(grid.cells[row][grid.is_number[row]])
    if role_of(corner) in named and corner not in below.column_texts(0):
        if not numbers or len(set(np.diff(numbers))) > 1:
            reading.warn(f"The row {corner!r} was read as headings. If it is a job, rename it.")
        return True
    if grid.is_text[row, 0] and numbers_in([corner, below.row_texts(0)[0]]):
        return False  # J1 above J2
    counting = counts_up(numbers) and len(numbers) > 1
    if not corner and below.filled[:, 0].any():
        return counting or (len(numbers) > 1 and bool(below.is_text[0, 0]))
    if not counting or len(numbers) < 3 or numbered_role(corner):
        return False
    carries_on = below.row_texts(0)[-1] == str(numbers[-1] + len(numbers))
    if numbers[0] > 1 or numbers == [1, 2, 3] or carries_on:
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
    """Units or remarks under the headings: a row with no number and no job's name."""
    nameless = not grid.is_text[row, 0] or holds_units(grid.row_texts(row))
    return nameless and not grid.is_number[row].any()


def _is_caption(grid: Grid, row: int, first: int) -> bool:
    """Words and a number above a table without names, like "Week 51"."""
    return bool(grid.is_text[row, 0] and not grid.is_text[first:, 0].any())


def _is_footnote(grid: Grid, row: int) -> bool:
    """A lone short name is rather a job whose times were cut off."""
    summary = grid.row_summary(row)
    gaps = np.count_nonzero(grid.kinds[row] == Kind.PLACEHOLDER.value)
    if gaps > 1 or (gaps and grid.filled[row].sum() > 2):
        return False  # a job or an operation with no time
    is_prose = len(summary.split()) > 2 or ":" in summary or summary.upper() in ("EOF", "END")
    return is_prose and not grid.is_number[row].any() and bool(grid.is_text[row].any())


def _is_job_data(grid: Grid, row: int, header: int | None, reading: Reading) -> bool:
    """Where jobs are columns, their dates and families are rows with no number."""
    label = grid.row_texts(row)[0]
    is_labelled = is_fact(label, reading) or role_of(label) is Role.DETAIL
    if header is None or grid.filled[row].sum() < 2 or not is_labelled:
        return False
    return reading.jobs_in == "columns" or is_turned(grid.row_texts(header), grid.column_texts(0))
