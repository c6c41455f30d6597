"""Read a sheet of an xlsx, xls, xlsb or ods workbook."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from itertools import islice
from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import Cell, Kind, as_cell, kind_of
from gpu_hgsa.readers.layouts.detection import read_grid
from gpu_hgsa.readers.layouts.sheets import likeliest_sheet
from gpu_hgsa.readers.reading import Reading, pick

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAMPLE_ROWS = 100


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_workbook(data: bytes, reading: Reading) -> Instance:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    from gpu_hgsa.readers.formats.xlsx_parts import inspect

    with _damage_reported():
        errors = inspect(data) if data.startswith(_ZIP) else {}
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = workbook.sheet_names
    if reading.sheet is None:
        shown = SheetVisibleEnum.Visible
        candidates = [sheet.name for sheet in workbook.sheets_metadata if sheet.visible == shown]
    else:
        candidates = [names[pick(reading.sheet, names, "--sheet")]]

    sheets = {name: _cells(workbook, name, errors.get(name, {})) for name in candidates}
    counts = {name: _count_numbers(rows) for name, rows in sheets.items()}
    if not any(counts.values()):
        raise InputError("There are no times in the sheets read. Pick another with --sheet.")
    # A cover sheet may hold a number or two; a table holds more.
    tables = [name for name in sheets if counts[name] >= min(4, max(counts.values()))]
    chosen = tables[0]
    if len(tables) > 1:
        chosen = likeliest_sheet({x: Grid.of(_top(sheets[x]), _cell_address) for x in tables})
        reading.warn(f"Several sheets hold numbers, and {chosen!r} was read. Pick with --sheet.")
    for name in names:
        if name != chosen:
            reading.ignore(f"sheet {name}")
    try:
        return read_grid(Grid.of(sheets[chosen], _cell_address), reading)
    except InputError as error:
        others = " For another sheet, use --sheet." if len(tables) > 1 else ""
        raise InputError(f"sheet {chosen!r}: {error}{others}") from None


@contextmanager
def _damage_reported() -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException:  # damage surfaces as many errors, and a Rust panic is no Exception
        raise InputError(
            "This is no readable workbook: it is damaged, has a password, or is another kind of "
            "archive. Save the table again as xlsx or CSV."
        ) from None


def _cells(workbook: Any, name: str, errors: dict[tuple[int, int], str]) -> list[list[Cell]]:
    with _damage_reported():
        values = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
        rows = [[x if type(x) is float else as_cell(_undated(x)) for x in row] for row in values]
        for (row, column), text in errors.items():
            rows[row][column] = text  # calamine leaves them empty
    return rows


def _undated(value: Any) -> Any:
    """A day or more in a cell formatted as a time arrives as a date in the book's first year."""
    if not isinstance(value, date) or value.year not in (1900, 1904):
        return value
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    if value.year == 1904:
        return moment - datetime(1904, 1, 1)
    return moment - datetime(1899, 12, 31 if value.month < 3 else 30)  # Excel has a 29 February


def _top(rows: list[list[Cell]]) -> list[list[Cell]]:
    return list(islice((row for row in rows if any(cell != "" for cell in row)), _SAMPLE_ROWS))


def _count_numbers(rows: list[list[Cell]]) -> int:
    return sum(kind_of(cell) == Kind.NUMBER for row in _top(rows) for cell in row)


def _cell_address(row: int, column: int) -> str:
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"cell {letters}{row}"
