"""The price of a kWh over time."""

from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from gpu_hgsa.model.calendar import Calendar, Period, Shift

_DAY = np.timedelta64(1, "D")


class Rate(NamedTuple):
    price: float
    shifts: tuple[Shift, ...] = ()  # in which it holds every week
    period: Period | None = None  # or else once


@dataclass(frozen=True, eq=False)
class Prices:
    """A step function of some count of time. The first and the last price hold for ever."""

    begins: np.ndarray  # rising
    prices: np.ndarray  # NaN where none is known

    def at(self, times: Any) -> np.ndarray:
        return self.prices[self._spells(times)]

    def between(self, begins: Any, ends: Any) -> np.ndarray:
        """Price × time. Where no price is known, it counts as 0."""
        return self._up_to(ends) - self._up_to(begins)

    def first_unknown(self, begin: float, end: float) -> float | None:
        """The first time within these that has no price."""
        ends = np.append(self.begins[1:], np.inf)
        lacking = np.isnan(self.prices) & (self.begins < end) & (ends > begin)
        return max(self.begins[lacking.argmax()].item(), begin) if lacking.any() else None

    def _up_to(self, times: Any) -> np.ndarray:
        spells = self._spells(times)
        return self._sums[spells] + self._known[spells] * (times - self.begins[spells])

    def _spells(self, times: Any) -> np.ndarray:
        return (self.begins.searchsorted(times, "right") - 1).clip(min=0)

    @cached_property
    def _known(self) -> np.ndarray:
        return np.nan_to_num(self.prices)

    @cached_property
    def _sums(self) -> np.ndarray:
        return np.append(0, (self._known[:-1] * np.diff(self.begins)).cumsum())


def steps_of(begins: np.ndarray, prices: np.ndarray) -> Prices:
    """Without the spells that take no time, or that change nothing."""
    is_kept = np.append(begins[1:] > begins[:-1], True)
    begins, prices = begins[is_kept], prices[is_kept]
    is_alike = (prices[1:] == prices[:-1]) | (np.isnan(prices[1:]) & np.isnan(prices[:-1]))
    is_kept = np.append(True, ~is_alike)
    return Prices(begins[is_kept], prices[is_kept])


@dataclass(frozen=True, eq=False)
class Tariff:
    origin: str  # for messages
    rates: tuple[Rate, ...]  # a later one wins

    def by_clock(self, first: np.datetime64, last: np.datetime64) -> Prices:
        """Its times are datetime64, from the `first` to a day past the `last`."""
        first, last = first.astype("M8[ms]"), (last + _DAY).astype("M8[ms]")
        spells = [_spells(rate, first, last) for rate in self.rates]
        begins = np.unique(np.concatenate([[first], *(x.ravel() for x in spells)]))
        prices = np.full(len(begins), np.nan)
        for rate, own in zip(self.rates, spells, strict=True):
            for since, until in begins.searchsorted(own).T.tolist():
                prices[since:until] = rate.price
        return steps_of(begins[begins < last], prices[begins < last])

    def by_working_time(self, calendar: Calendar, first: np.datetime64, last: Any) -> Prices:
        prices = self.by_clock(min(first, np.datetime64(calendar.begin)), last)
        return steps_of(calendar.working_time(prices.begins), prices.prices)


def _spells(rate: Rate, first: Any, last: np.datetime64) -> np.ndarray:
    """(2, spells): when each begins and ends."""
    if rate.period:
        return np.array(rate.period, "M8[ms]").clip(first, last)[:, None]
    weekly = Calendar(first.astype(datetime), "days", rate.shifts)
    return first + np.array(weekly.spells((last - first) / _DAY), "m8[ms]")
