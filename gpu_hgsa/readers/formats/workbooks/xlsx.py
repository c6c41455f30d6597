"""The marks of an xlsx file. Patterns find them, as parsing its XML again would double the time."""

import re
from collections import defaultdict
from xml.etree import ElementTree

from gpu_hgsa.readers.cells.grid import check_cells
from gpu_hgsa.readers.cells.kinds import UNCALCULATED
from gpu_hgsa.readers.formats.workbooks.marks import Marks

_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')
_CELL = re.compile(rb"<(?:\w+:)?c( [^>]*)(?<!/)>(.*?)</(?:\w+:)?c>", re.S)
_FORMULA = re.compile(rb"<(?:\w+:)?f[ >/]")
_VALUE = re.compile(rb"<(?:\w+:)?v(?: [^>]*)?>([^<]+)<")
_HIDDEN = re.compile(rb"""<(?:\w+:)?(row|col)( [^>]*\bhidden=["'](?:1|true)[^>]*)>""")


def xlsx_marks(parts: dict[str, bytes]) -> dict[str, Marks]:
    """By sheet. Refuses what would exhaust memory, before the parser allocates it."""
    # Programs that can't calculate write 0 for each formula, and ask for this.
    asks_to_calculate = b"fullCalcOnLoad" in parts.get("xl/workbook.xml", b"")
    marks = {}
    for name, content in parts.items():
        if "worksheets/" in name and (cells := _FILLED_CELL.findall(content)):
            # The parser fills the whole rectangle out to the farthest cell.
            width = max(map(_column_number, {letters for letters, _ in cells}))
            check_cells(width * max(map(int, {row for _, row in cells})))
            marks[name.rpartition("/")[2]] = _marks_in(content, asks_to_calculate)
    titles = _titles(parts) if any(found != Marks() for found in marks.values()) else {}
    return {titles[part]: found for part, found in marks.items() if part in titles}


def _marks_in(content: bytes, asks_to_calculate: bool) -> Marks:
    marks = Marks()
    if b't="e"' in content or _FORMULA.search(content):
        marks.faults = _faults(content, asks_to_calculate)
    for kind, attributes in _HIDDEN.findall(content) if b"hidden=" in content else ():
        if ends := [int(x) for x in re.findall(rb""" (?:r|min|max)=["'](\d+)""", attributes)]:
            hidden = marks.hidden_rows if kind == b"row" else marks.hidden_columns
            hidden.append(range(min(ends) - 1, max(ends)))
    return marks


def _faults(content: bytes, asks_to_calculate: bool) -> dict[tuple[int, int], str]:
    faults, results = {}, defaultdict[int, dict[int, bytes]](dict)
    for attributes, inside in _CELL.findall(content):
        is_error = b't="e"' in attributes
        if not (is_error or _FORMULA.search(inside)):
            continue
        if place := re.search(rb' r="([A-Z]+)(\d+)"', attributes):
            row, column = int(place[2]) - 1, _column_number(place[1]) - 1
            value = found[1] if (found := _VALUE.search(inside)) else b""
            results[column][row] = value
            if is_error or not (value or b'Str"' in attributes or b't="str"' in attributes):
                faults[row, column] = value.decode() or UNCALCULATED
    for column, values in results.items():
        if asks_to_calculate and set(values.values()) == {b"0"}:
            faults |= {(row, column): UNCALCULATED for row in values}
    return faults


def _titles(parts: dict[str, bytes]) -> dict[str, str]:
    """Each sheet's, by the name of its part."""
    links = ElementTree.fromstring(parts["xl/_rels/workbook.xml.rels"])
    targets = {link.get("Id"): link.get("Target", "").rpartition("/")[2] for link in links}
    return {
        targets[link]: sheet.attrib["name"]
        for sheet in ElementTree.fromstring(parts["xl/workbook.xml"]).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**i for i, letter in enumerate(reversed(letters)))
