"""Finds a plant's tables: in a workbook, a folder or a dict, or all in one list."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.formats.delimited import split_text
from gpu_hgsa.readers.formats.frames import frame_as_table
from gpu_hgsa.readers.formats.json_values import as_json, as_table, looks_like_json, parse_json
from gpu_hgsa.readers.formats.raw import decode, load
from gpu_hgsa.readers.formats.side_tables import decoded
from gpu_hgsa.readers.formats.source_kinds import is_frame
from gpu_hgsa.readers.formats.workbooks.book import Workbook, is_workbook
from gpu_hgsa.readers.headings.lookup import headed
from gpu_hgsa.readers.layouts.extras import blaming
from gpu_hgsa.readers.plant.table import Table, plain_headings
from gpu_hgsa.readers.plant.vocabulary import (
    CALENDAR,
    MACHINES,
    ORDERS,
    ROUTINGS,
    column_headed,
    phrase_of,
    tables_titled,
)
from gpu_hgsa.readers.reading import Reading

Tables = dict[str, Table]
_MOST_COLUMNS = 200  # with more, they are rather jobs
_SUFFIXES = ".csv", ".tsv", ".txt", ".xlsx", ".xls", ".ods"
_OPTIONS_OF_TIMES = (
    "instance",
    "sheet",
    "columns",
    "jobs_in",
    "job_data",
    "setups",
    "parallel",
    "skip_zeros",
)


class PlantFound(Exception):
    """Ends the reading of a source as times. Its argument is the plant's tables."""


def files_in(folder: Path) -> list[Path]:
    """Those that are read."""
    paths = _candidates(folder)
    return [paths[x] for titles in tables_titled(list(paths)).values() for x in titles]


def from_folder(folder: Path, reading: Reading) -> Tables:

    def table_of(name: str, title: str) -> Table | None:
        own = Reading()
        with blaming(origin := str(paths[title])):
            if is_typed := is_workbook(data := load(paths[title])):
                grid = _sheet(book := Workbook(data), book.visible[0], own)
            else:
                text = decoded(data, reading, own)
                grid = split_text(text, own, is_wordy=True) if text.strip() else None
        if grid is None:
            own.warn("It is empty, and was left out. Check the export.")
        reading.warnings.extend(f"{origin}: {warning}" for warning in own.warnings)
        return Table.of(name, origin, grid, is_typed) if grid else None

    paths = _candidates(folder)
    return _required(_tables(list(paths), table_of, reading), "file", list(paths), reading)


def holds_tables(mapping: Any) -> bool:
    """Rather than times, as a JSON file would."""
    return isinstance(mapping, Mapping) and any(
        is_frame(value) or str(key).strip().casefold() == ROUTINGS.casefold()
        for key, value in mapping.items()
    )


def from_mapping(frames: Mapping[Any, Any], reading: Reading) -> Tables:
    """Each table is a DataFrame, a list of records or a dict of columns."""

    def table_of(name: str, title: str) -> Table | None:
        frame = by_title[title]
        with blaming(origin := f"{'DataFrame' if is_frame(frame) else 'Table'} {title!r}"):
            if isinstance(frame, list | Mapping):
                grid = as_table(parse_json(as_json(frame))) if frame else None
                return Table.of(name, origin, grid.trimmed()) if grid else None
            if not is_frame(frame):
                raise InputError(
                    f"It is a {type(frame).__name__}. Give a DataFrame or a list of records."
                )
            is_empty = 0 in getattr(frame, "shape", ())
            return None if is_empty else Table.of(name, origin, frame_as_table(frame), True)

    by_title = {str(title): frame for title, frame in frames.items() if frame is not None}
    return _required(_tables(list(by_title), table_of, reading), "key", list(by_title), reading)


def look_in_json(data: bytes, reading: Reading) -> None:
    """Raises PlantFound if its keys are those of a plant."""
    if re.search(rb'(?i)"routings"\s*:', data) and looks_like_json(text := decode(data, Reading())):
        with suppress(RecursionError):
            if holds_tables(value := parse_json(text)):
                raise PlantFound(from_mapping(value, reading))


def look_in_workbook(book: Workbook, reading: Reading) -> None:
    """Raises PlantFound if its sheets are those of a plant."""
    if options_of_times(reading) or ROUTINGS not in tables_titled(book.visible):
        return
    own = replace(reading, ignored=[], warnings=[])

    def table_of(name: str, title: str) -> Table | None:
        grid = _sheet(book, title, own)
        return Table.of(name, f"{reading.origin}: sheet {title!r}", grid, True) if grid else None

    hidden = [title for title in book.names if title not in book.visible]
    titles = [x for x in book.names if x not in hidden or tables_titled([x])]
    tables = _tables(titles, table_of, own)
    if _are_of_a_plant(tables, {title.strip().casefold() for title in book.visible}):
        reading.ignored.extend(own.ignored)
        reading.warnings.extend(own.warnings)
        raise PlantFound(tables)


def look_in_list(headings: list[str], body: Grid, reading: Reading) -> None:
    """The same for one table of operations, if it says more than a job shop's would."""
    if len(headings) > _MOST_COLUMNS:
        return
    headings = plain_headings(headings)
    own, of_orders = ({column_headed(x, each) for each in headings} for x in (ROUTINGS, ORDERS))
    is_routing = {"order", "step"} <= own and own & {"stage", "machine"} and own & {"run", "rate"}
    by_piece = _names_runs(headings) and bool({"quantity", "setup"} & (own | of_orders))
    has_rules = own & {"wait", "longest wait"} or "after" in of_orders
    if is_routing and (by_piece or has_rules) and not options_of_times(reading):
        raise PlantFound(
            {ROUTINGS: Table(ROUTINGS, reading.origin, body, headings, body, {}, True)}
        )


def options_of_times(reading: Reading) -> list[str]:
    """Those given that say how to read a table of times, which a plant isn't."""
    given = vars(reading) | vars(reading.planning)
    return [x for x in _OPTIONS_OF_TIMES if given[x] is not None and given[x] is not False]


def _candidates(folder: Path) -> dict[str, Path]:
    """By a title that tells them apart."""
    try:
        paths = sorted(x for x in folder.iterdir() if x.suffix.lower() in _SUFFIXES)
    except OSError as error:
        raise InputError(
            f"{folder}: It can't be read ({error.strerror}). Check its rights."
        ) from None
    found: dict[str, Path] = {}
    for path in [path for path in paths if path.name[0] not in ".~"]:
        title = path.stem
        while title in found:
            title += " "
        found[title] = path
    return found


def _sheet(book: Workbook, title: str, reading: Reading) -> Grid | None:
    if grid := book.grid(title):
        reading.warnings.extend(book.warnings(title, grid, set()))
    return grid


def _tables(
    titles: list[str], table_of: Callable[[str, str], Table | None], reading: Reading
) -> Tables:
    unwanted = {titles[at] for name in reading.planning.ignore for at in headed(name, titles)}
    fitting = tables_titled([title for title in titles if title not in unwanted])
    for name, (first, *others) in fitting.items():
        if others:
            raise InputError(
                f"{reading.origin}: Both {first.strip()!r} and {others[0].strip()!r} may be the "
                f"table {name}. Rename one of them."
            )
    used = [title for title, *_ in fitting.values()]
    for title in [title for title in titles if title not in used]:
        reading.ignore(f"table {title}")
    tables = {name: table_of(name, title) for name, (title,) in fitting.items()}
    return {name: table for name, table in tables.items() if table is not None}


def _required(tables: Tables, noun: str, titles: list[str], reading: Reading) -> Tables:
    if ROUTINGS not in tables:
        found = f"It has {listing(titles, 8)}" if titles else "It has none"
        raise InputError(
            f"{reading.origin}: A plant needs a {noun} for its Orders and one for its Routings. "
            f"{found}. For an example, run: gpu-hgsa template plant.xlsx"
        )
    return tables


def _names_runs(headings: list[str]) -> bool:
    """A bare "time" is more likely the whole order's."""
    timed = [x for x in headings if column_headed(ROUTINGS, x) in ("run", "rate")]
    return any(phrase_of(x) not in ("", "time", "duration", "processing time") for x in timed)


def _are_of_a_plant(tables: Tables, titles: set[str]) -> bool:
    """Rather than a table of times, with job data on another sheet."""
    if ROUTINGS not in tables:
        return False
    orders, routings = (
        {column_headed(name, x) for x in tables[name].headings} if name in tables else set()
        for name in (ORDERS, ROUTINGS)
    )
    if {"orders", "routings"} <= titles and routings & {"product", "order", "step"}:
        return True
    is_told = {MACHINES, CALENDAR} & tables.keys() or _names_runs(tables[ROUTINGS].headings)
    by_product = "product" in routings and {"order", "product"} <= orders
    return by_product or bool({"order", "step"} <= routings and is_told)
