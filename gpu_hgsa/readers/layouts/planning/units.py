"""One unit for times, setups and job data, and arithmetic that leaves no float dust."""

from dataclasses import dataclass

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.calendar import UNIT_SECONDS
from gpu_hgsa.model.instance import Instance, with_times
from gpu_hgsa.model.ticks import exact_product
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.values import parse_numbers
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.headed_times import unit_in, with_clocks_read
from gpu_hgsa.readers.reading import Reading
from gpu_hgsa.readers.reading.planning import SECONDS


@dataclass(frozen=True)
class Units:
    name: str  # of the instance's times, or empty if nothing says
    shown: str  # the same, unless only a heading says so and no calendar or kWh leans on it
    read_in: str  # the unit that durations, or columns in several units, came to count
    is_given: bool  # by --time-unit

    @classmethod
    def of(cls, found: Findings, reading: Reading) -> "Units":
        given, stated = reading.planning.time_unit, ""
        if not found.unit:
            units = found.stated_units
            for heading, unit in units.items():
                if given and unit not in ("", given):
                    raise InputError(
                        f"The heading {heading!r} says {unit}, but --time-unit says {given}. "
                        "Correct one of them."
                    )
            stated = min(named) if len(named := set(units.values()) - {""}) == 1 else ""
        name = given or found.unit or stated or reading.planning.usual_unit or ""
        is_needed = reading.planning.begin or reading.planning.machines is not None
        is_shown = name in UNIT_SECONDS and (name != stated or given or is_needed)
        return cls(name, name if is_shown else "", found.unit, bool(given))

    def of_times(self, instance: Instance) -> Instance:
        if self.read_in in ("", self.name):
            return instance
        return with_times(instance, lambda times: self._converted(times, self.read_in))

    def amounts(self, cells: Grid, heading: str, noun: str, reading: Reading) -> np.ndarray:
        """Numbers or durations, in the unit of the times."""
        cells = with_clocks_read(cells, [heading] * cells.width, reading)
        numbers = parse_numbers(cells, reading, noun)
        values, unit = numbers.values, numbers.unit or unit_in(heading, cells)
        if not values.any():
            return values
        row, column = np.argwhere(values)[0]
        example = f"{cells.row_texts(row)[column]!r} at {cells.place(row, column)}"
        if numbers.unit and not self.name:
            raise InputError(
                f"{example} is a duration, but the times are plain numbers. "
                "Give their unit with --time-unit."
            )
        if not unit and self.read_in and not self.is_given:
            raise InputError(
                f"{example} has no unit, but the times have. "
                "Write it like them, or give its unit with --time-unit."
            )
        if unit == "days" and reading.planning.shifts:
            raise InputError(
                f"{example} counts days, which under --shifts may be working days or calendar "
                "days. Give a date, or working hours."
            )
        if unit and not self.name:
            reading.warn(
                f"{heading!r} is in {unit}, and the times were taken to be so too. "
                "If they aren't, give their unit with --time-unit."
            )
        return self._converted(values, unit) if unit and self.name else values

    def _converted(self, values: np.ndarray, unit: str) -> np.ndarray:
        return exact_product(values, np.ones(1), SECONDS[unit] / SECONDS[self.name])
