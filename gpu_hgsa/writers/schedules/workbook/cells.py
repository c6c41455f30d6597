"""Values as a sheet's XML. A cell here is what follows its address: attributes, then content."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any
from xml.sax.saxutils import escape

import numpy as np
from xlsxwriter.utility import xl_col_to_name

from gpu_hgsa.writers.names import visible
from gpu_hgsa.writers.schedules.table import Column, Speller, as_numbers, choosing, with_gaps

Styles = Mapping[str, int]  # each number format's place among the workbook's styles

TEXT = "@"  # keeps a name text even when it is edited
LINES = "@ "  # the same, for a text of several lines
GENERAL = "General"
EMPTY = ">"

_CELL_LENGTH = 32_767  # Excel's limit
_LOOKS_ESCAPED = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # Excel would read _x0041_ as A
_DAY_ZERO = np.datetime64("1899-12-30")
_FIRST_DAY, _LAST_DAY = 61, 2_958_465  # 1900-03-01 and 9999-12-31: Excel has no others right


def xml_rows(cells: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    """Each of `cells` has a {} for its part of a row."""
    xml = (f'<c r="{xl_col_to_name(column)}{{row}}"{cell}</c>' for column, cell in enumerate(cells))
    template = f'<row r="{{row}}">{"".join(xml)}</row>'
    return (template.format(*row, row=str(number)) for number, row in enumerate(rows, 2))


def spelling(column: Column, number_format: str, styles: Styles) -> tuple[str, Speller]:
    """A column's cell for `xml_rows`, and what fills it."""
    if column.names:
        return "{}", choosing(
            [*(text(name, styles, number_format) for name in column.names), EMPTY]
        )
    if column.has_dates:
        return "{}", with_gaps(lambda values: dates(values, number_format, styles), EMPTY)
    cell = ("" if number_format == GENERAL else f' s="{styles[number_format]}"') + "><v>{}</v>"
    if column.has_gaps:
        return "{}", with_gaps(lambda values: list(map(cell.format, values.tolist())), EMPTY)
    return cell, as_numbers


def text(name: str, styles: Styles, number_format: str = TEXT) -> str:
    xml = escape(_LOOKS_ESCAPED.sub("_x005F_", visible(name)[:_CELL_LENGTH]))
    space = ' xml:space="preserve"' if xml.split() != [xml] else ""
    return f' s="{styles[number_format]}" t="inlineStr"><is><t{space}>{xml}</t></is>'


def dates(moments: np.ndarray, number_format: str, styles: Styles) -> list[str]:
    """Those that Excel can't show become text."""
    days, style = (moments - _DAY_ZERO) / np.timedelta64(1, "D"), styles[number_format]
    cells = [f' s="{style}"><v>{day}</v>' for day in days.tolist()]
    for row in np.flatnonzero((days < _FIRST_DAY) | (days >= _LAST_DAY + 1)):
        cells[row] = text(np.datetime_as_string(moments[row], "s").replace("T", " "), styles)
    return cells


def scalar(value: str | float, styles: Styles) -> str:
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    if isinstance(value, str) or not abs(value) < 1e15:  # Excel would round a long seed
        return text(str(value), styles)
    return f"><v>{value}</v>"
