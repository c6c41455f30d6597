"""Read a sheet of an xlsx, xls, xlsb or ods workbook."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.readers.cells.grid import Grid, check_cells
from gpu_hgsa.readers.cells.kinds import Cell, Kind, as_cell, kind_of
from gpu_hgsa.readers.formats.raw import check_bytes
from gpu_hgsa.readers.layouts.detection import read_grid
from gpu_hgsa.readers.reading import Reading, pick

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_workbook(data: bytes, reading: Reading) -> Instance:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    with _damage_reported():
        if data.startswith(_ZIP):
            _check_unpacked(data)
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(data))
    names = workbook.sheet_names
    if reading.sheet is None:
        shown = SheetVisibleEnum.Visible
        candidates = [sheet.name for sheet in workbook.sheets_metadata if sheet.visible == shown]
    else:
        candidates = [names[pick(reading.sheet, names, "--sheet")]]

    sheets = {name: _cells(workbook, name) for name in candidates}
    counts = {name: _count_numbers(rows) for name, rows in sheets.items()}
    if not any(counts.values()):
        raise InputError("There are no times in the sheets read. Pick another with --sheet.")
    # A cover sheet may hold a number or two; a table holds more.
    tables = [name for name in sheets if counts[name] >= min(4, max(counts.values()))]
    chosen = tables[0]
    if len(tables) > 1:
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


def _check_unpacked(data: bytes) -> None:
    """Refuse what would exhaust memory, before the parser allocates it."""
    import zipfile

    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            with archive.open(member) as file:  # a member that lied about its size fails its CRC
                content = file.read(member.file_size + 1)
            if "worksheets/" in member.filename and (cells := _FILLED_CELL.findall(content)):
                # The parser fills the whole rectangle out to the farthest cell.
                width = max(map(_column_number, {letters for letters, _ in cells}))
                check_cells(width * max(map(int, {row for _, row in cells})))


def _cells(workbook: Any, name: str) -> list[list[Cell]]:
    with _damage_reported():
        rows = workbook.get_sheet_by_name(name).to_python(skip_empty_area=False)
    return [[x if type(x) is float else as_cell(_undated(x)) for x in row] for row in rows]


def _undated(value: Any) -> Any:
    """A day or more in a cell formatted as a time arrives as a date in January 1900."""
    if isinstance(value, date) and (value.year, value.month) == (1900, 1):
        moment = value if isinstance(value, datetime) else datetime.combine(value, time())
        return moment - datetime(1899, 12, 31)
    return value


def _count_numbers(rows: list[list[Cell]]) -> int:
    filled = [row for row in rows if any(cell != "" for cell in row)]
    return sum(kind_of(cell) == Kind.NUMBER for row in filled[:100] for cell in row)


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**i for i, letter in enumerate(reversed(letters)))


def _cell_address(row: int, column: int) -> str:
    letters = ""
    while column:
        column, letter = divmod(column - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"cell {letters}{row}"
