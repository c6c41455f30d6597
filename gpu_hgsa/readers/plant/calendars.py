"""Each machine's hours: from its shifts, and from the Calendar table."""

import re
from dataclasses import replace
from datetime import date, datetime, timedelta

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.calendar import UNIT_SECONDS, Calendar, Period
from gpu_hgsa.model.routes import Routes
from gpu_hgsa.readers.cells.clock import DAY_SECONDS, HOUR, seconds_of
from gpu_hgsa.readers.cells.dates import Dates, Moment
from gpu_hgsa.readers.cells.shifts import parse_shifts
from gpu_hgsa.readers.headings.spelling import plain
from gpu_hgsa.readers.layouts.planning.setup_names import EVERY
from gpu_hgsa.readers.layouts.planning.timeline import LAST_YEAR, Timeline, read_dates
from gpu_hgsa.readers.plant.machines import Machines
from gpu_hgsa.readers.plant.table import Table
from gpu_hgsa.readers.reading import Reading

_KINDS = {
    "downtime": r"|down|down ?time|maintenance|breakdown|closed|off|holiday|stop|wartung",
    "overtime": r"over ?time|extra( shift)?|open|uberstunden",
    "begin": "begin|start",
}
_NO_SHIFTS = re.compile("none|never|off|closed|0")
_ANY_DATE = datetime(2001, 1, 1)  # from which numbers count, if no --begin says
_FOR_GOOD = 3650 * DAY_SECONDS


def without_begin(table: Table, reading: Reading) -> tuple[Table, Reading]:
    """One row may say when the plan begins, in place of --begin."""
    is_begin = _kinds(table) == "begin"
    table.refuse_any(is_begin & (is_begin.cumsum() > 1), "kind", "stands above too. Keep one.")
    if is_begin.any() and not reading.planning.has_own_begin:
        table.require("from")
        row = table.rows(is_begin)
        text, place = row.names("from")[0], f"at {row.place(0, 'from')}"
        with table.blamed():
            begin = read_dates(Dates(date.today(), table.texts("from")), [text], [place], reading)[
                0
            ]
        reading = replace(reading, planning=replace(reading.planning, begin=begin.at(0)))
    return table.rows(~is_begin), reading


def machine_calendars(
    machines: Machines, table: Table | None, timeline: Timeline, routes: Routes, reading: Reading
) -> list[Calendar]:
    common = timeline.calendar or Calendar(_ANY_DATE, timeline.units.shown or "minutes")
    common = replace(common, shifts=tuple(sorted(set(common.shifts))))
    calendars = _with_shifts(common, machines, timeline, reading)
    if not table:
        return calendars
    owners, kinds = machines.named_in(table, EVERY), _kinds(table)
    periods = _periods(table, common, timeline, reading)
    is_endless = np.array([end == datetime.max for _, end in periods])
    table.refuse_any(
        is_endless & (kinds == "overtime"), "to", "never comes. Change the shifts instead."
    )
    rows_of = [list[int]() for _ in calendars]
    for row, own in enumerate(owners):
        for machine in own:
            rows_of[machine].append(row)
    for machine, rows in enumerate(rows_of):
        overtime, downtime = (
            tuple(sorted({periods[row] for row in rows if kinds[row] == kind}))
            for kind in ("overtime", "downtime")
        )
        calendars[machine] = replace(calendars[machine], overtime=overtime, downtime=downtime)
    _check_that_all_work(calendars, rows_of, periods, table, machines, routes, reading)
    return calendars


def _with_shifts(
    common: Calendar, machines: Machines, timeline: Timeline, reading: Reading
) -> list[Calendar]:
    if (table := machines.table) is None:
        return [common] * len(machines.names)
    found, texts = {"": common}, table.texts("shifts")
    for row, text in [
        (row, text) for row, text in enumerate(texts) if texts.index(text) == row and text
    ]:
        if timeline.calendar is None:
            cure = 'Say when work begins, as in --begin "2027-04-30 06:00".'
            raise table.fault(row, "shifts", f"needs dates. {cure}")
        if _NO_SHIFTS.fullmatch(plain(text)):
            cure = "Give it shifts, or remove it from the tables."
            raise table.fault(
                row, "shifts", f"means that {machines.names[row]!r} never works. {cure}"
            )
        own, place = (
            Reading(),
            f"{table.origin}: The cell of shifts at {table.place(row, 'shifts')}",
        )
        try:
            found[text] = replace(common, shifts=tuple(sorted(set(parse_shifts(text, own)))))
        except InputError as error:
            raise InputError(f"{place}: {str(error).removeprefix('--shifts: ')}") from None
        reading.warnings.extend(
            x.replace("--shifts", place, 1).replace("--shifts ", "") for x in own.warnings
        )
    return [found[text] for text in texts]


def _kinds(table: Table) -> np.ndarray:
    words = map(plain, table.texts("kind"))
    kinds = np.array(
        [next((x for x in _KINDS if re.fullmatch(_KINDS[x], y)), "") for y in words], str
    )
    table.refuse_any(kinds == "", "kind", "is no kind of hours. Write down, overtime or begin.")
    return kinds


def _periods(table: Table, common: Calendar, timeline: Timeline, reading: Reading) -> list[Period]:
    for column in "from", "to":
        table.require(column)
        cure = "Give a date" + ", or 9999-12-31 for until further notice" * (column == "to")
        table.refuse_any(np.array(table.texts(column)) == "", column, f"is empty. {cure}.")
    is_dated = [timeline.dates.is_date(text) for text in table.texts("from")]
    if not any(is_dated):
        with table.blamed():
            for column in "from", "to":
                timeline.check_numbers(table.cells(column), reading)
        periods = _counted(table, common, timeline, reading)
    elif timeline.calendar is None:
        cure = 'Say when work begins, as in --begin "2027-04-30 06:00".'
        raise table.fault(is_dated.index(True), "from", f"is a date. {cure}")
    else:
        periods = _dated(table, timeline, reading)
    is_empty = np.array([end <= begin for begin, end in periods])
    table.refuse_any(is_empty, "to", "is not after the row's beginning. Correct one of them.")
    return periods


def _counted(table: Table, common: Calendar, timeline: Timeline, reading: Reading) -> list[Period]:
    """Numbers count clock time from the begin."""
    seconds = np.column_stack(
        [table.numbers(x, 0.0, reading, timeline.units) for x in ("from", "to")]
    )
    return [
        (
            common.begin + timedelta(seconds=min(begin, 10 * _FOR_GOOD)),
            common.begin + timedelta(seconds=end) if end < 10 * _FOR_GOOD else datetime.max,
        )
        for begin, end in (seconds * UNIT_SECONDS[common.unit]).tolist()
    ]


def _dated(table: Table, timeline: Timeline, reading: Reading) -> list[Period]:
    def read(column: str, rows: list[int]) -> dict[int, Moment]:
        texts, places = table.texts(column), [f"at {table.place(row, column)}" for row in rows]
        with table.blamed():
            moments = read_dates(timeline.dates, [texts[row] for row in rows], places, reading)
        return dict(zip(rows, moments, strict=True))

    hours = [
        seconds_of(x) if re.fullmatch(HOUR, x) and ":" in x else None
        for x in map(plain, table.texts("to"))
    ]
    begins, periods = read("from", list(range(len(table)))), []
    ends = read("to", [row for row, hour in enumerate(hours) if hour is None])
    for row, first in begins.items():
        begin, last = first.at(0), ends.get(row, Moment(first.day, hours[row]))
        if last.day.year > LAST_YEAR:
            end = datetime.max
        elif (
            last.seconds is None
            and first.seconds
            and last.day > first.day
            and table.has_typed_dates
        ):
            end, doubt = last.at(0), "was read as the midnight at which that day begins"
            reading.warn(
                table.about(row, "to", f"{doubt}. To take in the day, give its last hour.")
            )
        else:
            end = last.at(DAY_SECONDS)
        periods.append((begin, end + timedelta(days=row not in ends and end < begin)))
    return periods


def _check_that_all_work(
    calendars: list[Calendar],
    rows_of: list[list[int]],
    periods: list[Period],
    table: Table,
    machines: Machines,
    routes: Routes,
    reading: Reading,
) -> None:
    """One that never does is only a doubt while others can do its work."""
    ahead = _FOR_GOOD / UNIT_SECONDS[calendars[0].unit]
    works = {calendar: calendar.worked_within(ahead) > 0 for calendar in set(calendars)}
    is_working = np.array([works[calendar] for calendar in calendars])
    has_none = ~np.logical_or.reduceat(is_working[routes.machines], routes.first_options[:-1])
    needed = routes.machines[has_none[routes.operation_of]]
    for machine in [*needed[:1], *np.flatnonzero(~is_working)]:
        row = max(rows_of[machine], key=lambda row: periods[row][1] - periods[row][0])
        never = table.about(row, "to", f"means that {machines.names[machine]!r} never works")
        if needed.size:
            raise InputError(
                f"{never}, and some steps have no other machine. Give it an earlier end."
            )
        reading.warn(f"{never}. The other machines do its work.")
