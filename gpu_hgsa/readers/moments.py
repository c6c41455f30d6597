"""Moments and lengths of time that options give, in the numbers of an instance."""

from datetime import date, datetime, timedelta
from numbers import Real
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.calendar import UNIT_SECONDS
from gpu_hgsa.model.checks import MAX_TIME
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.revision import Instant
from gpu_hgsa.model.wording import wrong_argument
from gpu_hgsa.readers.cells.clock import DAY_SECONDS
from gpu_hgsa.readers.cells.dates import Dates
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import as_cell
from gpu_hgsa.readers.cells.values import parse_numbers
from gpu_hgsa.readers.layouts.planning.timeline import LAST_YEAR, read_dates
from gpu_hgsa.readers.reading import Reading
from gpu_hgsa.readers.reading.planning import SECONDS

_MOST_YEARS = 15  # from the begin


def check_kind(flag: str, given: Any) -> None:
    is_number = isinstance(given, int | float | np.number) and -MAX_TIME <= given <= MAX_TIME
    if not (is_number or isinstance(given, str | date | timedelta | np.datetime64 | None)):
        raise wrong_argument(flag, "a text or a number", given)


def read_deadline(given: Any, instance: Instance, reading: Reading) -> Instant:
    """A date with no hour takes in that day. A number counts as the makespan does."""
    check_kind("--deadline", given)
    calendar = instance.calendar
    if calendar is None or Dates(calendar.begin.date()).is_date(str(given).strip()):
        found = read_instant(given, instance, reading, "--deadline", DAY_SECONDS)
    elif ":" in str(given) and not isinstance(given, timedelta):
        raise wrong_argument("--deadline", 'a date such as "2027-04-30 18:00", or a number', given)
    else:
        time = read_length("--deadline", given, instance)
        if time * UNIT_SECONDS[calendar.unit] > _MOST_YEARS * 366 * DAY_SECONDS:
            raise InputError(f"--deadline {given} is over {_MOST_YEARS} years away. Check it.")
        found = Instant(time, calendar.moments(time).item())
    if found.time < 0:
        raise InputError(f"--deadline {given} is before the begin. Give a later one.")
    return found


def read_instant(
    given: Any, instance: Instance, reading: Reading, name: str, seconds: int = 0
) -> Instant:
    """A date with no hour is so many seconds after its midnight."""
    text, calendar = str(given).strip(), instance.calendar
    dates = Dates(calendar.begin.date() if calendar else date.today())
    if calendar is None:
        if dates.is_date(text):
            raise InputError(
                f"{name} is a date, but the input has none. Give a number, or --begin."
            )
        return Instant(read_length(name, given, instance, may_be_negative=True))
    if text.casefold() == "now":
        moment = datetime.now().replace(second=0, microsecond=0)
    elif dates.is_date(text):
        moment = read_dates(dates, [text], [f"in {name}"], reading)[0].at(seconds)
    else:
        raise wrong_argument(name, 'a date such as "2027-04-30 12:00"', given)
    if moment.year > min(LAST_YEAR, calendar.begin.year + _MOST_YEARS):
        raise InputError(f"{name} is in the year {moment.year}. Check it.")
    return Instant(float(calendar.working_time(moment)), moment)


def read_length(
    flag: str, given: Any, instance: Instance, *, may_be_negative: bool = False
) -> float:
    """A number, or a duration in the instance's unit."""
    wanted = "a number from 0, or a time such as 4h" + ", or all" * (flag == "--freeze")
    unit, text = "", str(given).strip()
    if isinstance(given, Real) and not isinstance(given, bool):
        value = float(given)
    else:
        if text.endswith("d") and text[:-1].strip().isdecimal():
            text = f"{24 * int(text[:-1][:9])}h"
        cell = (
            as_cell(given)
            if isinstance(given, timedelta)
            else text.removeprefix("-" * may_be_negative)
        )
        try:
            numbers = parse_numbers(Grid.untrimmed([[cell]], lambda *_: flag), Reading(), "time")
        except InputError:
            raise wrong_argument(flag, wanted, given) from None
        value, unit = numbers.values.item() * (-1 if text.startswith("-") else 1), numbers.unit
    if not -MAX_TIME * may_be_negative <= value <= MAX_TIME:
        raise wrong_argument(flag, wanted, given)
    if unit and not instance.unit:
        raise InputError(
            f"{flag} {given} is a duration, but the times are plain numbers. Give their unit with "
            "--time-unit, or a number."
        )
    return float(value * SECONDS[unit] / SECONDS[instance.unit]) if unit else value
