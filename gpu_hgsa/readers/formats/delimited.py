"""Split CSV, TSV and spaced text into cells."""

import csv
import re
from collections import Counter
from contextlib import suppress
from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_JOBS
from gpu_hgsa.readers.cells.grid import Grid, check_cells, line_and_column
from gpu_hgsa.readers.cells.kinds import Kind, kind_of
from gpu_hgsa.readers.formats.separators import (
    SPACES,
    csv_rows,
    find_separator,
    share_of_numbers,
    steady_separator,
    trial,
)
from gpu_hgsa.readers.formats.spaced import Rows, split_spaced, warn_of_short_rows
from gpu_hgsa.readers.headings.vocabulary import Role, numbered_role, role_of
from gpu_hgsa.readers.layouts.length import refuse_too_many_jobs
from gpu_hgsa.readers.reading import Reading

_COMMENT = re.compile(r"\s*(#(?!\s*[,;\t|]|[A-Z/0]+[!?]|N/A)|//|%\s)")  # "#,cut" is a header
_HASHED_ROW = re.compile(r"\s*#\s?[\w.-]+(\s*[,;\t| ]\s*\d[\d.:]*)+[\s,;]*|#\d[\w-]*[,;\t|].*")
_RULE = re.compile(r"[\s|+:]*[-=_+*]{3}[-=_+*\s|:]*|\s*```\w*\s*")
_NAME_AND_TIME = re.compile(r"([^:]+): +([\d.]+)")


def split_text(text: str, reading: Reading, *, is_wordy: bool = False) -> Grid:
    """A wordy table, of dates or families, may hold no number at all."""
    check_cells(text.count("\n"))
    lines = text.split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0], re.IGNORECASE)  # a hint for Excel
    if declared:
        lines[0] = ""
    comments = _remove_comments(lines, reading)
    stated = declared[1] if declared else steady_separator(lines) if is_wordy else None
    separator = stated or find_separator(lines)
    check_cells(text.count(separator) - 2 * text.count("  ") * (separator == SPACES))
    if len(lines) > MAX_JOBS and not is_wordy:
        with suppress(csv.Error):  # the splitting below will say where
            quick = map(str.split, lines) if separator == SPACES else csv_rows(lines, separator)
            refuse_too_many_jobs(quick)
    rows = split_spaced(lines) if separator == SPACES else _split(lines, separator)
    if rows:
        _part_names_from_times(list(rows.values()))
        _restore_commented_header(rows, comments, separator)
        _align_short_header(list(rows.values())[:3])
        if separator == SPACES:
            warn_of_short_rows(rows, reading)
    numbers = sorted(rows)
    grid = Grid.of([rows[number] for number in numbers], line_and_column, numbers)
    return grid.noting(has_semicolons=separator == ";")


def _remove_comments(lines: list[str], reading: Reading) -> dict[int, str]:
    """Blank out comments and rules, and return the comments by line number."""
    comments = {n: line for n, line in enumerate(lines, 1) if _COMMENT.match(line)}
    hashed = [n for n, line in comments.items() if _HASHED_ROW.fullmatch(line)]
    names = [n for n in hashed if not lines[n - 1].lstrip().startswith("# ")]
    if names and 2 * len(names) >= sum(1 for line in lines if line.strip()) - len(comments) + len(
        names
    ):
        comments = {n: comments[n] for n in comments.keys() - names}  # jobs named #1001, #1002
    else:
        for number in hashed:
            reading.ignore(f"line {number} (a comment)")
    for number, line in enumerate(lines, 1):
        if number in comments or (not line[-1:].isdecimal() and _RULE.fullmatch(line)):
            lines[number - 1] = ""
    return comments


def _split(lines: list[str], separator: str) -> Rows:
    """Each row that isn't blank, by the number of its first line."""
    rows, number = {}, 1
    reader: Any = csv_rows(lines, separator)
    try:
        for row in reader:
            if any(cells := list(map(str.strip, row))):
                rows[number] = cells
            if reader.line_num == len(lines) > number:
                _check_quote_closed(lines[number - 1 :], number)
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(f"Line {number} is not valid CSV. Check its quotes.") from None
    return rows


def _check_quote_closed(last_row: list[str], number: int) -> None:
    if sum(line.count('"') for line in last_row) % 2:
        raise InputError(f"A quote on line {number} is never closed. Close it or remove it.")


def _part_names_from_times(rows: list[list[str]]) -> None:
    """In "axle: 12, 7, 30", the 12 is no part of the name."""
    if ":" not in rows[len(rows) // 2][0]:
        return
    timed = [row for row in rows if row[1:] and kind_of(row[1]) == Kind.NUMBER]
    is_headed = timed and rows[0] is not timed[0] and len(rows[0]) == len(timed[0])
    if not is_headed and all(_NAME_AND_TIME.fullmatch(row[0]) for row in timed):
        for row in timed:
            row[:1] = [part.strip() for part in row[0].split(":")]


def _restore_commented_header(rows: Rows, comments: dict[int, str], separator: str) -> None:
    """NumPy writes its header as a comment, right above the first row."""
    first = min(rows)
    if first - 1 not in comments or share_of_numbers([rows[first]]) == 0:
        return
    width = Counter(map(len, rows.values())).most_common(1)[0][0]
    for header in trial([comments[first - 1].lstrip("#/% \t")], separator):
        is_prose = separator == SPACES and Role.MACHINE not in map(numbered_role, header)
        is_sizes = [cell.lower() for cell in header] == ["jobs", "machines"]
        fits = len(header) == len(rows[first]) == width > 1
        if fits and not (is_prose or is_sizes or share_of_numbers([header])):
            rows[first - 1] = header


def _align_short_header(first_rows: list[list[str]]) -> None:
    """R and printed DataFrames leave out the heading of the names."""
    header, *body = first_rows
    one_short = body and all(len(row) == len(header) + 1 and row[-1] for row in body)
    if one_short and len(header) > 1 and all(kind_of(cell) == Kind.TEXT for cell in header):
        names = [row[0] for row in body]
        named = all(kind_of(name) == Kind.TEXT for name in names)
        if (named or names in (["0", "1"], ["1", "2"])) and role_of(header[0]) is not Role.JOB:
            header.insert(0, "")
