"""Where a time lies along a Gantt chart.

Work is to scale. Breaks are drawn shorter, or nights and weekends would fill most of the chart.
"""

from typing import Any

import numpy as np

from gpu_hgsa.model.calendar import UNIT_SECONDS, Calendar
from gpu_hgsa.model.plant import OwnHours

_MOST_BREAKS = 75
_ALL_BREAKS, _ONE_BREAK = 0.16, 0.04  # the most room that they get, as shares of the work's


class Timeline:
    """From one working time to another. Without a calendar, places are times less the `origin`."""

    def __init__(
        self,
        last_time: float,
        calendar: Calendar | None = None,
        hours: OwnHours | None = None,
        first_time: float = 0,
    ) -> None:
        """With `hours`, it takes times by the clock, and its breaks are when no machine works."""
        self.last_time, self._clock = last_time, calendar if hours else None
        self.calendar = calendar = Calendar.of_any(hours.calendars) if hours else calendar
        self.origin = 0.0
        self.origin = float(self._worked(np.array(first_time)))
        self.span = span = float(self._worked(np.array(last_time))) or 1
        self._pauses = self._widths = np.empty(0)  # of each break shown: its working time, its room
        self.is_shortened = False
        self.longest_left_out = 0.0  # of the breaks, in seconds
        if calendar:
            self._place_breaks(calendar)
        self._added = np.append(0, self._widths.cumsum())
        self.width = span + self._added[-1]

    @property
    def breaks(self) -> np.ndarray:
        """(breaks shown, 2): the places where each begins and ends."""
        return self._pauses[:, None] + np.column_stack([self._added[:-1], self._added[1:]])

    def places(self, times: np.ndarray, *, starts: bool = False) -> np.ndarray:
        """Where a time falls on a break, ends come before it and `starts` after."""
        times = self._worked(times)
        return times + self._added[self._spells(times, starts)]

    def places_of_dates(self, dates: np.ndarray) -> np.ndarray:
        """Each lies between `first_date` and `last_date`, and may lie in a break."""
        assert self.calendar is not None
        passed = (dates[:, None] - self._dates[:, 0]) / (self._dates[:, 1] - self._dates[:, 0])
        return self.calendar.working_time(dates) - self.origin + passed.clip(0, 1) @ self._widths

    def pieces(self, starts: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, ...]:
        """Cuts spans of work at the breaks and ends. Returns each piece's span, left and right."""
        starts, ends = (self._worked(x).clip(0, self.span) for x in (starts, ends))
        first, last = self._spells(starts, True), self._spells(ends, False)
        counts = np.where(ends > starts, last - first + 1, 0)
        spans = np.repeat(np.arange(len(starts)), counts)
        spells = np.arange(len(spans)) - (counts.cumsum() - counts - first)[spans]
        limits, added = np.r_[-np.inf, self._pauses, np.inf], self._added[spells]
        left = np.maximum(starts[spans], limits[spells]) + added
        return spans, left, np.minimum(ends[spans], limits[spells + 1]) + added

    def _worked(self, times: np.ndarray) -> np.ndarray:
        if not (self._clock and self.calendar):
            return times - self.origin
        is_within = (times >= 0) & (times <= self.last_time)
        moments = self._clock.moments(np.where(is_within, times, 0))
        return np.where(is_within, self.calendar.working_time(moments), times) - self.origin

    def _spells(self, times: np.ndarray, starts: bool) -> np.ndarray:
        return np.searchsorted(self._pauses, times, side="right" if starts else "left")

    def _place_breaks(self, calendar: Calendar) -> None:
        begin: Any = calendar.moments(self.origin, starts=True) if self.origin else calendar.begin
        self.first_date = np.datetime64(begin, "ms")
        self.last_date = calendar.moments(self.origin + self.span)
        dates = calendar.breaks(self.origin + self.span)
        dates = dates[dates[:, 0] >= self.first_date]
        seconds = (dates[:, 1] - dates[:, 0]) / np.timedelta64(1, "s")
        if len(dates) > _MOST_BREAKS:  # a year's nights would be mere stripes
            self.longest_left_out = np.sort(seconds)[-_MOST_BREAKS - 1]
        is_shown = seconds > self.longest_left_out
        self._dates, lengths = dates[is_shown], seconds[is_shown] / UNIT_SECONDS[calendar.unit]
        if is_shown.any():
            roots = np.sqrt(lengths)  # so that a lunch still shows beside a weekend
            widest = _ONE_BREAK if is_shown.all() else _ONE_BREAK / 5
            scale = self.span * min(_ALL_BREAKS / roots.sum(), widest / roots.max())
            self._widths = np.minimum(lengths, scale * roots)
            self._pauses = calendar.working_time(self._dates[:, 0]) - self.origin
            self.is_shortened = bool((self._widths < lengths).any())
