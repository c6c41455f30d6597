"""A workbook with nothing but its headers, its styles and its layout for printing."""

import io
import math
from collections.abc import Sequence
from typing import Any

import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

from gpu_hgsa.writers.schedules.workbook.cells import GENERAL, TEXT, Styles
from gpu_hgsa.writers.schedules.workbook.sheet import FULL_DATE, LATE, SHORT_DATE, Sheet

_PAGE_COLUMNS, _PAGE_CHARACTERS = 18, 210  # the most that stay readable across a page
_OPTIONS = {"in_memory": True, "strings_to_formulas": False, "strings_to_urls": False}
_LATE_LOOK = {"bg_color": "#ffc7ce", "font_color": "#9c0006"}


def empty_workbook(sheets: Sequence[Sheet]) -> tuple[io.BytesIO, Styles]:
    frame = io.BytesIO()
    with xlsxwriter.Workbook(frame, _OPTIONS) as book:
        codes = dict.fromkeys(code for sheet in sheets for code in sheet.formats if code != GENERAL)
        formats = {
            code: book.add_format({"num_format": code, **_alignment(code)}) for code in codes
        }
        for sheet in sheets:
            page = book.add_worksheet(sheet.title)
            for column, (width, code) in enumerate(zip(sheet.widths, sheet.formats, strict=True)):
                page.set_column(column, column, width, formats.get(code))
            (_head_to_print if sheet.to_print else _head_to_filter)(book, page, sheet)
            _lay_out_pages(page, sheet)
            _mark_rows(book, page, sheet)
    return frame, {code: style.xf_index for code, style in formats.items()}


def _alignment(number_format: str) -> dict[str, Any]:
    """The indent keeps a name clear of the number before it."""
    is_left = number_format == TEXT or _is_date(number_format)
    return {"align": "left", "indent": int(number_format == TEXT)} if is_left else {}


def _is_date(number_format: str) -> bool:
    return number_format.startswith((FULL_DATE, SHORT_DATE))


def _head_to_filter(book: Any, page: Any, sheet: Sheet) -> None:
    for column, (heading, code) in enumerate(zip(sheet.headings, sheet.formats, strict=True)):
        page.write_string(0, column, heading, book.add_format({"bold": True, **_alignment(code)}))
    page.freeze_panes(1, 0)
    page.autofilter(0, 0, sheet.length, len(sheet.headings) - 1)


def _head_to_print(book: Any, page: Any, sheet: Sheet) -> None:
    style = {"bold": True, "bottom": 1, "text_wrap": True, "align": "right"}
    for column, (heading, code) in enumerate(zip(sheet.headings, sheet.formats, strict=True)):
        page.write_string(0, column, heading, book.add_format(style | _alignment(code)))
    page.set_row(0, 45 if max(map(len, sheet.headings)) > 18 else 30)  # points: three lines, or two
    page.freeze_panes(1, 1)
    page.repeat_columns(0)


def _lay_out_pages(page: Any, sheet: Sheet) -> None:
    page.set_landscape()
    page.hide_gridlines(0)  # which is to print them
    page.repeat_rows(0)
    pages = len(sheet.widths) / _PAGE_COLUMNS
    if any(map(_is_date, sheet.formats)):  # dates are wide
        pages = sum(sheet.widths) / _PAGE_CHARACTERS
        page.set_margins(left=0.4, right=0.4)
    page.fit_to_pages(math.ceil(pages), 0)
    page.set_footer("&CPage &P of &N")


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
