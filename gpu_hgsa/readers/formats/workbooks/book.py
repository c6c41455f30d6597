"""An xlsx, xls, xlsb or ods workbook's sheets, with the cells that they show."""

import io
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_JOBS
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import Cell, as_cell
from gpu_hgsa.readers.formats.raw import check_bytes
from gpu_hgsa.readers.formats.workbooks.marks import Marks, Span
from gpu_hgsa.readers.formats.workbooks.merges import fill_merges

_ZIP, _OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_ODS_DURATION = re.compile(r"P(?:(\d+)D)?T(\d+)H(\d+)M([\d.]+)S")


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


class Workbook:
    def __init__(self, data: bytes) -> None:
        from python_calamine import CalamineWorkbook, SheetVisibleEnum

        with _damage_reported():
            self._marks = _marks_of(data)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        self.names, shown = self._book.sheet_names, SheetVisibleEnum.Visible
        self.visible = [x.name for x in self._book.sheets_metadata if x.visible == shown]
        self._rows: dict[str, list[list[Cell]]] = {}

    def rows(self, name: str) -> list[list[Cell]]:
        if name not in self._rows:
            marks = (self._marks or {}).get(name, Marks())
            with _damage_reported():
                sheet, merges = self._sheet_and_merges(name)
                values = sheet.to_python(skip_empty_area=False)
                rows = [[x if type(x) is float else _cell(x) for x in row] for row in values]
                _add_faults(rows, marks)
                fill_merges(rows, merges or marks.merges)
            self._rows[name] = rows
        return self._rows[name]

    def _sheet_and_merges(self, name: str) -> tuple[Any, list[Span]]:
        from python_calamine import MergedCellsNotSupported

        try:
            sheet = self._book.get_sheet_by_name(name, load_merged_cells=True)
        except MergedCellsNotSupported:  # an ods file's are among its marks
            return self._book.get_sheet_by_name(name, load_merged_cells=False), []
        return sheet, sheet.merged_cell_ranges

    def grid(self, name: str) -> Grid | None:
        """None if the sheet is empty."""
        rows = self.rows(name)
        return Grid.of(rows, cell_address) if any(x != "" for row in rows for x in row) else None

    def warnings(self, name: str, grid: Grid, unused: set[str]) -> Iterator[str]:
        """Of what was read though it doesn't show. `unused` are headings that don't matter."""
        if self._marks is None:
            yield "Errors and hidden or merged cells can't be seen in this file. Save it as xlsx."
            return
        marks, found = self._marks.get(name, Marks()), []
        for noun, table, hidden in (
            ("row", grid, marks.hidden_rows),
            ("column", grid.transposed(), marks.hidden_columns),
        ):
            numbers = {x + 1 for run in hidden for x in run[: MAX_JOBS * 50]}
            for at in [at for at, number in enumerate(table.rows.tolist()) if number in numbers]:
                texts = [text for text in table.take([at], slice(12)).row_texts(0) if text]
                place = table.rows[at] if noun == "row" else _letters(table.rows[at])
                if not unused.intersection(texts):
                    found.append(f"{noun} {place}" + "".join(f" ({x})" for x in texts[:1]))
        if found:
            yield (
                f"The sheet {name!r} hides {listing(found, 6)}, and what is hidden was read too. "
                "Delete it if it is not to be planned, or else unhide it."
            )


def cell_address(row: int, column: int) -> str:
    return f"cell {_letters(column)}{row}"


def _letters(column: int) -> str:
    before, last = divmod(column - 1, 26)
    return (_letters(before) if before else "") + chr(ord("A") + last)


def _marks_of(data: bytes) -> dict[str, Marks] | None:
    """By sheet, or None where they can't be seen."""
    if data.startswith(_OLE):
        from gpu_hgsa.readers.formats.workbooks.xls import xls_marks

        with suppress(Exception):  # calamine opens some files that xlrd doesn't
            return xls_marks(data)
        return None

    from zipfile import ZipFile

    from gpu_hgsa.readers.formats.workbooks.ods import ods_marks
    from gpu_hgsa.readers.formats.workbooks.xlsx import xlsx_marks

    parts = {}
    with ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            with archive.open(member) as file:  # a member that lied about its size fails its CRC
                parts[member.filename] = file.read(member.file_size + 1)
    if "content.xml" in parts:
        return ods_marks(parts["content.xml"])
    return None if "xl/workbook.bin" in parts else xlsx_marks(parts)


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


def _add_faults(rows: list[list[Cell]], marks: Marks) -> None:
    """calamine leaves them empty, and drops them at the sheet's edges."""
    if not marks.faults:
        return
    height, width = (1 + max(side) for side in zip(*marks.faults, strict=True))
    width = max(width, len(rows[0]) if rows else 0)
    rows += [[] for _ in range(height - len(rows))]
    for row in rows:
        row += [""] * (width - len(row))
    for (number, column), text in marks.faults.items():
        rows[number][column] = text


def _cell(value: Any) -> Cell:
    """A day or more in a cell formatted as a time arrives as a text, or as a very early date."""
    if isinstance(value, str) and (parts := _ODS_DURATION.fullmatch(value)):
        days, hours, minutes, seconds = map(float, parts.groups("0"))
        return timedelta(days=days, hours=hours, minutes=minutes, seconds=seconds)
    if not isinstance(value, date) or value.year not in (1900, 1904):
        return as_cell(value)
    moment = value if isinstance(value, datetime) else datetime.combine(value, time())
    if value.year == 1904:
        return moment - datetime(1904, 1, 1)
    return moment - datetime(1899, 12, 31 if value.month < 3 else 30)  # Excel has a 29 February
