"""The Tariff table: prices for weekly hours, and for dated ranges."""

import re
from bisect import bisect_right
from collections.abc import Collection
from datetime import date, datetime, timedelta
from itertools import pairwise

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.calendar import ALWAYS, Period
from gpu_hgsa.model.energy.supply import calendars_of, unpriced
from gpu_hgsa.model.energy.tariff import Rate, Tariff
from gpu_hgsa.model.instance import Instance, routes_of
from gpu_hgsa.readers.cells.clock import DAY_SECONDS, HOUR, seconds_of
from gpu_hgsa.readers.cells.dates import Dates, Moment
from gpu_hgsa.readers.cells.shifts import parse_shifts
from gpu_hgsa.readers.headings.spelling import plain
from gpu_hgsa.readers.layouts.planning.timeline import LAST_YEAR, read_dates
from gpu_hgsa.readers.plant.table import Table
from gpu_hgsa.readers.plant.vocabulary import power_unit
from gpu_hgsa.readers.reading import Reading

_ALWAYS = re.compile(r"\*|all|any|always|(all )?others?|otherwise|default|else|24/7|immer|sonst")
_TO = re.compile(r"\s*\.{2}\s*(?=\w)|\s+(?:to|until|bis|[-–—])\s+|(?<=:\d\d)\s*[-–—/]\s*(?=\d)")
_WEEKS_CHECKED = timedelta(8)


def read_tariff(table: Table, instance: Instance, reading: Reading) -> Tariff:
    table.require("price")
    table.require("hours", "from", "days")
    prices = table.numbers("price", np.nan, reading, may_be_negative=True)
    table.refuse_any(np.isnan(prices), "price", "is empty. Give the price of a kWh.")
    unit = power_unit(table.heading("price"))
    prices = prices / 1000 if unit == "mwh" else prices * 1000 if unit == "wh" else prices
    column = next(x for x in ("hours", "from", "days") if x in table)
    days, hours, begins, lasts = map(table.texts, ("days", "hours", "from", "to"))
    ends = [*map(_ends, days, _as_ranges(hours), begins, lasts)]
    near = instance.calendar.begin.date() if instance.calendar else date.today()
    dates = Dates(near, [text for own in ends for text in own])
    dated = {row: own for row, own in enumerate(ends) if _is_date(own[0], dates)}
    ends = _each_until_the_next(ends, dated.keys())
    periods = _periods(table, column, dated, dates, reading)
    rates = (
        Rate(price, period=periods[row])
        if row in dated
        else _weekly(price, table, row, column, ends[row])
        for row, price in enumerate(prices.tolist())
    )
    return Tariff(table.origin, (*rates,))


def check_hours(instance: Instance) -> None:
    """Dated rows may end, but until then every working hour needs a price, as do weekly ones."""
    power, calendars = instance.plant.power, calendars_of(instance)
    if not (power and power.tariff and calendars):
        return
    begin, rates = calendars[0].begin, power.tariff.rates
    ends = [x.period[1] for x in rates if x.period and x.period[1].year <= LAST_YEAR]
    last = max([begin + timedelta(minutes=1), *ends]) + _WEEKS_CHECKED * any(
        x.shifts for x in rates
    )
    machines = {calendars[x]: x for x in np.unique(routes_of(instance).machines)[::-1].tolist()}
    for calendar, machine in machines.items():
        prices = power.tariff.by_working_time(calendar, np.datetime64(begin), np.datetime64(last))
        if (worked := prices.first_unknown(0, float(calendar.working_time(last)))) is not None:
            raise unpriced(instance, machine, worked)


def _as_ranges(hours: list[str]) -> list[str]:
    """Whole days' hours by their numbers: from 0, or from 1 if each is named for its end."""
    for first in 0, 1:
        if {*hours} == {str(first + hour) for hour in range(24)}:
            return [f"{int(x) - first}:00-{int(x) - first + 1}:00" for x in hours]
    return hours


def _each_until_the_next(ends: list[list[str]], dated: Collection[int]) -> list[list[str]]:
    """A weekly hour with no end holds until the next row's for those days, or until midnight."""
    found, following = [*ends], dict[str, str]()
    for row in reversed(range(len(ends))):
        alone = row not in dated and re.fullmatch(
            r"(\D*\s|)(\d\d?:\d\d(:00)?)", "-".join(ends[row])
        )
        if alone:
            found[row] = [alone[0], following.get(alone[1], "24:00")]
            following[alone[1]] = alone[2]
    return found


def _ends(days: str, hours: str, begin: str, end: str) -> list[str]:
    """A row's hours as one text or two. Weekly ones are put together again."""
    if hours or not begin:
        return _TO.split(f"{days} {hours}".strip(), maxsplit=1)
    return [f"{days} {begin}".strip(), *[end] * bool(end)]


def _is_date(text: str, dates: Dates) -> bool:
    return not re.fullmatch(rf"(\D*\s)?{HOUR}", plain(text)) and dates.is_date(text)


def _weekly(price: float, table: Table, row: int, column: str, ends: list[str]) -> Rate:
    if not (text := "-".join(ends)):
        raise table.fault(row, column, "is empty. Give hours, or * for all of them.")
    if _ALWAYS.fullmatch(plain(text)):
        return Rate(price, ALWAYS)
    try:
        return Rate(price, parse_shifts(text, Reading()) or parse_shifts("?", Reading()))
    except InputError as error:
        complaint = str(error).removeprefix("--shifts: ").split(". ")[0]
        raise table.fault(
            row,
            column,
            f"gives no hours: {complaint}. Write them like Mon-Fri 17:00-20:00, or like "
            "2027-03-01 17:00 to 2027-03-02 06:00.",
        ) from None


def _periods(
    table: Table, column: str, rows: dict[int, list[str]], dates: Dates, reading: Reading
) -> dict[int, Period]:
    """A moment with no end holds until the next row's, as in a list of hourly prices."""

    def read(texts: dict[int, str]) -> dict[int, Moment]:
        places = [f"at {table.place(row, column)}" for row in texts]
        with table.blamed():
            return dict(
                zip(texts, read_dates(dates, [*texts.values()], places, reading), strict=True)
            )

    firsts = read({row: own[0] for row, own in rows.items()})
    hours = {row: plain(own[1]) for row, own in rows.items() if own[1:]}
    hours = {row: text for row, text in hours.items() if re.fullmatch(HOUR, text)}
    lasts = read({row: own[1] for row, own in rows.items() if own[1:] and row not in hours})
    is_hourly = any(x.seconds for x in (*firsts.values(), *lasts.values()))
    points = sorted({x.at(0) for row, x in firsts.items() if not rows[row][1:] and is_hourly})
    step = min((y - x for x, y in pairwise(points)), default=timedelta(hours=1))
    found = {}
    for row, first in firsts.items():
        begin = first.at(0)
        if row in hours:
            if (seconds := seconds_of(hours[row])) is None:
                raise table.fault(row, column, "has an hour that no clock shows. Correct it.")
            end = Moment(first.day, seconds).at(0)
            end += timedelta(days=end < begin)
        elif row in lasts:
            last = lasts[row]
            is_midnight = table.has_typed_dates and first.seconds and last.day > first.day
            end = (
                datetime.max
                if last.day.year > LAST_YEAR
                else last.at(DAY_SECONDS * (not is_midnight))
            )
        else:
            is_whole_day = first.seconds is None and not (table.has_typed_dates and is_hourly)
            later = points[(at := bisect_right(points, begin)) : at + 1]
            end = begin + timedelta(1) if is_whole_day else next(iter(later), begin + step)
        if end <= begin:
            raise table.fault(row, column, "doesn't end after it begins. Correct one of them.")
        found[row] = begin, end
    return found
