"""The one unit in which a plant's lengths of time come to count."""

from gpu_hgsa.model.calendar import UNIT_SECONDS
from gpu_hgsa.readers.cells.values import parse_numbers
from gpu_hgsa.readers.headings.measures import UNIT_OF
from gpu_hgsa.readers.headings.spelling import words_of
from gpu_hgsa.readers.layouts.headed_times import unit_in, with_clocks_read
from gpu_hgsa.readers.layouts.planning.units import Units
from gpu_hgsa.readers.plant.table import Table
from gpu_hgsa.readers.reading import Reading
from gpu_hgsa.readers.reading.planning import UNIT_NAMES


def plant_units(routings: Table, runs: list[int], reading: Reading) -> Units:
    """As --time-unit says, or else the columns of `runs`, or else a rate's heading."""
    given, stated, read_in = reading.planning.time_unit, "", ""
    for at in runs:
        cells, heading = routings.cells(at), routings.heading(at)
        if (cells := cells.take(cells.is_number[:, 0]).take(slice(50))).height:
            with routings.blamed():
                cells = with_clocks_read(cells, [heading], Reading())
                read_in = read_in or parse_numbers(cells, Reading(), "run").unit
        stated = stated or unit_in(heading, cells)
    name = given or stated or read_in or (rate_unit(routings) if "rate" in routings else "")
    name = name or reading.planning.usual_unit or ""
    name = name if name in ("", *UNIT_SECONDS) else "seconds"
    return Units(name, name, read_in * (not stated), bool(given))


def rate_unit(routings: Table) -> str:
    """In which so many pieces are made, if its heading says."""
    last = words_of(routings.heading("rate"))[-1]
    return "hours" if last in ("uph", "pph") else UNIT_NAMES.get(UNIT_OF.get(last, ""), "")
