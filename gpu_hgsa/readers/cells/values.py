"""Turn cells into processing times, with one decimal mark and one unit for them all."""

import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import timedelta
from typing import NoReturn

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_TIME
from gpu_hgsa.model.wording import shorten
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import (
    CLOCK,
    FRACTION,
    NUMBER,
    SECONDS_IN,
    UNCALCULATED,
    Cell,
    as_text,
)
from gpu_hgsa.readers.reading import Reading

_EITHER_WAY = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")  # a little over one, or over a thousand
_GROUPED = {
    ".": re.compile(r"\d*\.?\d*|[1-9]\d{0,2}(,\d{2,3})*,\d{3}(\.\d*)?"),
    ",": re.compile(r"\d*,?\d*|[1-9]\d{0,2}(\.\d{3})+(,\d*)?"),
}


class Uncalculated(InputError):
    """Unlike other faults in a column that nobody asked for, this is never only a warning."""


@dataclass(frozen=True)
class Numbers:
    values: np.ndarray  # float64, in the shape of their cells
    unit: str = ""  # that they came to count, such as the seconds of durations
    decimal_mark: str | None = None  # if they prove one


def parse_times(grid: Grid, reading: Reading) -> Numbers:
    """With 0 for a dash."""
    grid = grid.with_value(grid.is_dash, "0")
    cure = "Give a number, or - if the job skips that machine"
    _refuse_other_than_numbers(grid, "time", cure, ", or choose the machines with --columns")
    return parse_numbers(grid, reading, "processing time")


def parse_counts(grid: Grid) -> list[int]:
    """Of machines, from one row."""
    for column, text in enumerate(grid.row_texts(0)):
        if not (text.isdecimal() and len(text) < 10 and int(text) > 0):
            raise InputError(
                f"{shorten(text)!r} at {grid.place(0, column)} is no number of machines. "
                "Give a whole number from 1."
            )
    return list(map(int, grid.row_texts(0)))


def parse_numbers(
    grid: Grid, reading: Reading, noun: str, may_be_negative: bool = False
) -> Numbers:
    _refuse_other_than_numbers(grid, noun, "Give a number")
    flat = grid.cells.ravel().tolist()
    texts = [cell for cell in flat if isinstance(cell, str)]
    spelling = "".join(texts)
    proved = None if spelling.isdecimal() else _proved_mark(texts) or grid.notation.decimal_mark
    mark = proved or ("." if spelling.isdecimal() else _likely_mark(texts, grid, reading))
    if len(texts) == len(flat) and spelling.replace(mark, "").isdecimal():
        # Plain digits, as nearly every large file has, need none of the patterns.
        with suppress(ValueError):
            times = np.array([float(text.replace(mark, ".")) for text in texts])
            if times.max() <= MAX_TIME:
                return Numbers(times.reshape(grid.cells.shape), "", proved)

    values, durations = {}, []
    for cell in dict.fromkeys(flat):
        try:
            values[cell], is_duration = _parse(cell, mark)
        except OverflowError:
            _refuse(grid, cell, "is too large. Use a larger unit.")
        except ValueError:
            _refuse(grid, cell, f"doesn't fit the decimal mark {mark!r}. Write them all alike.")
        if not -MAX_TIME * may_be_negative <= values[cell] <= MAX_TIME:
            least = "" if may_be_negative else " from 0 up"
            _refuse(grid, cell, f"is no {noun}. Give a finite number{least}.")
        if is_duration:
            durations.append(cell)
    fractions = (FRACTION.fullmatch(x) for x in values if isinstance(x, str))
    if datelike := next((x[0] for x in fractions if x and not x[1] and len(x[3]) > 1), None):
        reading.warn(f"{datelike} was read as a fraction. If it is a date, use --columns.")
    if durations:
        _check_durations(durations, values, grid, reading)
    numbers = np.array([values[cell] for cell in flat], dtype=np.float64)
    return Numbers(numbers.reshape(grid.cells.shape), "seconds" * bool(durations), proved)


def refuse_uncalculated(grid: Grid) -> None:
    for row, column in np.argwhere(grid.cells == UNCALCULATED)[:1]:
        raise Uncalculated(
            f"The formula in {grid.place(row, column)} has no saved value. "
            "Open the workbook, recalculate it and save it."
        )


def _refuse_other_than_numbers(grid: Grid, noun: str, cure: str, or_else: str = "") -> None:
    if grid.is_number.all():
        return
    refuse_uncalculated(grid)
    row, column = np.argwhere(~grid.is_number)[0]
    place, cell = grid.place(row, column), grid.cells[row, column]
    if not cell:
        raise InputError(f"The {noun} at {place} is empty. {cure}.")
    raise InputError(f"{shorten(cell)!r} at {place} is not a {noun}. {cure}{or_else}.")


def _refuse(grid: Grid, cell: Cell, complaint: str) -> NoReturn:
    flat = grid.cells.ravel().tolist()
    place = grid.place(*divmod(flat.index(cell), grid.width))
    raise InputError(f"{shorten(as_text(cell))!r} at {place} {complaint}") from None


def _proved_mark(texts: list[str]) -> str | None:
    """As 5,7 or 1,234.5 prove one."""
    for text in dict.fromkeys(texts):
        if not text.isdecimal() and (number := NUMBER.fullmatch(text)):
            marks = re.findall("[.,]", number[2])
            if marks and (number[3] or not _EITHER_WAY.fullmatch(number[2])):
                return _other(marks[-1]) if len(marks) > 1 == len(set(marks)) else marks[-1]
    return None


def _likely_mark(texts: list[str], grid: Grid, reading: Reading) -> str:
    numbers = filter(None, map(NUMBER.fullmatch, dict.fromkeys(texts)))
    if not (doubtful := next((x for x in numbers if _EITHER_WAY.fullmatch(x[2])), None)):
        return "."
    text, mark = doubtful[0], doubtful[2][-4]
    if any(type(cell) in (int, float) and cell for cell in grid.cells.flat):
        # Typed as text among real numbers, so the program that saved it had another decimal mark.
        other = "a decimal" if mark == "," else "thousands"
        how = "thousands" if mark == "," else "a decimal"
        reading.warn(f"The text {text} was read as {how}. If it is {other}, make it a number.")
        return "."
    # Among times like 57, a wrong guess changes the best order; otherwise only the scale.
    among_whole = any(text.isdecimal() and text.strip("0") for text in texts)
    expected = (mark == ",") == grid.notation.has_semicolons
    if among_whole and (mark == "," or not expected):
        cure = f"Write {text.replace(mark, '')} for thousands or {text}0 for decimals."
        _refuse(grid, text, f"can be read in two ways. {cure}")
    if among_whole or not expected:
        reading.warn(f"{text} was read as a decimal. If it is thousands, remove the separators.")
    return mark


def _other(mark: str) -> str:
    return "," if mark == "." else "."


def _parse(cell: Cell, mark: str) -> tuple[float, bool]:
    """The value, and whether it is a duration in seconds."""
    if isinstance(cell, timedelta):
        return cell.total_seconds(), True
    if not isinstance(cell, str):
        return float(cell), False
    if number := NUMBER.fullmatch(cell):
        sign, digits, exponent, unit = number.groups("")
        digits = re.sub(r"[\s'\u2019]", "", digits)
        if not _GROUPED[mark].fullmatch(digits):
            raise ValueError(cell)
        digits = digits.replace(_other(mark), "").replace(mark, ".")
        value = float(sign.replace("−", "-") + digits + exponent)
        return (round(value * SECONDS_IN[unit], 9), True) if unit else (value, False)
    if clock := CLOCK.fullmatch(cell):
        days, hours, minutes, seconds = (float(x.replace(",", ".")) for x in clock.groups("0"))
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds, True
    fraction = FRACTION.fullmatch(cell)
    assert fraction, "every number matches one of the three patterns"
    whole, numerator, denominator = map(float, fraction.groups("0"))
    return whole + numerator / denominator, False


def _check_durations(
    durations: list[Cell], values: dict[Cell, float], grid: Grid, reading: Reading
) -> None:
    with_unit = set(durations)
    for cell, value in values.items():
        if value and cell not in with_unit:
            _refuse(grid, cell, f"has no unit, unlike {durations[0]}. Write them all alike.")
    if short := next((x for x in durations if isinstance(x, str) and x.count(":") == 1), None):
        reading.warn(f"{short} was read as hours and minutes. Write h:mm:ss to leave no doubt.")


def as_values(texts: list[str]) -> np.ndarray:
    """Numbers only if that changes none of them, as it would 007."""
    if not all(
        re.fullmatch(r"-?(0|[1-9]\d{0,13})(\.\d*[1-9])?", text, re.ASCII) for text in set(texts)
    ):
        return np.array(texts, object)
    return np.array(texts, float if any("." in text for text in texts) else np.int64)
