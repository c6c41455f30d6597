"""What calamine doesn't tell of an xlsx file: how large it unpacks, and which cells are errors."""

import io
import re
from xml.etree import ElementTree
from zipfile import ZipFile

from gpu_hgsa.readers.cells.grid import check_cells
from gpu_hgsa.readers.formats.raw import check_bytes

_FILLED_CELL = re.compile(rb' r="([A-Z]{1,3})(\d{1,9})"[^>/]*>')
_CELL_OF_ERROR = re.compile(rb'<(?:\w+:)?c( [^>]*t="e"[^>]*)(?<!/)>.*?<(?:\w+:)?v>(#[^<]*)<', re.S)

Errors = dict[tuple[int, int], str]  # such as "#DIV/0!", by row and column from 0


def inspect(data: bytes) -> dict[str, Errors]:
    """Each sheet's errors. Refuses what would exhaust memory, before the parser allocates it."""
    errors = {}
    with ZipFile(io.BytesIO(data)) as archive:
        check_bytes(sum(member.file_size for member in archive.infolist()))
        for member in archive.infolist():
            with archive.open(member) as file:  # a member that lied about its size fails its CRC
                content = file.read(member.file_size + 1)
            if "worksheets/" in member.filename and (cells := _FILLED_CELL.findall(content)):
                # The parser fills the whole rectangle out to the farthest cell.
                width = max(map(_column_number, {letters for letters, _ in cells}))
                check_cells(width * max(map(int, {row for _, row in cells})))
                if b't="e"' in content:
                    errors[member.filename.rpartition("/")[2]] = _errors_in(content)
        titles = _titles(archive) if errors else {}
    return {titles[part]: found for part, found in errors.items() if part in titles}


def _errors_in(content: bytes) -> Errors:
    errors = {}
    for attributes, text in _CELL_OF_ERROR.findall(content):
        if place := re.search(rb' r="([A-Z]+)(\d+)"', attributes):
            errors[int(place[2]) - 1, _column_number(place[1]) - 1] = text.decode()
    return errors


def _titles(archive: ZipFile) -> dict[str, str]:
    """Each sheet's, by the name of its part."""
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    parts = {link.get("Id"): link.get("Target", "").rpartition("/")[2] for link in links}
    return {
        parts[link]: sheet.attrib["name"]
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for key, link in sheet.items()
        if key.endswith("}id")
    }


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**i for i, letter in enumerate(reversed(letters)))
