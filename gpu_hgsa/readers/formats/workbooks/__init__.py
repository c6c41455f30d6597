"""Find a workbook's sheet of times, and read it."""

from dataclasses import replace
from itertools import islice

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.checks import MAX_JOBS
from gpu_hgsa.model.wording import flag_of
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.values import refuse_uncalculated
from gpu_hgsa.readers.formats.workbooks.book import Workbook, cell_address
from gpu_hgsa.readers.headings.lookup import headed
from gpu_hgsa.readers.layouts.detection import read_grid
from gpu_hgsa.readers.layouts.extras import Extra, blaming, flag_with, is_fact
from gpu_hgsa.readers.layouts.findings import LEFT_OUT, Findings
from gpu_hgsa.readers.layouts.length import refuse_too_many_jobs
from gpu_hgsa.readers.layouts.sheets import likeliest_sheet, refuse_other_shops, side_table_in
from gpu_hgsa.readers.reading import Reading, pick
from gpu_hgsa.readers.reading.planning import PLANT_TABLES

_SAMPLE_ROWS = 100


def read_workbook(workbook: Workbook, reading: Reading) -> Findings:
    names = workbook.names
    side_sheets = _side_sheets(workbook, reading)
    aside = [extra.label for extra in side_sheets.values()]
    unwanted = [names[at] for name in reading.planning.ignore for at in headed(name, names)]
    if reading.sheet is None:
        candidates = [x for x in workbook.visible if x not in aside + unwanted] or workbook.visible
    else:
        candidates = [names[pick(reading.sheet, names, "--sheet")]]

    tops = {name: top for name in candidates if (top := _top(workbook, name))}
    tables = _with_numbers(tops)
    chosen = likeliest_sheet({name: tops[name] for name in tables})
    if reading.sheet is None:
        refuse_other_shops(chosen, tops | {x: top for x in aside if (top := _top(workbook, x))})
    if len(tables) > 1:
        reading.warn(
            f"Several sheets hold numbers, and {chosen!r} was read. "
            f"If that is right, give {flag_with('sheet', chosen)}."
        )
    for name in names:
        if name != chosen and name not in aside:
            reading.ignore(f"sheet {name}")
            option = side_table_in(name, tops[name]) if name in tops else None
            if option and getattr(reading.planning, option) is None:
                flag = flag_with(option.replace("_", "-"), name)
                reading.warn(f"The sheet {name!r} was left out. To use it, give {flag}.")
    try:
        with blaming(f"sheet {chosen!r}"):
            found = _read_sheet(workbook, chosen, reading)
    except InputError as error:
        raise InputError(
            f"{error}{' For another sheet, use --sheet.' * (len(tables) > 1)}"
        ) from None
    return replace(found, sheet=chosen, sheet_names=names, side_sheets=side_sheets)


def _read_sheet(workbook: Workbook, name: str, reading: Reading) -> Findings:
    if len(rows := workbook.rows(name)) > MAX_JOBS:
        refuse_too_many_jobs(row for row in rows if row.count("") < len(row))
    grid = Grid.of(rows, cell_address)
    found = read_grid(grid, reading)
    left_out = [label for label, use in found.columns.items() if use == LEFT_OUT]
    unused = {x for x in left_out if x in reading.planning.ignore or not is_fact(x, reading)}
    reading.warnings.extend(workbook.warnings(name, grid, unused))
    return found


def _with_numbers(tops: dict[str, Grid]) -> list[str]:
    counts = {name: int(top.is_number.sum()) for name, top in tops.items()}
    if not any(counts.values()):
        for top in tops.values():
            refuse_uncalculated(top)
        raise InputError("There are no times in the sheets read. Pick another with --sheet.")
    # A cover sheet may hold a number or two; a table holds more.
    return [name for name in tops if counts[name] >= min(4, max(counts.values()))]


def _side_sheets(workbook: Workbook, reading: Reading) -> dict[str, Extra]:
    """Those that options such as --setups name."""
    found, numbers = {}, [str(number + 1) for number in range(len(workbook.names))]
    choices = {name.strip().casefold() for name in [*workbook.names, *numbers]}
    for option in "job_data", "setups", *PLANT_TABLES:
        given = getattr(reading.planning, option)
        if isinstance(given, str | int) and str(given).strip().casefold() in choices:
            name = workbook.names[pick(given, workbook.names, flag_of(option))]
            if not (grid := workbook.grid(name)):
                raise InputError(f"The sheet {name!r} is empty. Name another.")
            reading.warnings.extend(workbook.warnings(name, grid, set()))
            found[option] = Extra(name, grid, origin=f"{reading.origin}: sheet {name!r}")
    return found


def _top(workbook: Workbook, name: str) -> Grid | None:
    filled = (
        (at, row) for at, row in enumerate(workbook.rows(name), 1) if row.count("") < len(row)
    )
    top = dict(islice(filled, _SAMPLE_ROWS))
    return Grid.of(list(top.values()), cell_address, list(top)) if top else None
