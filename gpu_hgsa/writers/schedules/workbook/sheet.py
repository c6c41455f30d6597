"""A table as a sheet: how wide each column is, and how its values are shown."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.writers.dates import precision
from gpu_hgsa.writers.schedules.table import Column, Table, headings, length, rows
from gpu_hgsa.writers.schedules.workbook.cells import (
    GENERAL,
    LINES,
    TEXT,
    Styles,
    spelling,
    xml_rows,
)

FULL_DATE, SHORT_DATE, HOUR_OF_DAY = "ddd yyyy-mm-dd hh:mm", "ddd dd mmm hh:mm", "ddd hh:mm"
_MOST_LINES = 9
PAGE_WIDTH = 190  # characters: the most that stay readable across a page


@dataclass(frozen=True)
class Sheet:
    title: str
    headings: Sequence[str]
    widths: Sequence[int]  # in characters
    formats: Sequence[str]
    length: int  # in rows, below the header
    rows: Callable[[Styles], Iterator[str]]  # as XML
    most_bytes: int = 0
    to_print: bool = False
    is_grouped: bool = False  # by its first column
    lines: int = 1  # in each row
    banner: str = ""  # at the top of each page


def table_sheet(
    title: str,
    table: Table,
    *,
    date_format: str = FULL_DATE,
    to_print: bool = False,
    is_grouped: bool = False,
) -> Sheet:
    columns, titles = list(table.values()), headings(table)
    if any(column.has_dates and _needs_seconds(key, column) for key, column in table.items()):
        date_format += ":ss"
    lines = [1 + max(name.count("\n") * to_print for name in x.names or [""]) for x in columns]
    formats = [
        LINES
        if count > 1
        else _number_format(column, SHORT_DATE if to_print and key == "due" else date_format)
        for (key, column), count in zip(table.items(), lines, strict=True)
    ]
    # A heading to print is wrapped, and any other has a filter's button beside it.
    widths = [
        max(
            _width(column, style),
            _wrapped_width(heading) if to_print else max(12, len(heading) + 4),
        )
        for column, style, heading in zip(columns, formats, titles, strict=True)
    ]

    def as_xml(styles: Styles) -> Iterator[str]:
        pairs = zip(columns, formats, strict=True)
        cells, spellers = zip(*(spelling(*pair, styles) for pair in pairs), strict=True)
        return xml_rows(cells, rows(table, spellers))

    # A character takes at most 7 bytes, escaped.
    row_bytes = sum(100 + 7 * max(map(len, column.names), default=0) for column in columns)
    count = length(table)
    return Sheet(
        title,
        titles,
        widths,
        formats,
        count,
        as_xml,
        count * row_bytes,
        to_print,
        is_grouped,
        min(max(lines), _MOST_LINES),
    )


def _needs_seconds(key: str, column: Column) -> bool:
    return key != "due" and precision(column.values) != "m"


def _number_format(column: Column, date_format: str) -> str:
    if column.names:
        return TEXT
    if column.has_dates:
        return date_format
    return "0.00" if column.unit and (column.values % 1 > 0).any() else GENERAL


def _width(column: Column, number_format: str) -> int:
    if column.names:
        lines = (line for name in column.names for line in name.split("\n"))
        return min(50, max([4, *map(len, lines)]) + 3)
    if column.has_dates:
        return len(number_format) + 2
    most = np.fmax.reduce(np.abs(column.values), initial=0)
    return min(22, len(str(most))) + 2


def _wrapped_width(heading: str) -> int:
    return min(12, max([6, *map(len, heading.split("\n"))])) + 2
