"""A pandas or polars DataFrame as cells, through its methods alone: neither is a dependency."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, time
from itertools import chain
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_JOBS, as_written
from gpu_hgsa.readers.cells.grid import Grid, check_cells, row_and_column
from gpu_hgsa.readers.cells.kinds import Cell, as_cell, as_text
from gpu_hgsa.readers.formats.source_kinds import is_of
from gpu_hgsa.readers.layouts.length import refuse_too_many_jobs


@dataclass(frozen=True)
class Frame:
    headings: list[str]
    has_labels: bool  # rather than pandas' own 0, 1, 2
    body: Grid
    index: Grid | None  # a column for each level, unless it only counts from 0
    index_names: list[str]  # blank where a level has none

    @property
    def has_leftover_index(self) -> bool:
        """Unnamed numbers may only be what filtering or sorting left behind."""
        if not self.index or any(self.index_names):
            return False
        return self.index.width == 1 and all(type(x) is int for x in self.index.cells.flat)


def cells_of(frame: Any) -> Frame:
    if is_of(frame, "polars", "LazyFrame"):
        raise InputError("It is lazy. Give its .collect().")
    if 0 in frame.shape:
        raise InputError("It is empty. Give it rows, with one row of times for each job.")
    check_cells(frame.shape[0] * frame.shape[1])
    headings = [_label(label) for label in frame.columns]
    if is_polars := is_of(frame, "polars", "DataFrame"):
        has_labels = headings != [f"column_{number}" for number in range(len(headings))]
    else:
        has_labels = list(frame.columns) != list(range(len(headings)))
    if len(frame) > MAX_JOBS and (is_polars or frame.index.nlevels == 1):
        rows = frame.iter_rows() if is_polars else frame.itertuples(index=False, name=None)
        refuse_too_many_jobs(chain([headings] * has_labels, rows))
    if is_polars:
        return Frame(headings, has_labels, _grid(_polars_columns(frame)), None, [""])
    names = ["" if name is None else _label(name) for name in frame.index.names]
    levels = frame.index.set_names([None] * len(names)).to_frame(index=False)
    is_counting = not any(names) and list(frame.index) == list(range(len(frame)))
    index = None if is_counting else _grid(_pandas_columns(levels))
    return Frame(headings, has_labels, _grid(_pandas_columns(frame)), index, names)


def _pandas_columns(frame: Any) -> Iterator[Sequence[Any]]:
    for _, column in frame.items():
        values = column.astype(object).to_numpy(copy=True)
        if str(column.dtype).lower().startswith(("float32", "float16", "float[")):
            narrow = np.float16 if "16" in str(column.dtype) else np.float32
            values[:] = as_written(column.to_numpy(narrow, na_value=np.nan))
        values[column.isna().to_numpy()] = None
        yield values.tolist()


def _polars_columns(frame: Any) -> Iterator[Sequence[Any]]:
    for column in frame.get_columns():
        is_narrow = str(column.dtype) == "Float32"
        values = as_written(column.to_numpy()).tolist() if is_narrow else column.to_list()
        yield [None if value != value else value for value in values]


def _grid(columns: Iterator[Sequence[Any]]) -> Grid:
    cells = [[_cell(value) for value in column] for column in columns]
    return Grid.untrimmed(list(zip(*cells, strict=True)), row_and_column)


def _cell(value: Any) -> Cell:
    """pandas has no dates without an hour, and puts them at midnight."""
    is_whole_day = isinstance(value, datetime) and value.time() == time()
    return as_cell(value.date() if is_whole_day else value)


def _label(label: Any) -> str:
    parts = label if isinstance(label, tuple) else (label,)
    return " ".join(as_text(as_cell(part)) for part in parts).strip()
