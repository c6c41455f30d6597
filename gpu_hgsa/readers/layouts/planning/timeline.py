"""The calendar that the options describe, and due dates and releases as working time."""

import re
from dataclasses import dataclass
from datetime import date, datetime, timedelta

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.calendar import ALWAYS, Calendar
from gpu_hgsa.readers.cells.clock import DAY_SECONDS
from gpu_hgsa.readers.cells.dates import Dates, Moment
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import CLOCK
from gpu_hgsa.readers.cells.shifts import parse_shifts
from gpu_hgsa.readers.layouts.extras import Extra
from gpu_hgsa.readers.layouts.planning.units import Units
from gpu_hgsa.readers.reading import Reading

_EXCEL_EPOCH = date(1899, 12, 30)
LAST_YEAR = 2999  # later dates, such as 9999-12-31, are how databases say "never"


@dataclass(frozen=True)
class Timeline:
    units: Units
    calendar: Calendar | None
    dates: Dates

    @classmethod
    def of(cls, units: Units, extras: list[Extra], reading: Reading) -> "Timeline":
        planning = reading.planning
        if planning.begin is None:
            return cls(units, None, Dates(date.today()))
        if not units.shown:
            raise InputError(
                "--begin needs the unit of the times. Give --time-unit s, min, h or d."
            )
        texts = [x for extra in extras for x in extra.body.cells[extra.body.is_text].tolist()]
        texts += [planning.begin, *(x for days in planning.holidays for x in _ends_of(days))]
        begin = read_dates(Dates(date.today(), texts), [planning.begin], ["in --begin"], reading)[0]
        if begin.day.year > LAST_YEAR:
            raise InputError(f"--begin is in the year {begin.day.year}. Check it.")
        dates, shifts = Dates(begin.day, texts), ALWAYS
        if planning.shifts is not None:
            shifts = parse_shifts(planning.shifts, reading)
            if units.shown == "days":
                reading.warn(
                    "A day is 24 hours of work. For working days, give the times in hours."
                )
        holidays = sorted({x for days in planning.holidays for x in _days(days, dates, reading)})
        return cls(units, Calendar(begin.at(0), units.shown, shifts, tuple(holidays)), dates)

    def working_times(
        self, cells: Grid, heading: str, noun: str, reading: Reading, *, is_due: bool
    ) -> tuple[np.ndarray, list[datetime | None]]:
        """Of one column. Also its dates, if it holds dates and not numbers."""
        texts = cells.column_texts(0)
        dated = next((row for row, text in enumerate(texts) if self.dates.is_date(text)), None)
        if dated is None and cells.is_number.all():
            self.check_numbers(cells, reading)
            return self.units.amounts(cells, heading, noun, reading)[:, 0], []
        if self.calendar is None:
            if dated is None:
                return self.units.amounts(cells, heading, noun, reading), []  # it names the cell
            unit = "" if self.units.name else ", and the times' unit with --time-unit"
            raise InputError(
                f"{texts[dated]!r} at {cells.place(dated)} is a date. Say when work begins, as in "
                f'--begin "2027-04-30 06:00"{unit}.'
            )
        if dated is None and cells.is_number.any():
            return self.units.amounts(cells, heading, noun, reading), []
        places = [f"at {cells.place(row)}" for row in range(cells.height)]
        moments = read_dates(self.dates, texts, places, reading)
        if is_due and all(moment.seconds == 0 for moment in moments):
            moments = [Moment(moment.day, None) for moment in moments]  # as exports write days
            reading.warn(
                f"Every date in {heading!r} is at midnight, so each was read as a whole day, and "
                "is due at its end. To be due as a day begins, write 24:00 of the day before."
            )
        hour = DAY_SECONDS * is_due
        clocks = [x.at(hour) if x.day.year <= LAST_YEAR else None for x in moments]
        times = self.calendar.working_time([clock or self.calendar.begin for clock in clocks])
        return np.where([clock is None for clock in clocks], np.inf, times), clocks

    def check_numbers(self, cells: Grid, reading: Reading) -> None:
        """Beside a calendar, some numbers may well be moments."""
        if self.calendar is None:
            return
        texts = cells.column_texts(0)
        for row, text in enumerate(texts):
            if CLOCK.fullmatch(text) and re.search("[1-9]", text):
                raise InputError(
                    f"{text!r} at {cells.place(row)} may be an hour of the day or a duration. "
                    "Write the date before it, or give a plain number."
                )
        serial = (self.calendar.begin.date() - _EXCEL_EPOCH).days
        if texts and all(
            re.fullmatch(r"\d{5}([.,]\d+)?", x) and abs(int(x[:5]) - serial) < 800 for x in texts
        ):
            day = _EXCEL_EPOCH + timedelta(int(texts[0][:5]))
            raise InputError(
                f"{texts[0]!r} at {cells.place(0)} may be a spreadsheet's number for {day}. "
                "Format the column as dates. If it is working time, write units, as in 90 min."
            )


def read_dates(dates: Dates, texts: list[str], places: list[str], reading: Reading) -> list[Moment]:
    moments = dates.read(texts, places)
    for row in [row for row, moment in enumerate(moments) if moment.doubt][:1]:
        reading.warn(
            f"{texts[row]!r} {places[row]} {moments[row].doubt}: {moments[row].day}. "
            "Write dates like 2027-04-30 14:00 to leave no doubt."
        )
    return moments


def _ends_of(days: str) -> list[str]:
    return re.split(r"\s*\.{2}\s*(?=\w)|\s+(?:to|[-–])\s+", days, maxsplit=1)


def _days(text: str, dates: Dates, reading: Reading) -> list[date]:
    """One day, or a range such as 2026-12-24..2027-01-01."""
    ends = _ends_of(text)
    moments = read_dates(dates, ends, ["in --holidays"] * len(ends), reading)
    first, length = moments[0].day, (moments[-1].day - moments[0].day).days
    if any(moment.seconds for moment in moments) or not 0 <= length <= 366:
        raise InputError(
            f"{text!r} in --holidays is neither a whole day nor a range within a year. "
            "Write them like 2026-12-25 or 2026-12-24..2027-01-01."
        )
    return [first + timedelta(days) for days in range(length + 1)]
