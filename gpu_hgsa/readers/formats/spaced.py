"""Split text whose cells are parted by spaces, though some cells may hold spaces too."""

import re
from collections import Counter

from gpu_hgsa.readers.cells.clock import month_of
from gpu_hgsa.readers.cells.kinds import Kind, is_date, kind_of
from gpu_hgsa.readers.headings.vocabulary import fact_of, role_of
from gpu_hgsa.readers.reading import Reading

Rows = dict[int, list[str]]  # by line number

_CORNER = re.compile(r"(job|order|machine|stage)\s+[^\W\d](\w|(?!.*\1)\D*$)", re.IGNORECASE)
_NAME = re.compile(r"(?:job|machine|stage|order) \w{1,5}(?!\S)", re.IGNORECASE)
_CELL = re.compile(rf'"([^"]*)"|^([^\W\d][^:"]*?)\s*:(?!\d\d\b)|({_NAME.pattern})|(\S+)', re.I)
_ALIGNED_CELL = r"\S+(?: \S+)*"
_SAMPLE_LINES = 60
_WORDED_DATE = re.compile(r"\d\d?(?:\.|st|nd|rd|th)? (\w+)\.?,? \d{4}|(\w+)\.? \d\d?\w*,? \d{4}")
_HOUR = re.compile(r"\d\d?:\d\d(:\d\d)?|[ap]m", re.IGNORECASE)


def split_spaced(lines: list[str]) -> Rows:
    """Of several ways to split them, the one that gives every row the same cells."""
    bare = (re.sub(r"\s#\s.*", "", line).rstrip() for line in lines)
    numbered = {number: line for number, line in enumerate(bare, 1) if line}
    plain = {number: _cells(line.lstrip()) for number, line in numbered.items()}
    joined = {number: _with_phrases_joined(row) for number, row in plain.items()}
    rows = min((_with_header_fitted(each, numbered) for each in (joined, plain)), key=_misfits)
    head = list(numbered.values())[:_SAMPLE_LINES]
    is_padded = len(head) > 2 and _line_up(_ALIGNED_CELL, head[1:]) and not _line_up(r"\S+", head)
    if _misfits(rows) or is_padded:
        # Aligned columns may hold names with single spaces in them.
        aligned = {number: re.findall(_ALIGNED_CELL, line) for number, line in numbered.items()}
        widths = {len(row) for row in aligned.values()}
        glued = any(re.fullmatch(r"[\d.,]+( [\d.,]+)+", x) for row in aligned.values() for x in row)
        if len(widths) == 1 and widths != {1} and not glued and '"' not in "".join(head):
            return aligned
    return rows


def warn_of_short_rows(rows: Rows, reading: Reading) -> None:
    """An empty cell leaves no trace among spaces, and the next ones slip into its place."""
    header, *body = rows.values()
    is_header = len(header) > 2 and all(kind_of(cell) != Kind.NUMBER for cell in header)
    if not (is_header and any(len(row) == len(header) for row in body)):
        return
    for number, row in rows.items():
        is_short = len(header) - 2 <= len(row) < len(header) and not role_of(row[0])
        if is_short and Kind.NUMBER in map(kind_of, row[1:]):
            reading.warn(
                f"Line {number} has fewer cells than the header, and the last ones were taken to "
                "be missing. Write - for an empty cell, or separate the cells with commas."
            )
            return


def _misfits(rows: Rows) -> int:
    return len(rows) - max(Counter(map(len, rows.values())).values(), default=0)


def _line_up(cell: str, lines: list[str]) -> bool:
    """Whether each column's cells all start at one place, or all end at one."""
    spans = [[found.span() for found in re.finditer(cell, line)] for line in lines]
    if len(set(map(len, spans))) > 1:
        return False
    edges = (zip(*column, strict=True) for column in zip(*spans, strict=True))
    return all(len(set(starts)) == 1 or len(set(ends)) == 1 for starts, ends in edges)


def _with_header_fitted(rows: Rows, lines: dict[int, str]) -> Rows:
    """ "job qty" may be one job's name, but only a header would be short by it."""
    if not _misfits(rows):
        return rows
    width = Counter(map(len, rows.values())).most_common(1)[0][0]
    named = [x for x in list(rows)[:_SAMPLE_LINES] if any(map(_NAME.fullmatch, rows[x]))]
    for number in list(rows)[:3]:
        words = ["".join(groups) for groups in re.findall(r'"([^"]*)"|(\S+)', lines[number])]
        is_header = named == [number] or Kind.NUMBER not in map(kind_of, words)
        for cells in (words, _with_phrases_joined(words)) if is_header else ():
            if len(rows[number]) < len(cells) == width:
                return rows | {number: cells}
    return rows


def _cells(line: str) -> list[str]:
    if not re.search(r"[^\d\s.,]", line):
        return line.split()
    if re.match(r"(job|order)\s+\d+\s+\d+", line, re.IGNORECASE) and _counts_from_one(line):
        return line.split()  # "Job 1 2 3 4" is a header, not the row of job 1
    # "job cut mill" names three columns
    *first, rest = line.split(maxsplit=1) if _CORNER.match(line) else [line]
    return [*first, *("".join(groups).strip() for groups in _CELL.findall(rest))]


def _counts_from_one(line: str) -> bool:
    numbers = line.split()[1:]
    return numbers == [str(number + 1) for number in range(len(numbers))]


def _with_phrases_joined(row: list[str]) -> list[str]:
    """Such as "3 May 2027", a date and its hour, "due date" and "saw (min)"."""
    if "".join(row[1:]).replace(".", "").replace(",", "").replace("-", "").isdecimal():
        return row
    cells, is_dated = row[:1], False
    for cell in row[1:]:
        is_hour = (is_dated or is_date(cells[-1])) and _HOUR.fullmatch(cell)
        is_unit = re.fullmatch(r"\(\D+\)|\[\D+\]", cell)
        if is_hour or is_unit or (cell.lower() == "date" and fact_of(cells[-1])):
            cells[-1] += f" {cell}"
            continue
        cells.append(cell)
        worded = len(cells) > 2 + cells[0].isalpha() and _WORDED_DATE.fullmatch(
            " ".join(cells[-3:])
        )
        if is_dated := bool(worded and month_of((worded[1] or worded[2]).casefold())):
            cells[-3:] = [" ".join(cells[-3:])]
    return cells
