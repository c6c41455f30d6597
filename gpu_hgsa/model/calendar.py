"""The map between working time and the clock. Work pauses at a break, and goes on after it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from itertools import chain, groupby
from math import gcd
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError

UNIT_SECONDS = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}
DAYS = "Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"
_DAY = 86_400_000  # milliseconds, in which all is counted here

Period = tuple[datetime, datetime]  # one that never ends does so at datetime.max


@dataclass(frozen=True, order=True)
class Shift:
    weekday: int  # on which it begins, with Monday as 0
    begins: int  # seconds after that day's midnight
    ends: int  # likewise, and so above 86,400 for a night


ALWAYS = tuple(Shift(weekday, 0, 86400) for weekday in range(7))


@dataclass(frozen=True)
class Calendar:
    """Dates are those on the shop's wall clock: no time zones, and no summer time."""

    begin: datetime  # working time 0
    unit: str  # of working time: a key of UNIT_SECONDS
    shifts: tuple[Shift, ...] = ALWAYS  # they may overlap
    holidays: tuple[date, ...] = ()  # no work on these days, nor in a night that begins on one
    overtime: tuple[Period, ...] = ()  # work beyond those
    downtime: tuple[Period, ...] = ()  # no work, whatever else holds

    def __post_init__(self) -> None:
        if not any(shift.ends > shift.begins for shift in self.shifts):
            raise InputError(
                'The shifts hold no working time. Give some, as "Mon-Fri 06:00-22:00".'
            )

    @classmethod
    def of_any(cls, calendars: Sequence["Calendar"]) -> "Calendar":
        """In which any of them works, downtime aside."""
        shifts = {shift for each in calendars for shift in each.shifts}
        overtime = {period for each in calendars for period in each.overtime}
        return replace(calendars[0], shifts=(*shifts,), overtime=(*overtime,), downtime=())

    def working_time(self, moments: Any) -> np.ndarray:
        """The working time from `begin` to each of the dates: negative for earlier ones."""
        clocks = np.append(self._clock(moments), self._clock(self.begin))
        begins, ends = self._spells(clocks.min() // _DAY, clocks.max() // _DAY + 1)
        worked, spell = np.append(0, (ends - begins).cumsum()), np.searchsorted(begins, clocks)
        worked = worked[spell] - np.maximum(np.append(clocks.min(), ends)[spell] - clocks, 0)
        return ((worked[:-1] - worked[-1]) / self._unit_length).reshape(np.shape(moments))

    def moments(self, times: Any, *, starts: bool = False) -> np.ndarray:
        """As datetime64. Where a time falls on a break, ends come before it and `starts` after."""
        wanted = np.rint(np.asarray(times, np.float64) * self._unit_length)
        begins, ends = self._spells_that_hold(wanted.max(initial=0))
        worked = (ends - begins).cumsum()
        spell = np.searchsorted(worked, wanted, side="right" if starts else "left")
        return (ends[spell] - worked[spell] + wanted.astype(np.int64)).astype("datetime64[ms]")

    def breaks(self, time: float) -> np.ndarray:
        """(breaks, 2) datetime64: when each begins and ends, from `begin` until working `time`."""
        begins, ends = self._spells_that_hold(time * self._unit_length)
        breaks = np.column_stack([np.append(self._clock(self.begin), ends[:-1]), begins])
        is_wanted = (breaks[:, 0] < breaks[:, 1]) & (begins <= self._clock(self.moments(time)))
        return breaks[is_wanted].astype("datetime64[ms]")

    def spells(self, length: float) -> tuple[np.ndarray, np.ndarray]:
        """When each begins and ends, in milliseconds from `begin`, for a `length` by the clock."""
        origin = int(self._clock(self.begin))
        last = origin + round(length * self._unit_length)
        begins, ends = self._spells(origin // _DAY, last // _DAY + 1)
        begins, ends = begins.clip(origin, last), ends.clip(origin, last)
        return begins[begins < ends] - origin, ends[begins < ends] - origin

    def worked_within(self, length: float) -> float:
        begins, ends = self.spells(length)
        return float((ends - begins).sum()) / self._unit_length

    @property
    def share_worked(self) -> float:
        """In a usual week."""
        return Calendar(self.begin, "days", self.shifts).worked_within(7) / 7

    @property
    def grain(self) -> int:
        """The milliseconds of which every spell's distance from `begin` is a multiple."""
        origin = int(self._clock(self.begin))
        hours = [1000 * x - origin for shift in self.shifts for x in (shift.begins, shift.ends)]
        return gcd(_DAY, origin, *hours, *(self._exceptions() - origin).tolist())

    @property
    def unusual_until(self) -> float:
        """By the clock: from then on, all weeks are alike."""
        origin = int(self._clock(self.begin))
        moments = np.append(self._exceptions(), self._clock(self.holidays) + _DAY)
        return float(moments.max(initial=origin) - origin) / self._unit_length

    def _exceptions(self) -> np.ndarray:
        return self._clock([x for x in chain(*self.overtime, *self.downtime) if x != datetime.max])

    @property
    def _unit_length(self) -> int:
        return 1000 * UNIT_SECONDS[self.unit]

    @staticmethod
    def _clock(moments: Any) -> np.ndarray:
        return np.asarray(moments, "datetime64[ms]").astype(np.int64)

    def _spells_that_hold(self, length: float) -> tuple[np.ndarray, np.ndarray]:
        """From `begin` on, with more than `length` of work in them."""
        origin, last_day = int(self._clock(self.begin)), int(self._clock(date.max)) // _DAY
        days = 16 + int(min(length / _DAY, last_day))
        while True:
            begins, ends = self._spells(origin // _DAY, min(origin // _DAY + days, last_day))
            begins, ends = np.maximum(begins[ends > origin], origin), ends[ends > origin]
            if (ends - begins).sum() > length:
                return begins, ends
            if origin // _DAY + days >= last_day:
                raise InputError(
                    "The work runs past the year 9999. Check --time-unit and --shifts."
                )
            days *= 4

    def _spells(self, first_day: int, last_day: int) -> tuple[np.ndarray, np.ndarray]:
        """When each unbroken spell of work begins and ends. Days count from 1970-01-01."""
        holidays = self._clock(self.holidays) // _DAY
        days = np.setdiff1d(np.arange(first_day - 1, last_day), holidays)
        pieces = []
        for shift in self.shifts:
            own = days[(days + 3) % 7 == shift.weekday]
            length = np.where(np.isin(own + 1, holidays), min(shift.ends, 86400), shift.ends)
            pieces.append(own * _DAY + 1000 * np.stack([np.full_like(own, shift.begins), length]))
        overtime = self._clock(self.overtime).reshape(-1, 2).T.clip(max=last_day * _DAY)
        begins, ends = _joined(np.hstack([*pieces, overtime[:, overtime[0] < overtime[1]]]))
        if not self.downtime:
            return begins, ends
        # The gaps between the spells, joined with the downtime, leave what is worked.
        gaps = np.stack([np.append(-(2**62), ends), np.append(begins, 2**62)])
        stops, resumes = _joined(np.hstack([gaps, self._clock(self.downtime).T]))
        return resumes[:-1], stops[1:]


def _joined(periods: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """From (2, periods) that may touch or overlap."""
    begins, ends = np.sort(periods)  # sorted apart, they still cover the same time
    is_first = np.append(True, begins[1:] > ends[:-1])[: len(begins)]
    return begins[is_first], ends[np.roll(is_first, -1)]


def shifts_in_words(shifts: Iterable[Shift]) -> list[str]:
    """Such as "Mon-Fri 06:00-22:00" and "Sat 06:00-12:00"."""
    ranked = sorted({(shift.begins, shift.ends, shift.weekday) for shift in shifts})
    runs = []
    # Over successive days with the same hours, the day less the rank stays the same.
    for (begins, ends, _), run in groupby(enumerate(ranked), lambda x: (*x[1][:2], x[1][2] - x[0])):
        days = [shift[2] for _, shift in run]
        name = "-".join(dict.fromkeys([DAYS[days[0]], DAYS[days[-1]]]))
        runs.append((days[0], begins, f"{name} {_hour(begins)}-{_hour(ends)}"))
    return [text for *_, text in sorted(runs)]


def _hour(seconds: int) -> str:
    hours, minutes = divmod((seconds - 86400 * (seconds > 86400)) // 60, 60)
    return f"{hours:02}:{minutes:02}"
