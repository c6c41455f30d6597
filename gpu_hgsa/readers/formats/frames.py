"""Read a DataFrame, whose index may name its rows."""

from dataclasses import replace
from typing import Any

import numpy as np

from gpu_hgsa.readers.cells.grid import Grid, row_and_column
from gpu_hgsa.readers.formats.frame_cells import Frame, cells_of
from gpu_hgsa.readers.headings.vocabulary import Role, role_of
from gpu_hgsa.readers.layouts.detection import read_headed
from gpu_hgsa.readers.layouts.extras import is_fact
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.operations import find_operations
from gpu_hgsa.readers.layouts.orientation import is_turned
from gpu_hgsa.readers.layouts.table import read_matrix
from gpu_hgsa.readers.reading import Reading


def read_frame(given: Any, reading: Reading) -> Findings:
    reading.refuse("instance", "sheet", "encoding", source="a DataFrame")
    frame = cells_of(given)
    headings, body = [x * frame.has_labels for x in frame.headings], frame.body
    if not frame.has_labels and not body.is_text.any():
        names = _row_labels(frame.index) if frame.index else []
        if reading.jobs_in == "columns":
            return read_matrix(body.transposed(), [], names, reading)
        return read_matrix(body, names, [], reading)

    if frame.index and not (frame.has_leftover_index and _has_names(headings, body)):
        headings, body = _with_index(frame.index, frame.index_names, headings, body, reading)
    is_list = find_operations(headings, body, Reading(planning=reading.planning))
    if not (reading.jobs_in or is_list or is_turned(headings, body.column_texts(0))):
        reading = replace(reading, jobs_in="rows")  # the custom of DataFrames
    return read_headed(headings, body, reading)


def frame_as_table(given: Any) -> Grid:
    """As a sheet would hold it: its labels in the first row, and any index in the first column."""
    frame = cells_of(given)
    headings, body = frame.headings, frame.body
    index = frame.index or Grid.untrimmed([[row] for row in range(body.height)], row_and_column)
    is_square = frame.has_labels and set(_row_labels(index)) == set(headings)
    if is_square or _has_telling_index(frame):
        headings, body = frame.index_names + headings, _beside(index, body)
    elif not frame.has_labels:
        return body
    places = [0, *body.rows.tolist()]
    grid = Grid.untrimmed([headings, *body.cells.tolist()], _place_in_frame, places)
    return replace(grid, columns=body.columns).trimmed()


def _has_telling_index(frame: Frame) -> bool:
    is_needless = _has_names(frame.headings, frame.body) or "from" in frame.headings
    return bool(frame.index) and not (frame.has_leftover_index and is_needless)


def _has_names(headings: list[str], body: Grid) -> bool:
    return bool(body.is_text.all(axis=0).any()) or Role.JOB in map(role_of, headings)


def _row_labels(index: Grid) -> list[str]:
    return [index.row_summary(row) for row in range(index.height)]


def _with_index(
    index: Grid, names: list[str], headings: list[str], body: Grid, reading: Reading
) -> tuple[list[str], Grid]:
    """Unless they make a list of operations, levels name the rows or hold facts about jobs."""
    titles, whole = [name or "job" for name in names], _beside(index, body)
    if len(names) > 1 and find_operations(titles + headings, whole, Reading()):
        return titles + headings, whole
    facts = [level for level, name in enumerate(names) if names[1:] and is_fact(name, reading)]
    others = [level for level in range(len(names)) if level not in facts] or facts[:1]
    others.sort(key=lambda level: role_of(names[level]) is not Role.JOB)
    unique = [x for x in others if len(set(index.column_texts(x))) == index.height]
    naming = unique[:1] or sorted(others)
    for level in sorted(set(others) - set(naming)):
        reading.ignore(names[level] or f"level {level} of the index")
    labels = Grid.untrimmed([[x] for x in _row_labels(index.take(columns=naming))], row_and_column)
    is_turned = len(naming) == 1 and role_of(names[naming[0]]) in (Role.MACHINE, Role.STEP)
    titles = [names[naming[0]] if is_turned else "job", *(names[level] for level in facts)]
    return titles + headings, _beside(labels, _beside(index.take(columns=facts), body))


def _beside(index: Grid, body: Grid) -> Grid:
    """The index as leading columns, numbered 0 so that --columns counts the frame's own."""
    cells, kinds = np.hstack([index.cells, body.cells]), np.hstack([index.kinds, body.kinds])
    return Grid(cells, kinds, body.rows, np.append(0 * index.columns, body.columns), body.locate)


def _place_in_frame(row: int, column: int) -> str:
    if not row:
        return f"the label of column {column}"
    return row_and_column(row, column) if column else f"the index of row {row}"
