"""What a single cell holds."""

import datetime
import numbers
import re
from enum import IntEnum
from typing import Any

Cell = str | int | float | datetime.timedelta

# Digits with any decimal and thousands marks. Which mark is which is settled for a whole table.
DIGITS = r"(?:\d+(?:[.,]\d+)*[.]?|[.,]\d+|\d{1,3}(?:[\s'\u2019]\d{3})+(?:[.,]\d+)?)"
SECONDS_IN = {"ms": 0.001, "s": 1, "sec": 1, "min": 60, "mins": 60, "h": 3600, "hr": 3600}
NUMBER = re.compile(rf"([-+−]?)({DIGITS})([eE][-+]?\d+)?\s*({'|'.join(SECONDS_IN)})?")
CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?")
FRACTION = re.compile(r"(?:(\d+) )?(\d+)/([1-9]\d*)")
UNCALCULATED = "#UNCALCULATED"  # stands for a formula that was saved with no value

_DATE = re.compile(r"\d\d?\.\d\d?\.(\d\d|\d{4})|\d{4}\.\d\d?\.\d\d?")
_PLACEHOLDER = re.compile(
    r"[-–—−?]+|n/?a|nan|null|none|-?inf(inity)?|#[a-z/0]+[!?]?", re.IGNORECASE
)


class Kind(IntEnum):
    EMPTY = 0
    NUMBER = 1
    PLACEHOLDER = 2  # "n/a", "-" or "#REF!": it stands where a number should, and is no name
    TEXT = 3


def as_cell(value: Any) -> Cell:
    """A value from a workbook, JSON or a DataFrame as a cell."""
    if type(value) in (float, int) or isinstance(value, datetime.timedelta):
        return value
    if isinstance(value, datetime.time):
        return datetime.datetime.combine(datetime.date.min, value) - datetime.datetime.min
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return int(value) if isinstance(value, numbers.Integral) else float(value)
    return "" if value is None else str(value).replace("\xa0", " ").strip()


def kind_of(cell: Cell) -> int:
    if not isinstance(cell, str):
        return Kind.NUMBER
    if cell.replace(",", ".").replace(".", "", 1).isdecimal() and cell[-1] != ",":
        return Kind.NUMBER  # the common case, without the patterns
    if not cell:
        return Kind.EMPTY
    if NUMBER.fullmatch(cell):
        return Kind.TEXT if _DATE.fullmatch(cell) else Kind.NUMBER
    if CLOCK.fullmatch(cell) or FRACTION.fullmatch(cell):
        return Kind.NUMBER
    return Kind.PLACEHOLDER if _PLACEHOLDER.fullmatch(cell) else Kind.TEXT


def is_dash(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(cell) and not cell.strip("-–—−")


def is_date(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(re.match(r"\d{1,4}([-./])\d\d?\1\d{1,4}", cell))


def as_text(cell: Cell) -> str:
    """A cell as a name. Workbooks hold job 101 as 101.0."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def whole_numbers(cells: Any) -> list[int]:
    """The cells as whole numbers, or nothing if any of them isn't one."""
    texts = [as_text(cell) for cell in cells]
    return list(map(int, texts)) if all(x.isdecimal() and len(x) < 19 for x in texts) else []


def counts_up(values: list[int]) -> bool:
    return bool(values) and values == list(range(values[0], values[0] + len(values)))
