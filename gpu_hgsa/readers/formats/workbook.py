"""Read a sheet of an xlsx, xls, xlsb or ods workbook."""

import io
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from itertools import islice
from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.wording import both_names
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import Cell, Kind, as_cell, kind_of
from gpu_hgsa.readers.layouts.detection import read_grid
from gpu_hgsa.readers.layouts.extras import Extra, flag_with
from gpu_hgsa.readers.layouts.sheets import likeliest_sheet, side_table_in
from gpu_hgsa.readers.reading import Reading, pick

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_SAMPLE_ROWS = 100


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


class Workbook:
    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        from gpu_hgsa.readers.formats.xlsx_parts import inspect

        with _damage_reported():
            self._errors = inspect(data) if data.startswith(_ZIP) else {}
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.names, shown = self._book.sheet_names, SheetVisibleEnum.Visible
        self.visible = [x.name for x in self._book.sheets_metadata if x.visible == shown]

    def rows(self, name: str) -> list[list[Cell]]:
        return _cells(self._book, name, self._errors.get(name, {}))

    def grid(self, name: str) -> Grid | None:
        """None if the sheet is empty."""
        return Grid.of(rows, _cell_address) if _top(rows := self.rows(name)) else None


def read_workbook(data: bytes, reading: Reading) -> Instance:
    workbook = Workbook(data)
    names = reading.sheet_names = workbook.names
    aside = _set_side_sheets_aside(workbook, reading)
    if reading.sheet is None:
        candidates = [name for name in workbook.visible if name not in aside] or workbook.visible
    else:
        candidates = [names[pick(reading.sheet, names, "--sheet")]]

    sheets = {name: workbook.rows(name) for name in candidates}
    counts = {name: _count_numbers(rows) for name, rows in sheets.items()}
    if not any(counts.values()):
        raise InputError("There are no times in the sheets read. Pick another with --sheet.")
    # A cover sheet may hold a number or two; a table holds more.
    tables = [name for name in sheets if counts[name] >= min(4, max(counts.values()))]
    tops = {x: Grid.of(top, _cell_address) for x, rows in sheets.items() if (top := _top(rows))}
    chosen = tables[0]
    if len(tables) > 1:
        chosen = likeliest_sheet({name: tops[name] for name in tables})
        reading.warn(f"Several sheets hold numbers, and {chosen!r} was read. Pick with --sheet.")
    for name in names:
        if name != chosen and name not in aside:
            reading.ignore(f"sheet {name}")
            option = side_table_in(name, tops[name]) if name in tops else None
            if option and getattr(reading.planning, option) is None:
                flag = flag_with(option.replace("_", "-"), name)
                reading.warn(f"The sheet {name!r} was left out. To use it, give {flag}.")
    reading.origin += f": sheet {chosen!r}"
    try:
        return read_grid(Grid.of(sheets[chosen], _cell_address), reading)
    except InputError as error:
        others = " For another sheet, use --sheet." if len(tables) > 1 else ""
        raise InputError(f"sheet {chosen!r}: {error}{others}") from None


def _set_side_sheets_aside(workbook: Workbook, reading: Reading) -> list[str]:
    """Those that --job-data and --setups name."""
    found, numbers = [], [str(number + 1) for number in range(len(workbook.names))]
    choices = {name.strip().casefold() for name in [*workbook.names, *numbers]}
    for option in "job_data", "setups":
        given = getattr(reading.planning, option)
        if isinstance(given, str | int) and str(given).strip().casefold() in choices:
            found.append(name := workbook.names[pick(given, workbook.names, both_names(option))])
            if not (grid := workbook.grid(name)):
                raise InputError(f"The sheet {name!r} is empty. Name another.")
            origin = f"{reading.origin}: sheet {name!r}"
            reading.side_sheets[option] = Extra(option, grid, origin=origin)
    return found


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
