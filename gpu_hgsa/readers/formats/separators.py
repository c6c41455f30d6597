"""Find what parts a text's cells. A split that gives every row the same cells is the best."""

import csv
import re
from collections import Counter
from collections.abc import Iterable, Iterator

from gpu_hgsa.readers.cells.kinds import Kind, kind_of
from gpu_hgsa.readers.formats.spaced import split_spaced

SPACES = " "
_SAMPLE_LINES = 60
_GLUED = re.compile(r"\d+( +\d\d?)+")  # numbers that a split has failed to part
_NUMBER_WITH_COMMA = re.compile(
    r"[-+]?(\d*,\d+([eE][-+]?\d+)?|\d{1,3}(,\d{2,3})*,\d{3}(\.\d+)?|\d{1,3}([.']\d{3})+,\d+)[a-z]*"
    r"|\d+:\d\d:\d\d,\d+"
)


def find_separator(lines: list[str]) -> str:
    head = [line for line in lines[: 20 * _SAMPLE_LINES] if line.strip()]
    sample = [line for line in head if re.search(r"\d", line)][:_SAMPLE_LINES]
    head = head[:_SAMPLE_LINES]
    numbers = {x: _count_numbers(trial(sample, x)) for x in (SPACES, *"\t;|,")}
    by_commas = numbers[","] * _commas_part(head, sample)
    if not _is_steady(head, ",") and _is_steady(head, SPACES) and numbers[SPACES] >= by_commas:
        by_commas = 0
    # These three turn up in no numbers and few names, so a steady presence settles it.
    for separator in "\t;|":
        rows = trial(sample, separator)
        split = [row for row in rows if sum(map(bool, row)) > 1 and _count_numbers([row])]
        is_steady = _is_steady(sample, separator)
        if split and (is_steady or 2 * len(split) >= len(rows)) and numbers[separator] >= by_commas:
            spaced_too = any(_GLUED.fullmatch(cell) for row in split for cell in row)
            is_headed = _is_steady(head, separator) and head[0] not in sample
            return SPACES if separator == "\t" and spaced_too and not is_headed else separator
    if by_commas:
        return ","
    return max(",", SPACES, key=lambda candidate: share_of_numbers(trial(sample, candidate)))


def steady_separator(lines: list[str]) -> str | None:
    """For a table of words or dates, which may hold no number at all."""
    sample = [line for line in lines[: 20 * _SAMPLE_LINES] if line.strip()][:_SAMPLE_LINES]
    for separator in "\t;|,":
        widths = [len(row) for row in trial(sample, separator)]
        is_header_split = separator == "," or separator in sample[0] or "," not in sample[0]
        if widths and is_header_split and 2 * sum(x > 1 for x in widths) >= len(sample):
            return separator
    return None


def csv_rows(lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    ended = (line.rstrip(" ") + "\n" for line in lines)
    return csv.reader(ended, delimiter=separator, skipinitialspace=True)


def trial(lines: list[str], separator: str) -> list[list[str]]:
    if separator == SPACES:
        return list(split_spaced(lines).values())
    try:
        rows = [list(map(str.strip, row)) for row in csv_rows(lines, separator)]
    except csv.Error:
        return []
    return [row for row in rows if any(row)]


def share_of_numbers(rows: list[list[str]]) -> float:
    return _count_numbers(rows) / max(sum(bool(cell) for row in rows for cell in row), 1)


def _is_steady(lines: list[str], separator: str) -> bool:
    widths = set(map(len, trial(lines, separator)))
    return len(widths) == 1 and widths != {1}


def _count_numbers(rows: list[list[str]]) -> int:
    return sum(kind_of(cell) == Kind.NUMBER for row in rows for cell in row)


def _commas_part(head: list[str], sample: list[str]) -> bool:
    """Whether they split most rows alike, and a header or the commas themselves back that up."""
    rows = [row for row in trial(sample, ",") if len(row) > 1 and _count_numbers([row])]
    if not rows or 2 * len(rows) < len(sample):
        return False
    width = Counter(map(len, rows)).most_common(1)[0][0]
    if any(len(row) == width and not _count_numbers([row]) for row in trial(head[:10], ",")):
        return True
    if any(_GLUED.fullmatch(cell) for row in rows for cell in row):
        return False
    tokens = ([x for x in re.split(r"[\s;|]", line) if "," in x] for line in sample)
    return 2 * sum(not all(map(_NUMBER_WITH_COMMA.fullmatch, x)) for x in tokens) >= len(sample)
