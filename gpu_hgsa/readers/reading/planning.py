"""The options that add a planner's facts to the times, checked and in one form each."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from numbers import Integral
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.calendar import UNIT_SECONDS
from gpu_hgsa.model.checks import counts_by_name
from gpu_hgsa.model.wording import flag_of, wrong_argument

UNIT_NAMES = {"ms": "milliseconds", "s": "seconds", "min": "minutes", "h": "hours", "d": "days"}
SECONDS = {"milliseconds": Fraction(1, 1000)} | {k: Fraction(v) for k, v in UNIT_SECONDS.items()}
PLANT_TABLES = {"progress": "Progress", "machines": "Machines", "tariff": "Tariff"}  # by option
_COLUMN_OPTIONS = "due", "release", "weight", "rank", "quantity", "family"


@dataclass
class Planning:
    due: str | int | None = None
    release: str | int | None = None
    weight: str | int | None = None
    rank: str | int | None = None
    quantity: str | int | None = None
    family: str | int | None = None
    job_data: Any = None  # a file, a sheet's name or a DataFrame
    setups: Any = None  # likewise
    progress: Any = None  # likewise
    machines: Any = None  # likewise
    tariff: Any = None  # likewise
    begin: Any = None  # becomes a text
    time_unit: str | None = None  # becomes a key of UNIT_SECONDS
    shifts: Any = None  # becomes a text
    holidays: Any = None  # becomes a list of texts
    parallel: Any = None  # becomes a list of counts, or a dict of them by stage
    skip_zeros: bool = False
    ignore: Any = None  # becomes a list of texts
    # An earlier plan's, for where neither the options nor the input say.
    usual_begin: date | None = None
    usual_unit: str | None = None

    def __post_init__(self) -> None:
        for option in _COLUMN_OPTIONS:
            value = getattr(self, option)
            if isinstance(value, bool) or not isinstance(value, str | Integral | None):
                raise wrong_argument(f"--{option}", "a column's name, or a number from 1", value)
        if not isinstance(self.skip_zeros, bool | np.bool_):
            raise wrong_argument("skip_zeros", "True or False", self.skip_zeros)
        if self.weight is not None and self.rank is not None:
            raise InputError("--weight and --rank both say how urgent jobs are. Give one of them.")
        self.ignore = names_in("--ignore", self.ignore) or []
        self.time_unit = None if self.time_unit is None else _unit(self.time_unit)
        self.parallel = None if self.parallel is None else _counts(self.parallel)
        self._check_calendar()

    @property
    def named_columns(self) -> dict[str, str]:
        """By option."""
        values = {option: getattr(self, option) for option in _COLUMN_OPTIONS}
        return {option: str(x).strip() for option, x in values.items() if x is not None}

    @property
    def has_own_begin(self) -> bool:
        return self.begin not in (None, str(self.usual_begin))

    def _check_calendar(self) -> None:
        if not isinstance(self.begin, str | date | np.datetime64 | None):
            raise wrong_argument("--begin", 'a date such as "2027-04-30 12:00"', self.begin)
        begin = self.usual_begin if self.begin is None else self.begin
        self.begin = None if begin is None else str(begin)
        if self.shifts is not None:
            self.shifts = ";".join(_texts("--shifts", self.shifts, '"Mon-Fri 06:00-22:00"'))
        listed = ",".join(_texts("--holidays", self.holidays, "dates such as 2026-12-25"))
        days = re.split(r"[;\n]|,(?!\s*\d{4}\s*(?:$|[,;]|\.\.|to |- ))", listed)  # "Dec 25, 2026"
        self.holidays = [day.strip() for day in days if day.strip()]
        if self.begin is None and (self.shifts is not None or self.holidays):
            raise InputError(
                f"{'--holidays' if self.shifts is None else '--shifts'} needs the moment when "
                'work begins. Give it, as in --begin "2027-04-30 06:00".'
            )


def names_in(flag: str, given: Any) -> list[str] | None:
    """From a list, or from a text with commas."""
    if given is None:
        return None
    if not isinstance(given, Iterable) or getattr(given, "ndim", 1) == 0:
        raise wrong_argument(flag, "a list of names", given)
    return [str(name).strip() for name in (given.split(",") if isinstance(given, str) else given)]


def _unit(given: Any) -> str:
    word = str(given).strip().casefold()
    word = {"hr": "h", "hrs": "h", "secs": "s", "mins": "min"}.get(word, word)
    for unit in UNIT_SECONDS:
        if word and unit.startswith(word):
            return unit
    raise wrong_argument(flag_of("time_unit"), "s, min, h or d", given)


def _texts(flag: str, given: Any, wanted: str) -> list[str]:
    """From one value or from several."""
    if given is None:
        return []
    is_one = isinstance(given, str) or not isinstance(given, Iterable)
    values = [given] if is_one else list(np.atleast_1d(given) if hasattr(given, "shape") else given)
    if not all(isinstance(value, str | date | np.datetime64) for value in values):
        raise wrong_argument(flag, wanted, given)
    return [str(value) for value in values]


def _counts(given: Any) -> list[Any] | dict[str, Any]:
    """The instance checks each count, since it knows the stages."""
    wanted = "counts such as 1,3,2 or press=3,oven=2"
    if (named := counts_by_name(given)) is not None:
        return {str(stage): count for stage, count in named.items()}
    if not isinstance(given, str):
        if not isinstance(given, Iterable) or getattr(given, "ndim", 1) != 1:
            raise wrong_argument("--parallel", wanted, given)
        return list(given)
    parts = [re.fullmatch(r"\s*(?:(.+?)\s*=)?\s*(-?[0-9]{1,9})\s*", x) for x in given.split(",")]
    stages = [part[1] for part in parts if part and part[1]]
    counts = [int(part[2]) for part in parts if part]
    if not all(parts) or len(stages) not in (0, len(parts)):
        raise wrong_argument("--parallel", wanted, given)
    if len({stage.casefold() for stage in stages}) < len(stages):
        raise InputError("--parallel names a stage twice. Give each once.")
    return dict(zip(stages, counts, strict=True)) if stages else counts
