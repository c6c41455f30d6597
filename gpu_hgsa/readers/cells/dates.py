"""Dates as people type them. Whether 03/04 is in March is settled by its fellows, never guessed."""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime, time, timedelta

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import shorten
from gpu_hgsa.readers.cells.clock import HOUR, month_of, seconds_of, weekday_of
from gpu_hgsa.readers.headings.spelling import plain

_ORDERS = frozenset({"dmy", "mdy", "ymd"})
_WITH_HOUR = re.compile(
    rf"(.*?[\d日일]|.*?[a-z]{{3}})(?:t|[\s,.@]*\s(?:at |um )?)(?=\d\d?\s*[:.hapu])({HOUR})"
    r"\s*(z|utc|gmt|[-+]\d\d(?::?\d\d)?)?"
)
_FILLER = re.compile(r"st|nd|rd|th|of|de|the|er|[年月日년월일]")
_NUMERIC = re.compile(r"\d+([-/.]) ?\d+(?:\1 ?\d+)|\d+(?:/\d+|\.\d+\.)")
_NEAR_DAYS = 730
_DAYS_OVERDUE = 90  # a date with no year lies at most this far back


@dataclass(frozen=True)
class _Written:
    days: dict[str, date]  # by each order in which it can be read
    separator: str
    seconds: int | None
    doubt: str


@dataclass(frozen=True)
class Moment:
    day: date
    seconds: int | None  # after midnight, if an hour is given
    doubt: str = ""  # what was assumed

    def at(self, seconds_if_none: int) -> datetime:
        seconds = seconds_if_none if self.seconds is None else self.seconds
        return datetime.combine(self.day, time()) + timedelta(seconds=seconds)


class Dates:
    """Reads the dates of one input, which lie around `near`. `others` are all its texts."""

    def __init__(self, near: date, others: Iterable[str] = ()) -> None:
        self._near, self._habits = near, dict[str, frozenset[str]]()
        for text in set(others):
            if _NUMERIC.search(text) and (written := _parse(text, near)):
                habit = self._habits.get(written.separator, _ORDERS)
                self._habits[written.separator] = habit & set(written.days)

    def is_date(self, text: str) -> bool:
        is_short_number = text.isdecimal() and len(text) != 8  # spares a long column the patterns
        return not is_short_number and _parse(text, self._near) is not None

    def read(self, texts: Sequence[str], places: Sequence[str]) -> list[Moment]:
        """Of one column. A place reads like "at line 2"."""
        parsed = {text: _parse(text, self._near) for text in texts}
        column, orders = [], _ORDERS
        for text, place in zip(texts, places, strict=True):
            label = f"{shorten(text)!r} {place}"
            if not (written := parsed[text]):
                raise InputError(f"{label} is no date. Write it like 2027-04-30 14:00.")
            if not (orders := orders & set(written.days)):
                raise InputError(
                    f"{label} has day and month the other way round than the dates before it. "
                    "Write them all like 2027-04-30."
                )
            column.append((written, label))
        return [self._settled(written, orders, label) for written, label in column]

    def _settled(self, written: _Written, orders: frozenset[str], label: str) -> Moment:
        orders = orders & self._habits.get(written.separator, orders) or orders
        if written.separator == "." and "dmy" in orders:  # nobody puts the month first with dots
            orders = frozenset({"dmy"})
        days = sorted({written.days[order] for order in orders})
        if len(days) > 1:
            raise InputError(
                f"{label} may be {days[0]} or {days[1]}, and no other date settles it. "
                "Write it in one of those ways."
            )
        return Moment(days[0], written.seconds, written.doubt)


def _parse(text: str, near: date) -> _Written | None:
    text, seconds, doubt = plain(text[:60]).strip(), None, ""
    if timed := _WITH_HOUR.fullmatch(text):
        text, seconds = timed[1], seconds_of(timed[2])
        doubt = "was read as the shop's own time, whatever its time zone" if timed[3] else ""
        if seconds is None:
            return None
    text = re.sub(r"^([12]\d{3})(\d\d)(\d\d)$", r"\1-\2-\3", text)
    words = [x for x in re.findall(r"[^\W\d_]+", text) if not _FILLER.fullmatch(x)]
    months, weekdays = [month_of(x) for x in words if month_of(x)], [*map(weekday_of, words)]
    weekdays = [weekday for weekday in weekdays if weekday is not None]
    numbers, numeric = re.findall(r"\d+", text), _NUMERIC.search(text)
    if len(months) > 1 or len(months) + len(weekdays) != len(words) or ":" in text:
        return None
    if len(numbers) + len(months) == 2 and (months or numeric):
        numbers.append("")
        doubt = "has no year, and was read as the next or a recent one"
    if len(numbers) + len(months) != 3 or not (months or numeric or len(numbers[0]) == 4):
        return None
    days = {
        order: day
        for order, *parts in _readings(numbers, str(months[0]) if months else "")
        if (day := _day(*parts, near=near)) and weekdays in ([], [day.weekday()])
    }
    days = _plausible(days, near)
    separator = (numeric[1] or numeric[0].strip("0123456789")[0]) if numeric else ""
    return _Written(days, separator, seconds, doubt) if days else None


def _plausible(days: dict[str, date], near: date) -> dict[str, date]:
    """If work begins in 2027, neither 27/04/30 nor 28/04/27 is in another year."""
    away = {order: abs((day - near).days) for order, day in days.items()}
    if "ymd" in away and away["ymd"] > min(away.values()):
        return {order: day for order, day in days.items() if order != "ymd"}
    return {order: day for order, day in days.items() if away[order] <= _NEAR_DAYS} or days


def _readings(numbers: list[str], month: str) -> Iterator[tuple[str, str, str, str]]:
    """Each order with its year, month and day. A date that leaves no doubt suits every order."""
    first, middle, last = [numbers[0], month, numbers[1]] if month else numbers
    if len(first) == 4:
        yield from ((order, first, middle, last) for order in _ORDERS)
    elif month:
        yield from ((order, last, middle, first) for order in _ORDERS)
    else:
        yield from (("dmy", last, middle, first), ("mdy", last, first, middle))
        if len(first) == 2 and last:
            yield "ymd", first, middle, last


def _day(year: str, month: str, day: str, *, near: date) -> date | None:
    if len(year) not in (0, 2, 4) or len(day) > 2:
        return None
    years = [int(year) + 2000 * (len(year) == 2)] if year else range(near.year - 1, near.year + 2)
    for number in years:
        with suppress(ValueError, OverflowError):
            found = date(number, int(month), int(day))
            if number >= 1900 and (year or (near - found).days <= _DAYS_OVERDUE):
                return found
    return None
