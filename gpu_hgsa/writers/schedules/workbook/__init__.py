"""Schedules as Excel workbooks.

XlsxWriter lays out the sheets, their headers and their styles. The rows are then streamed into
that frame as XML, which is several times faster than handing it a large schedule cell by cell.
"""

import re
from collections.abc import Mapping
from itertools import islice
from pathlib import Path
from typing import IO, Any
from zipfile import ZIP_DEFLATED, ZipFile

from xlsxwriter.utility import xl_col_to_name

from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.schedules.workbook.cells import Styles
from gpu_hgsa.writers.schedules.workbook.contents import all_sheets
from gpu_hgsa.writers.schedules.workbook.frame import empty_workbook
from gpu_hgsa.writers.schedules.workbook.sheet import Sheet


def write_workbook(path: Path, schedule: Schedule, summary: Mapping[str, Any]) -> None:
    write_sheets(path, all_sheets(schedule, summary))


def write_sheets(path: Path, sheets: list[Sheet]) -> None:
    parts = {f"xl/worksheets/sheet{number}.xml": sheet for number, sheet in enumerate(sheets, 1)}
    empty, styles = empty_workbook(sheets)
    with ZipFile(empty) as frame, ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as book:
        for part in frame.namelist():
            sheet = parts.get(part)
            # Some spreadsheets can't open ZIP64, so it isn't the default.
            huge = sheet is not None and sheet.most_bytes >= 2**31 - 2**20
            with book.open(part, "w", force_zip64=huge) as file:
                if sheet:
                    _fill(file, frame.read(part).decode(), sheet, styles)
                else:
                    file.write(frame.read(part))


def _fill(file: IO[bytes], frame: str, sheet: Sheet, styles: Styles) -> None:
    extent = f'<dimension ref="A1:{xl_col_to_name(len(sheet.headings) - 1)}{sheet.length + 1}"/>'
    head, end_of_rows, tail = re.sub("<dimension [^>]*>", extent, frame).partition("</sheetData>")
    file.write(head.encode())
    rows = sheet.rows(styles)
    while batch := "".join(islice(rows, 200)):
        file.write(batch.encode())
    file.write((end_of_rows + tail).encode())
