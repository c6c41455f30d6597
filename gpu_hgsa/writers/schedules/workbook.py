"""Schedules as Excel workbooks.

XlsxWriter lays out the sheets, their headers and their styles. The rows are then streamed into
that frame as XML, which is several times faster than handing it a large schedule cell by cell.
"""

import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import IO, Any
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import numpy as np
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.names import visible
from gpu_hgsa.writers.schedules.operations import column_names, operations

SHEET_ROWS = 2**20 - 1  # Excel's limit, less the header
_CELL_LENGTH = 32_767  # Excel's limit
_MOST_COLUMNS_ON_A_PAGE = 18
_TEXT_STYLE = 1  # the first format in the frame: it keeps a name text even when it is edited
_LOOKS_ESCAPED = re.compile(r"_(?=x[0-9A-Fa-f]{4}_)")  # Excel would read _x0041_ as A


@dataclass(frozen=True)
class _Sheet:
    title: str
    widths: Mapping[str, int]  # by header, in characters
    length: int  # in rows, below the header
    rows: Iterator[str]  # as XML
    to_print: bool = False


def write_workbook(path: Path, schedule: Schedule, summary: Mapping[str, Any]) -> None:
    sheets = [*_schedule_sheets(schedule), _summary_sheet(summary), _plan_sheet(schedule)]
    parts = {f"xl/worksheets/sheet{number}.xml": sheet for number, sheet in enumerate(sheets, 1)}
    huge = _may_pass_2_gb(schedule)
    with (
        ZipFile(_frame(sheets)) as frame,
        ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as book,
    ):
        for part in frame.namelist():
            with book.open(part, "w", force_zip64=huge) as file:
                if part in parts:
                    _fill(file, frame.read(part).decode(), parts[part])
                else:
                    file.write(frame.read(part))


def _schedule_sheets(schedule: Schedule) -> Iterator[_Sheet]:
    """As many as it takes, with no job split between two. They must be read in turn."""
    instance, columns = schedule.instance, column_names(schedule)
    widths = dict.fromkeys(columns, max(12, len(str(schedule.makespan)) + 2))
    widths |= {"job": _width(instance.job_names), "machine": _width(instance.machine_names)}
    template = _row_template(["{}"] * 2 + ["><v>{}</v>"] * (len(columns) - 2))
    remaining = operations(schedule, _text)
    capacity = SHEET_ROWS - SHEET_ROWS % instance.machines
    for number, first in enumerate(range(0, instance.times.size, capacity), 1):
        length = min(capacity, instance.times.size - first)
        numbered = enumerate(islice(remaining, length), 2)
        rows = (template.format(*operation, row=row) for row, operation in numbered)
        yield _Sheet("Schedule" if number == 1 else f"Schedule {number}", widths, length, rows)


def _summary_sheet(summary: Mapping[str, Any]) -> _Sheet:
    fields = {key: value for key, value in summary.items() if isinstance(value, str | int | float)}
    template = _row_template(["{}", "{}"])
    rows = (
        template.format(_text(key), _scalar(value), row=row)
        for row, (key, value) in enumerate(fields.items(), 2)
    )
    return _Sheet("Summary", {"field": _width(list(fields)), "value": 30}, len(fields), rows)


def _plan_sheet(schedule: Schedule) -> _Sheet:
    """A row for each job, in order, with its start and end on each machine."""
    instance = schedule.instance
    widths = {"job": _width(instance.job_names)}
    for machine in instance.machine_names:
        name = f"machine {machine}" if machine.isdecimal() else visible(machine)[:200]
        while f"{name}\nstart" in widths:  # names that are cut short may be alike
            name += " "
        width = max(len(str(schedule.makespan)), min(len(name), 12), 6) + 2
        widths |= {f"{name}\nstart": width, f"{name}\nend": width}
    template = _row_template(["{}"] + ["><v>{}</v>"] * (2 * instance.machines))
    jobs = zip(schedule.job_names, schedule.starts, schedule.ends, strict=True)
    rows = (
        template.format(_text(job), *np.column_stack(times).ravel().tolist(), row=row)
        for row, (job, *times) in enumerate(jobs, 2)
    )
    return _Sheet("Plan", widths, instance.jobs, rows, to_print=True)


def _frame(sheets: Sequence[_Sheet]) -> io.BytesIO:
    """The workbook with nothing but its headers."""
    frame = io.BytesIO()
    with xlsxwriter.Workbook(
        frame, {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
    ) as book:
        text, bold = book.add_format({"num_format": "@"}), book.add_format({"bold": True})
        for sheet in sheets:
            page = book.add_worksheet(sheet.title)
            for column, width in enumerate(sheet.widths.values()):
                page.set_column(column, column, width, text if column == 0 else None)
            if sheet.to_print:
                _lay_out_to_print(book, page, list(sheet.widths))
            else:
                page.write_row(0, 0, list(sheet.widths), bold)
                page.freeze_panes(1, 0)
                page.autofilter(0, 0, sheet.length, len(sheet.widths) - 1)
            page.ignore_errors({"number_stored_as_text": f"A1:B{sheet.length + 1}"})
    return frame


def _lay_out_to_print(book: Any, page: Any, headings: list[str]) -> None:
    style = {"bold": True, "bottom": 1, "text_wrap": True}
    page.write_string(0, 0, headings[0], book.add_format(style))
    above_numbers = book.add_format(style | {"align": "right"})
    for column, heading in enumerate(headings[1:], 1):
        page.write_string(0, column, heading, above_numbers)
    page.set_row(0, 45 if max(map(len, headings)) > 18 else 30)  # points: three lines, or two
    page.freeze_panes(1, 1)
    page.set_landscape()
    page.hide_gridlines(0)  # which is to print them
    page.repeat_rows(0)
    page.repeat_columns(0)
    page.fit_to_pages(-(-len(headings) // _MOST_COLUMNS_ON_A_PAGE), 0)
    page.set_footer("&CPage &P of &N")


def _fill(file: IO[bytes], frame: str, sheet: _Sheet) -> None:
    extent = f'<dimension ref="A1:{xl_col_to_name(len(sheet.widths) - 1)}{sheet.length + 1}"/>'
    head, end_of_rows, tail = re.sub("<dimension [^>]*>", extent, frame).partition("</sheetData>")
    file.write(head.encode())
    while batch := "".join(islice(sheet.rows, 200)):
        file.write(batch.encode())
    file.write((end_of_rows + tail).encode())


def _row_template(cells: Sequence[str]) -> str:
    """Each of `cells` is the XML that follows a cell's address: other attributes, then content."""
    xml = (f'<c r="{xl_col_to_name(column)}{{row}}"{cell}</c>' for column, cell in enumerate(cells))
    return f'<row r="{{row}}">{"".join(xml)}</row>'


def _text(name: str) -> str:
    xml = escape(_LOOKS_ESCAPED.sub("_x005F_", visible(name)[:_CELL_LENGTH]))
    space = ' xml:space="preserve"' if xml.split() != [xml] else ""
    return f' s="{_TEXT_STYLE}" t="inlineStr"><is><t{space}>{xml}</t></is>'


def _scalar(value: str | float) -> str:
    if isinstance(value, bool):
        return f' t="b"><v>{value:d}</v>'
    if isinstance(value, str) or not abs(value) < 1e15:  # Excel would round a long seed
        return _text(str(value))
    return f"><v>{value}</v>"


def _width(names: Sequence[str]) -> int:
    return min(50, max([10, *map(len, names)]) + 2)


def _may_pass_2_gb(schedule: Schedule) -> bool:
    """Such a sheet needs ZIP64, which some spreadsheets can't open, so it isn't the default."""
    instance = schedule.instance
    names = instance.job_names, instance.machine_names
    row_bytes = 400 + sum(max(len(_text(name).encode()) for name in group) for group in names)
    return row_bytes * min(instance.times.size, SHEET_ROWS) >= 2**31 - 2**20
