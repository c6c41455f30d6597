"""Split CSV, TSV and spaced text into cells."""

import csv
import re
from collections import Counter

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_JOBS
from gpu_hgsa.readers.cells.grid import Grid, check_cells, line_and_column
from gpu_hgsa.readers.cells.kinds import Kind, kind_of
from gpu_hgsa.readers.cells.vocabulary import Role, numbered_role, role_of
from gpu_hgsa.readers.reading import Reading

SPACES = " "
_SAMPLE_LINES = 60
_COMMENT = re.compile(r"\s*(#(?!\s*[,;\t|]|[A-Z/0]+[!?]|N/A)|//|%\s)")  # "#,cut" is a header
_HASHED_ROW = re.compile(r"\s*#\s?[\w.-]+(\s*[,;\t| ]\s*\d[\d.:]*)+[\s,;]*|#\d[\w-]*[,;\t|].*")
_RULE = re.compile(r"[\s|+:]*[-=_+*]{3}[-=_+*\s|:]*|\s*```\w*\s*")
_CORNER = re.compile(r"(job|order|machine|stage)\s+[^\W\d](\w|(?!.*\1)\D*$)", re.IGNORECASE)
_SPACED_CELL = re.compile(
    r'"([^"]*)"|^([^\W\d][^:"]*?)\s*:(?!\d\d\b)|((?:job|machine|stage|order) \w{1,5}(?!\S))|(\S+)',
    re.IGNORECASE,
)


def split_text(text: str, reading: Reading, *, is_wordy: bool = False) -> Grid:
    """A wordy table, of dates or families, may hold no number at all."""
    check_cells(text.count("\n"))
    lines = text.split("\n")
    declared = re.fullmatch(r'"?sep=(.)"?[,;\s]*', lines[0], re.IGNORECASE)  # a hint for Excel
    if declared:
        lines[0] = ""
    comments = _remove_comments(lines, reading)
    stated = declared[1] if declared else _steady_separator(lines) if is_wordy else None
    separator = stated or _find_separator(lines)
    reading.decimal_comma_likely = separator == ";"
    _refuse_oversized(text, lines, separator)
    rows = _split(lines, separator)
    if rows:
        _restore_commented_header(rows, comments, separator)
        _align_short_header(list(rows.values())[:3])
    numbers = sorted(rows)
    return Grid.of([rows[number] for number in numbers], line_and_column, numbers)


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


def _steady_separator(lines: list[str]) -> str | None:
    sample = [line for line in lines[: 20 * _SAMPLE_LINES] if line.strip()][:_SAMPLE_LINES]
    for separator in "\t;|,":
        if 2 * sum(len(row) > 1 for row in _trial(sample, separator)) >= len(sample) > 0:
            return separator
    return None


def _find_separator(lines: list[str]) -> str:
    sample = [line for line in lines[: 20 * _SAMPLE_LINES] if re.search(r"\d", line)]
    sample = sample[:_SAMPLE_LINES]
    # These three turn up in neither names nor numbers, so a steady presence settles it.
    for separator in "\t;|":
        rows = _trial(sample, separator)
        split = [row for row in rows if sum(map(bool, row)) > 1 and _share_of_numbers([row])]
        if split and 2 * len(split) >= len(rows):
            spaced_too = any(re.fullmatch(r"\d+( +\d\d?)+", cell) for row in split for cell in row)
            return SPACES if separator == "\t" and spaced_too else separator
    return max(",", SPACES, key=lambda candidate: _share_of_numbers(_trial(sample, candidate)))


def _refuse_oversized(text: str, lines: list[str], separator: str) -> None:
    """Refuse what is plainly past the limits, before the slow work of splitting it."""
    padding = 2 * text.count("  ") if separator == SPACES else 0
    check_cells(text.count(separator) - padding)
    filled = [line for line in lines if line.strip(" \t,;|")]
    if len(filled) > MAX_JOBS + _SAMPLE_LINES:
        # Only a list of operations may be this long, and it has few numbers in a row.
        sample = _trial(filled[_SAMPLE_LINES : 2 * _SAMPLE_LINES], separator)
        if sample and all([*map(kind_of, row)].count(Kind.NUMBER) > 12 for row in sample):
            raise InputError(
                f"{len(filled):,} rows is past the limit of {MAX_JOBS:,} jobs. Split the problem."
            )


def _trial(lines: list[str], separator: str) -> list[list[str]]:
    try:
        return list(_split(lines, separator, strict=False).values())
    except InputError:
        return []


def _share_of_numbers(rows: list[list[str]]) -> float:
    kinds = [kind_of(cell) for row in rows for cell in row if cell]
    return kinds.count(Kind.NUMBER) / max(len(kinds), 1)


def _split(lines: list[str], separator: str, strict: bool = True) -> dict[int, list[str]]:
    """Each row that isn't blank, by the number of its first line."""
    if separator == SPACES:
        return _split_spaced(lines)
    rows, number = {}, 1
    ended = (line.rstrip(" ") + "\n" for line in lines)
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            if any(cells := list(map(str.strip, row))):
                rows[number] = cells
            if strict and reader.line_num == len(lines) > number:
                _check_quote_closed(lines[number - 1 :], number)
            number = reader.line_num + 1
    except csv.Error:
        raise InputError(f"Line {number} is not valid CSV. Check its quotes.") from None
    return rows


def _check_quote_closed(last_row: list[str], number: int) -> None:
    if sum(line.count('"') for line in last_row) % 2:
        raise InputError(f"A quote on line {number} is never closed. Close it or remove it.")


def _split_spaced(lines: list[str]) -> dict[int, list[str]]:
    bare = (re.sub(r"\s#\s.*", "", line).strip() for line in lines)
    numbered = {number: line for number, line in enumerate(bare, 1) if line}
    rows = {number: _spaced_cells(line) for number, line in numbered.items()}
    if len({len(row) for row in rows.values()}) > 1:
        # Aligned columns may hold names with single spaces in them.
        aligned = {number: re.split(r"\s{2,}|\t", line) for number, line in numbered.items()}
        widths = {len(row) for row in aligned.values()}
        glued = any(re.fullmatch(r"[\d.,]+( [\d.,]+)+", x) for row in aligned.values() for x in row)
        if len(widths) == 1 and widths != {1} and not glued:
            return aligned
    return rows


def _spaced_cells(line: str) -> list[str]:
    if not re.search(r"[^\d\s.,]", line):
        return line.split()
    if re.match(r"(job|order)\s+\d+\s+\d+", line, re.IGNORECASE) and _counts_from_one(line):
        return line.split()  # "Job 1 2 3 4" is a header, not the row of job 1
    if _CORNER.match(line):
        first, rest = line.split(maxsplit=1)  # "job cut mill" names three columns
        return [first, *_spaced_cells_of(rest)]
    return _spaced_cells_of(line)


def _spaced_cells_of(line: str) -> list[str]:
    return ["".join(groups).strip() for groups in _SPACED_CELL.findall(line)]


def _counts_from_one(line: str) -> bool:
    numbers = line.split()[1:]
    return numbers == [str(number + 1) for number in range(len(numbers))]


def _restore_commented_header(
    rows: dict[int, list[str]], comments: dict[int, str], separator: str
) -> None:
    """NumPy writes its header as a comment, right above the first row."""
    first = min(rows)
    if first - 1 not in comments or _share_of_numbers([rows[first]]) == 0:
        return
    width = Counter(map(len, rows.values())).most_common(1)[0][0]
    for header in _trial([comments[first - 1].lstrip("#/% \t")], separator):
        is_prose = separator == SPACES and Role.MACHINE not in map(numbered_role, header)
        is_sizes = [cell.lower() for cell in header] == ["jobs", "machines"]
        fits = len(header) == len(rows[first]) == width > 1
        if fits and not (is_prose or is_sizes or _share_of_numbers([header])):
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
