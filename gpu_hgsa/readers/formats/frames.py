"""Read a pandas DataFrame, through its methods alone: pandas is not a dependency."""

from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.readers.cells.grid import Grid, check_cells, row_and_column
from gpu_hgsa.readers.cells.kinds import as_cell, as_text
from gpu_hgsa.readers.cells.vocabulary import Role, role_of, shared_role
from gpu_hgsa.readers.layouts.detection import read_headed
from gpu_hgsa.readers.layouts.operations import find_operations
from gpu_hgsa.readers.layouts.table import read_matrix
from gpu_hgsa.readers.reading import Reading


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
    if not (
        reading.jobs_in or find_operations(headings, body, Reading()) or _is_turned(headings, body)
    ):
        reading.jobs_in = "rows"
    return read_headed(headings, body, reading)


def _grid(frame: Any) -> Grid:
    values = frame.astype(object).to_numpy(copy=True)
    values[frame.isna().to_numpy()] = None
    rows = [[as_cell(value) for value in row] for row in values.tolist()]
    return Grid.untrimmed(rows, row_and_column)


def _with_index(frame: Any, headings: list[str], body: Grid) -> tuple[list[str], Grid]:
    """The index as leading columns, numbered 0 so that --columns counts the frame's own."""
    index = _grid(frame.index.set_names([None] * frame.index.nlevels).to_frame(index=False))
    titles = ["job" if name is None else _label(name) for name in frame.index.names]
    if len(titles) == 1 and role_of(titles[0]) not in (Role.MACHINE, Role.STEP):
        titles = ["job"]
    cells, kinds = np.hstack([index.cells, body.cells]), np.hstack([index.kinds, body.kinds])
    columns = np.concatenate([0 * index.columns, body.columns])
    return titles + headings, Grid(cells, kinds, body.rows, columns, body.locate)


def _is_turned(headings: list[str], body: Grid) -> bool:
    """Whether labels put the machines in rows, against the custom of DataFrames."""
    return (
        role_of(headings[0]) in (Role.MACHINE, Role.STEP)
        or shared_role(headings) is Role.JOB
        or shared_role(body.column_texts(0)) is Role.MACHINE
    )


def _label(label: Any) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(as_text(as_cell(part)) for part in parts).strip()
