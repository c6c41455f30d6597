"""The marks of an OpenDocument spreadsheet."""

from xml.etree.ElementTree import Element, fromstring

from gpu_hgsa.readers.cells.grid import check_cells
from gpu_hgsa.readers.cells.kinds import UNCALCULATED
from gpu_hgsa.readers.formats.workbooks.marks import Marks

_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_TYPE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}value-type"


def ods_marks(content: bytes) -> dict[str, Marks]:
    """By sheet."""
    tables = fromstring(content).iter(f"{_TABLE}table")
    return {table.get(f"{_TABLE}name", ""): _marks_in(table) for table in tables}


def _marks_in(table: Element) -> Marks:
    marks = Marks()
    for columns, element in _numbered(list(table.iter(f"{_TABLE}table-column")), "columns"):
        marks.hidden_columns += [columns] * _is_hidden(element)
    for rows, row in _numbered(list(table.iter(f"{_TABLE}table-row")), "rows"):
        marks.hidden_rows += [rows] * _is_hidden(row)
        for columns, cell in _numbered(list(row), "columns"):
            if cell.get(_TYPE) or cell.get(f"{_TABLE}formula"):
                check_cells(rows.stop * columns.stop)
            down, across = (_count(cell, f"{side}-spanned") - 1 for side in ("rows", "columns"))
            if down or across:
                marks.merges.append(((rows[0], columns[0]), (rows[0] + down, columns[0] + across)))
            if fault := _fault(cell):
                marks.faults |= {(x, y): fault for x in rows for y in columns}
    return marks


def _fault(cell: Element) -> str:
    if not cell.get(f"{_TABLE}formula"):
        return ""
    if (shown := "".join(cell.itertext())).startswith(("#", "Err:")):
        return shown if shown.startswith("#") else "#VALUE!"
    return "" if cell.get(_TYPE) or len(cell) else UNCALCULATED


def _numbered(elements: list[Element], side: str) -> list[tuple[range, Element]]:
    """Each with the rows or columns that it stands for."""
    found, first = [], 0
    for element in elements:
        found.append((range(first, first := first + _count(element, f"{side}-repeated")), element))
    return found


def _count(element: Element, what: str) -> int:
    return int(element.get(f"{_TABLE}number-{what}", 1))


def _is_hidden(element: Element) -> bool:
    return element.get(f"{_TABLE}visibility", "visible") != "visible"
