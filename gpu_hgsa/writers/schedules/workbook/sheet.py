"""A table as a sheet: how wide each column is, and how its values are shown."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.writers.dates import precision
from gpu_hgsa.writers.schedules.table import Column, Table, headings, length, rows
from gpu_hgsa.writers.schedules.workbook.cells import GENERAL, TEXT, Styles, spelling, xml_rows

FULL_DATE, SHORT_DATE = "ddd yyyy-mm-dd hh:mm", "ddd dd mmm hh:mm"
LATE = "LATE"  # a word as well as a colour, for filters and for grey printers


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
    formats = [_number_format(column, date_format) for column in columns]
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
        title, titles, widths, formats, count, as_xml, count * row_bytes, to_print, is_grouped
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
        return min(50, max([6, *map(len, column.names)]) + 4)
    if column.has_dates:
        return len(number_format) + 2
    most = np.fmax.reduce(np.abs(column.values), initial=0)
    return min(22, len(str(most))) + 2


def _wrapped_width(heading: str) -> int:
    return min(12, max([6, *map(len, heading.split("\n"))])) + 2
