"""The calendar against a count of every minute."""

from datetime import date, datetime, timedelta

import numpy as np
import pytest

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.calendar import Calendar, Shift

ORIGIN, DAYS, DAY = datetime(2027, 4, 19), 70, 1440  # a Monday, and minutes


def random_calendar(rng):
    shifts = []
    for _ in range(rng.integers(1, 12)):
        begins, length = 60 * rng.integers(0, 24), 30 * rng.integers(1, 49)
        shifts.append(Shift(int(rng.integers(7)), 60 * int(begins), 60 * int(begins + length)))
    holidays = [ORIGIN.date() + timedelta(int(day)) for day in rng.integers(0, 30, 4)]
    begin = ORIGIN + timedelta(minutes=30 * int(rng.integers(48 * 8, 48 * 15)))
    return Calendar(begin, "minutes", tuple(shifts), tuple(holidays))


def worked_minutes(calendar):
    """Whether each minute from ORIGIN on is worked."""
    worked = np.zeros((DAYS + 2) * DAY, bool)
    off = [(holiday - ORIGIN.date()).days for holiday in calendar.holidays]
    for day in set(range(DAYS)) - set(off):
        for shift in calendar.shifts:
            if shift.weekday == day % 7:
                worked[day * DAY + shift.begins // 60 : day * DAY + shift.ends // 60] = True
    for day in off:
        worked[day * DAY : (day + 1) * DAY] = False
    return worked


def clock(minutes):
    return np.datetime64(ORIGIN, "ms") + np.asarray(minutes) * np.timedelta64(1, "m")


@pytest.mark.parametrize("seed", range(40))
def test_working_time_and_the_clock_agree_with_a_count_of_minutes(seed):
    rng = np.random.default_rng(seed)
    calendar = random_calendar(rng)
    worked, zero = worked_minutes(calendar), (calendar.begin - ORIGIN) // timedelta(minutes=1)
    before = np.append(0, worked.cumsum())

    asked = 30 * rng.integers(48, 48 * (DAYS - 1), 50) + rng.integers(0, 2, 50)
    assert calendar.working_time(clock(asked)).tolist() == (before[asked] - before[zero]).tolist()
    assert calendar.working_time(clock(asked[0])) == before[asked[0]] - before[zero]

    minutes = zero + np.flatnonzero(worked[zero : (DAYS - 1) * DAY])
    times = np.arange(0, len(minutes), 15)
    assert np.array_equal(calendar.moments(times, starts=True), clock(minutes[times]))
    assert np.array_equal(calendar.moments(times + 15), clock(minutes[times + 14] + 1))

    idle = zero + np.flatnonzero(~worked[zero : minutes[-1]])
    spans = (calendar.breaks(len(minutes)) - clock(0)) // np.timedelta64(1, "m")
    assert [minute for span in spans for minute in range(*span)] == idle.tolist()


def test_a_night_is_cut_short_by_a_holiday_and_lost_if_it_begins_on_one():
    nights = tuple(Shift(day, 22 * 3600, 30 * 3600) for day in range(7))
    calendar = Calendar(datetime(2026, 12, 24), "hours", nights, (date(2026, 12, 25),))
    assert calendar.working_time([datetime(2026, 12, 26, 12)]).tolist() == [6 + 2]


def test_no_working_time_and_endless_work_are_refused():
    with pytest.raises(InputError, match="no working time"):
        Calendar(ORIGIN, "hours", ())
    with pytest.raises(InputError, match="year 9999"):
        Calendar(datetime(9990, 1, 1), "days").moments([1e6])
