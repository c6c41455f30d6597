"""Read a pandas DataFrame, through its methods alone: pandas is not a dependency."""

import sys
from dataclasses import replace
from datetime import datetime, time
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.readers.cells.grid import Grid, check_cells, row_and_column
from gpu_hgsa.readers.cells.kinds import as_cell, as_text
from gpu_hgsa.readers.cells.vocabulary import Role, role_of
from gpu_hgsa.readers.layouts.detection import read_headed
from gpu_hgsa.readers.layouts.operations import find_operations
from gpu_hgsa.readers.layouts.orientation import is_turned
from gpu_hgsa.readers.layouts.table import read_matrix
from gpu_hgsa.readers.reading import Reading


def is_frame(value: Any) -> bool:
    pandas = sys.modules.get("pandas")  # whoever holds a DataFrame has imported it already
    return bool(pandas and isinstance(value, pandas.DataFrame))


def read_frame(frame: Any, reading: Reading) -> Instance:
    reading.refuse("instance", "sheet", "encoding", source="a DataFrame")
    if frame.empty:
        raise InputError("It is empty. Give one row of times for each job.")
    check_cells(frame.size)
    labelled = list(frame.columns) != list(range(frame.shape[1]))
    headings = [_label(x) if labelled else "" for x in frame.columns]
    body = _grid(frame)
    named = any(frame.index.names) or list(frame.index) != list(range(len(frame)))
    if not labelled and not body.is_text.any():
        names = [_label(label) for label in frame.index] if named else []
        if reading.jobs_in == "columns":
            return read_matrix(body.transposed(), [], names, reading)
        return read_matrix(body, names, [], reading)

    # Unnamed numbers beside a column of names are only what filtering or sorting left behind.
    leftover = not any(frame.index.names) and frame.index.dtype.kind in "iu"
    has_names = body.is_text.all(axis=0).any() or Role.JOB in map(role_of, headings)
    if named and not (leftover and has_names):
        headings, body = _with_index(frame, headings, body)
    is_list = find_operations(headings, body, Reading(planning=reading.planning))
    if not (reading.jobs_in or is_list or is_turned(headings, body.column_texts(0))):
        reading.jobs_in = "rows"  # the custom of DataFrames
    return read_headed(headings, body, reading)


def frame_as_table(frame: Any) -> Grid:
    """As a sheet would hold it: its labels in the first row, and any index in the first column."""
    if frame.empty:
        raise InputError("It is empty. Give it rows.")
    check_cells(frame.size)
    headings, body = [_label(label) for label in frame.columns], _grid(frame)
    is_default = list(frame.columns) == list(range(frame.shape[1]))
    is_unnamed = not any(frame.index.names) and frame.index.dtype.kind in "iu"
    is_square = set(map(_label, frame.index)) == set(headings) and not is_default
    has_names = body.is_text.all(axis=0).any() or {*map(role_of, headings)} & {Role.JOB}
    is_counted = list(frame.index) == list(range(len(frame))) or "from" in headings
    if is_square or not (is_unnamed and (has_names or is_counted)):
        headings = [_label(name) for name in frame.index.names] + headings
        body = _with_index(frame, [], body)[1]
    elif is_default:
        return body
    places = [0, *body.rows.tolist()]
    grid = Grid.untrimmed([headings, *body.cells.tolist()], _place_in_frame, places)
    return replace(grid, columns=body.columns).trimmed()


def _place_in_frame(row: int, column: int) -> str:
    if not row:
        return f"the label of column {column}"
    return row_and_column(row, column) if column else f"the index of row {row}"


def _grid(frame: Any) -> Grid:
    values = frame.astype(object).to_numpy(copy=True)
    values[frame.isna().to_numpy()] = None
    rows = [[as_cell(_day_if_whole(value)) for value in row] for row in values.tolist()]
    return Grid.untrimmed(rows, row_and_column)


def _day_if_whole(value: Any) -> Any:
    """pandas has no dates without an hour, and puts them at midnight."""
    return value.date() if isinstance(value, datetime) and value.time() == time() else value


def _with_index(frame: Any, headings: list[str], body: Grid) -> tuple[list[str], Grid]:
    """The index as leading columns, numbered 0 so that --columns counts the frame's own."""
    index = _grid(frame.index.set_names([None] * frame.index.nlevels).to_frame(index=False))
    titles = ["job" if name is None else _label(name) for name in frame.index.names]
    if len(titles) == 1 and role_of(titles[0]) not in (Role.MACHINE, Role.STEP):
        titles = ["job"]
    cells, kinds = np.hstack([index.cells, body.cells]), np.hstack([index.kinds, body.kinds])
    columns = np.concatenate([0 * index.columns, body.columns])
    return titles + headings, Grid(cells, kinds, body.rows, columns, body.locate)


def _label(label: Any) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(as_text(as_cell(part)) for part in parts).strip()
