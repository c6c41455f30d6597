"""A workbook with nothing but its headers, its styles and its layout for printing."""

import io
import math
from collections.abc import Sequence
from itertools import groupby
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from gpu_hgsa.writers.schedules.jobs import LATE
from gpu_hgsa.writers.schedules.workbook.cells import GENERAL, LINES, TEXT, Styles
from gpu_hgsa.writers.schedules.workbook.sheet import PAGE_WIDTH, Sheet

_SCALE = 72  # percent, at which `PAGE_WIDTH` fits a page
_OPTIONS = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
_LATE_LOOK = {"bg_color": "#ffc7ce", "font_color": "#9c0006"}


def empty_workbook(sheets: Sequence[Sheet]) -> tuple[io.BytesIO, Styles]:
    frame = io.BytesIO()
    with xlsxwriter.Workbook(frame, _OPTIONS) as book:
        used = (code for sheet in sheets for code in sheet.formats if code != GENERAL)
        codes = dict.fromkeys([*used, TEXT])
        formats = {
            code: book.add_format({"num_format": code, "valign": "top", **_alignment(code)})
            for code in codes
        }
        for sheet in sheets:
            page = book.add_worksheet(sheet.title)
            if sheet.to_print:
                page.set_default_row(15 * sheet.lines + 3)
            for column, (width, code) in enumerate(zip(sheet.widths, sheet.formats, strict=True)):
                page.set_column(column, column, width, formats.get(code))
            (_head_to_print if sheet.to_print else _head_to_filter)(book, page, sheet)
            _lay_out_pages(page, sheet)
            _mark_rows(book, page, sheet)
    return frame, {code: style.xf_index for code, style in formats.items()}


def _alignment(number_format: str) -> dict[str, Any]:
    """The indent keeps a name clear of the number before it."""
    if number_format in (TEXT, LINES):
        return {"align": "left", "indent": 1, "text_wrap": number_format == LINES}
    return {"align": "left"} if number_format.startswith("ddd") else {}


def _head_to_filter(book: Any, page: Any, sheet: Sheet) -> None:
    for column, (heading, code) in enumerate(zip(sheet.headings, sheet.formats, strict=True)):
        page.write_string(0, column, heading, book.add_format({"bold": True, **_alignment(code)}))
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, sheet.length, len(sheet.headings) - 1)


def _head_to_print(book: Any, page: Any, sheet: Sheet) -> None:
    style = {"bold": True, "bottom": 1, "text_wrap": True, "align": "right"}
    for column, (heading, code) in enumerate(zip(sheet.headings, sheet.formats, strict=True)):
        page.write_string(0, column, heading, book.add_format(style | _alignment(code)))
    page.set_row(0, 46 if max(map(len, sheet.headings)) > 18 else 31)  # points: three lines, or two
    page.freeze_panes(1, 1)
    page.repeat_columns(0)


def _lay_out_pages(page: Any, sheet: Sheet) -> None:
    page.set_landscape()
    page.hide_gridlines(0)  # which is to print them
    page.repeat_rows(0)
    page.set_margins(left=0.4, right=0.4, top=0.9 if sheet.banner else 0.5)
    page.set_footer("&CPage &P of &N")
    if sheet.banner:
        page.set_header(f"&L&18&B {sheet.banner.replace('&', '&&')}")
    if sheet.to_print and not sheet.banner and sum(sheet.widths) > 1.15 * PAGE_WIDTH:
        page.set_print_scale(_SCALE)  # fitting to pages would overrule the breaks
        page.set_v_pagebreaks(_page_breaks(sheet))
    else:
        page.fit_to_pages(math.ceil(sum(sheet.widths) / PAGE_WIDTH / 1.15), 0)


def _page_breaks(sheet: Sheet) -> list[int]:
    """Never among the columns of one stage, whose headings begin with the same line."""
    breaks, width = [], sheet.widths[0]
    for _, run in groupby(range(1, len(sheet.widths)), lambda x: sheet.headings[x].split("\n")[0]):
        columns = [*run]
        own = sum(sheet.widths[x] for x in columns)
        if (width := width + own) > 0.92 * PAGE_WIDTH:
            breaks.append(columns[0])
            width = sheet.widths[0] + own
    return breaks


def _mark_rows(book: Any, page: Any, sheet: Sheet) -> None:
    """By rules, so that the marks stay true when the rows are sorted."""
    body = f"A2:{xl_col_to_name(len(sheet.headings) - 1)}{sheet.length + 1}"

    def mark(formula: str, look: dict[str, Any]) -> None:
        rule = {"type": "formula", "criteria": formula, "format": book.add_format(look)}
        page.conditional_format(body, rule)

    page.ignore_errors({"number_stored_as_text": body})
    if "late" in sheet.headings:
        mark(f'=${xl_col_to_name(sheet.headings.index("late"))}2="{LATE}"', _LATE_LOOK)
    if sheet.is_grouped:
        mark("=$A2<>$A1", {"top": 1, "bg_color": "#e8eef7"})
