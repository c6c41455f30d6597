"""Read times as their headings say: in which unit, and what a clock's numbers count."""

import re
from dataclasses import replace
from datetime import timedelta

import numpy as np

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.ticks import exact_product
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import Cell
from gpu_hgsa.readers.cells.values import Numbers, parse_times
from gpu_hgsa.readers.headings.measures import clock_form
from gpu_hgsa.readers.headings.vocabulary import stated_unit
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.reading import Reading
from gpu_hgsa.readers.reading.planning import SECONDS, UNIT_NAMES

_SAMPLE_ROWS = 50
_SHORT_CLOCK = re.compile(r"(\d{1,6}):([0-5]\d(?:[.,]\d+)?)")
_FOR_MANY = re.compile(r"(?:/|\bper )\s*10+\b", re.IGNORECASE)


def parse_headed_times(cells: Grid, headings: list[str], reading: Reading) -> Numbers:
    """Columns in different units come to count the smallest."""
    cells = with_clocks_read(cells, headings, reading)
    for heading in filter(_FOR_MANY.search, headings):
        reading.warn(f"{heading!r} may be the time for many pieces. Give that for one instead.")
    clocks = [clock_form(cells.notation.with_unit(heading)) for heading in headings]
    units = ["clock" if x else unit_in(y, cells) for x, y in zip(clocks, headings, strict=True)]
    if len(named := set(units) - {""}) < 2 or "" in units:
        times = parse_times(cells, reading)
        if len(named) > 1 and not times.unit:
            reading.warn(
                f"The headings name different units ({listing(sorted(named))}), but "
                f"{headings[units.index('')]!r} names none, so nothing was converted. Give it one."
            )
        return times
    values, parts = np.zeros(cells.cells.shape), []
    for unit in dict.fromkeys(units):
        part = parse_times(cells.take(columns=(columns := np.equal(units, unit))), reading)
        parts.append((columns, part, SECONDS[part.unit or unit.replace("clock", "seconds")]))
    least = max(min(seconds for *_, seconds in parts), SECONDS["seconds"])
    for columns, part, seconds in parts:
        values[:, columns] = exact_product(part.values, np.ones(1), seconds / least)
    return Numbers(values, next(name for name, seconds in SECONDS.items() if seconds == least))


def found_in(times: Numbers, instance: Instance, headings: list[str], cells: Grid) -> Findings:
    """`instance` holds the `times`, which the `cells` under those `headings` gave."""
    units = {heading: unit_in(heading, cells) for heading in headings}
    return Findings(instance, times.unit, times.decimal_mark, units)


def with_clocks_read(cells: Grid, headings: list[str], reading: Reading) -> Grid:
    """Under "(mm:ss)", 02:30 is two and a half minutes."""
    forms = [clock_form(cells.notation.with_unit(heading)) for heading in headings]
    for column in [x for x, heading in enumerate(headings) if unit_in(heading, cells) == "minutes"]:
        texts = cells.cells[:_SAMPLE_ROWS, column].tolist()
        if short := next((x for x in texts if _SHORT_CLOCK.fullmatch(str(x))), None):
            forms[column] = "m"
            reading.warn(f"{short} was read as minutes and seconds. Head it (mm:ss) or (hh:mm).")
    if not any(forms):
        return cells
    read = cells.cells.copy()
    for column, form in enumerate(forms):
        given = read[:, column].tolist()
        if form == "m" and _were_taken_for_hours(given):
            given = [x / 60 if isinstance(x, timedelta) else x for x in given]
            reading.warn(
                f"The cells under {headings[column]!r} hold hours and minutes, and were read as "
                "minutes and seconds. Type them like 0:02:30 to leave no doubt."
            )
        read[:, column] = [_duration(cell, form) for cell in given] if form else given
    return replace(cells, cells=read)


def unit_in(heading: str, cells: Grid) -> str:
    below = cells.notation.units.get(heading, "")
    return UNIT_NAMES.get(stated_unit(heading) or stated_unit(f"time {below}") or "", "")


def _duration(cell: Cell, form: str) -> Cell:
    if not (isinstance(cell, str) and (clock := _SHORT_CLOCK.fullmatch(cell))):
        return cell
    short = timedelta(minutes=int(clock[1]), seconds=float(clock[2].replace(",", ".")))
    return short * 60 if form == "h" else short


def _were_taken_for_hours(cells: list[Cell]) -> bool:
    """As a spreadsheet takes 02:30 when it is typed."""
    seconds = [cell.total_seconds() for cell in cells if isinstance(cell, timedelta)]
    return max(seconds, default=0) >= 3600 and not any(each % 60 for each in seconds)
