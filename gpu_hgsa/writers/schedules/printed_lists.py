"""Dispatch lists as a PDF file. Each machine begins a page, and each day has a heading."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import numpy as np
from reportlab.lib.colors import black
from reportlab.lib.pagesizes import A4, landscape
from reportlab.pdfbase import cidfonts, pdfmetrics, ttfonts
from reportlab.pdfgen.canvas import Canvas

from gpu_hgsa.writers import colours
from gpu_hgsa.writers.charts import font_path
from gpu_hgsa.writers.names import label, number
from gpu_hgsa.writers.schedules.dispatch import DAY, ORDER
from gpu_hgsa.writers.schedules.table import Column, Table, length

# In points. The margins also suit US Letter.
_WIDTH, _HEIGHT = landscape(A4)
_MARGIN, _ROW, _GAP, _BOX = 36, 19, 11, 26
_SIZE, _LEAST_SIZE = 10, 7
_TOP = _HEIGHT - _MARGIN - 42  # of the row of headings
_LINES = int((_TOP - _MARGIN) / _ROW)
# Every viewer has these. The first whose letters a text holds serves it.
_ASIAN_FONTS = {
    "HYGothic-Medium": re.compile("[\uac00-\ud7af]"),
    "HeiseiKakuGo-W5": re.compile("[\u3040-\u30ff]"),
    "STSong-Light": re.compile("[\u3000-\u9fff\uff00-\uffef]"),
}


@dataclass(frozen=True)
class _Layout:
    headings: list[str]
    cells: list[list[str]]  # by column, like the next
    widths: np.ndarray
    size: float


def write_printed_lists(path: Path, lists: Iterable[tuple[str, Table]], title: str) -> None:
    canvas = Canvas(str(path), (_WIDTH, _HEIGHT))
    canvas.setTitle(title)
    for machine, table in lists:
        layout, pages = _layout(table), [*_pages(table)]
        for page, lines in enumerate(pages, 1):
            _write(canvas, label(machine, 45), _MARGIN, _HEIGHT - _MARGIN - 16, 20, is_bold=True)
            note = f"{title}. Page {page} of {len(pages)} for this machine"
            _write(canvas, note, _MARGIN, _MARGIN - 12, 8)
            _draw_lines(canvas, layout, lines)
            canvas.showPage()
    canvas.save()


def _pages(table: Table) -> Iterator[list[int | str]]:
    """Their lines: a row's number, or a heading. A day that fits one page is not split."""
    days = _texts(table[DAY], table) if DAY in table else [""] * length(table)
    lines: list[int | str] = [] if days else ["Nothing is planned."]
    for row, day in enumerate(days):
        is_new = not row or day != days[row - 1]
        needed = days[row : row + _LINES].count(day) + 1 if day and is_new else 1
        if len(lines) + (needed if needed <= _LINES else 3) > _LINES:
            yield lines
            lines = []
        lines += [day + ", continued" * (not is_new)] * bool(day and (is_new or not lines))
        lines.append(row)
    yield lines


def _layout(table: Table) -> _Layout:
    """The type shrinks until the columns fit, and then the widest are cut."""
    headings = [key for key in table if key != DAY]
    cells = [_texts(table[key], table, is_due=key == "due") for key in headings]
    room = _WIDTH - 2 * _MARGIN - _BOX - _GAP * len(headings)
    widths = np.array([max(map(_width, {x, *own})) for x, own in zip(headings, cells, strict=True)])
    size = min(max(room / widths.sum(), _LEAST_SIZE), _SIZE)
    widths *= size
    while widths.sum() > max(room, len(widths)) + 1:
        widths = widths.clip(max=0.95 * widths.max())
    spare = min(max(room - widths.sum(), 0) / len(widths), 20)
    return _Layout(headings, cells, widths + spare, size)


def _texts(column: Column, table: Table, *, is_due: bool = False) -> list[str]:
    if column.names:
        return np.array([*(label(x, 60) for x in column.names), ""], object)[column.values].tolist()
    if not column.has_dates:
        return ["" if x != x else number(round(x, 3)) for x in column.values.tolist()]
    days = [table[DAY].names[x] for x in table[DAY].values]
    pairs = zip(column.values.tolist(), days, strict=True)
    return [_moment(x, day, is_due) if x else "" for x, day in pairs]


def _moment(moment: datetime, day: str, is_due: bool) -> str:
    """With its date, unless that is the heading's."""
    if is_due:
        return f"{moment:%a %d %b %H:%M}".removesuffix(" 23:59")
    return f"{moment:%H:%M}" if day.endswith(str(moment.date())) else f"{moment:%a %d %H:%M}"


def _draw_lines(canvas: Any, layout: _Layout, lines: list[int | str]) -> None:
    lefts = _MARGIN + 4 + np.append(0, (layout.widths + _GAP).cumsum())
    columns, right = [*zip(layout.headings, lefts, layout.widths, strict=False)], _WIDTH - _MARGIN
    for heading, left, width in columns:
        _write(canvas, _cut(heading, width / layout.size), left, _TOP, layout.size, is_bold=True)
    _write(canvas, "done", right - _BOX, _TOP, 9, is_bold=True)
    canvas.setLineWidth(0.4)
    for at, line in enumerate(lines, 1):
        y = _TOP - at * _ROW
        if isinstance(line, str):
            canvas.setFillColor(colours.BREAK)
            canvas.rect(_MARGIN, y - 6, right - _MARGIN, _ROW, stroke=0, fill=1)
            _write(canvas, line, lefts[0], y, _SIZE, is_bold=True)
            continue
        for (heading, left, width), cells in zip(columns, layout.cells, strict=True):
            text, is_bold = _cut(cells[line], width / layout.size), heading in (ORDER, "late")
            colour = colours.LATE if heading == "late" else None
            _write(canvas, text, left, y, layout.size, is_bold=is_bold, colour=colour)
        canvas.rect(right - _BOX + 7, y - 2, 10, 10)
        canvas.line(_MARGIN, y - 6, right, y - 6)


def _write(
    canvas: Any,
    text: str,
    x: float,
    y: float,
    size: float,
    *,
    is_bold: bool = False,
    colour: str | None = None,
) -> None:
    if text:
        canvas.setFillColor(colour or black)
        canvas.setFont(_font_for(text, is_bold), size)
        canvas.drawString(x, y, text)


@lru_cache(4096)
def _cut(text: str, room: float) -> str:
    most = len(text)
    while most > 2 and _width(label(text, most)) > room + 0.01:
        most -= 1
    return label(text, most)


def _width(text: str) -> float:
    """In bold, at a size of 1."""
    return pdfmetrics.stringWidth(text, _font_for(text, True), 1)


@lru_cache(4096)
def _font_for(text: str, is_bold: bool) -> str:
    asian = (name for name, letters in _ASIAN_FONTS.items() if letters.search(text))
    return _registered(next(asian, "DejaVuSans" + "-Bold" * is_bold))


@cache
def _registered(name: str) -> str:
    if name in _ASIAN_FONTS:
        pdfmetrics.registerFont(cidfonts.UnicodeCIDFont(name))
    else:
        pdfmetrics.registerFont(ttfonts.TTFont(name, font_path(name)))
    return name
