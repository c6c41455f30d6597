"""Open the table that an option such as --setups names: a sheet, a key, a file or a DataFrame."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import listing, wrong_argument
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.formats.delimited import split_text
from gpu_hgsa.readers.formats.frames import frame_as_table
from gpu_hgsa.readers.formats.json_values import (
    as_json,
    as_stack,
    as_table,
    looks_like_json,
    parse_json,
)
from gpu_hgsa.readers.formats.raw import decode, load
from gpu_hgsa.readers.formats.source_kinds import is_frame, is_in_memory, label_of
from gpu_hgsa.readers.formats.workbooks.book import Workbook, is_workbook
from gpu_hgsa.readers.headings.vocabulary import fact_of
from gpu_hgsa.readers.layouts.extras import Extra, blaming
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.sheets import side_table_in
from gpu_hgsa.readers.reading import Reading


def open_side_table(option: str, found: Findings | None, reading: Reading) -> Extra:
    """What the source itself holds wins over a file."""
    given, flag = getattr(reading.planning, option), "--" + option.replace("_", "-")
    if is_frame(given):
        with blaming(origin := f"The DataFrame of {option}"):
            return Extra(option, frame_as_table(given), origin=origin)
    if isinstance(given, list | Mapping):
        with blaming(origin := f"The table of {option}"):
            return Extra(option, _read_text(as_json(given), Reading()), origin=origin)
    if is_in_memory(given):
        return _read_file(given, label_of(given), option, reading)
    if not isinstance(given, str | os.PathLike):
        raise wrong_argument(flag, "a file, a sheet's name or a DataFrame", given)
    name = os.fsdecode(given)
    for extra in found.extras if found else ():
        if extra.label.casefold() == name.casefold() and not extra.number:
            return extra
    if not os.path.lexists(name):
        titles = found.sheet_names if found else ()
        sheets = f" or sheet. The sheets are {listing(titles)}"
        raise InputError(
            f"{flag} {name}: There is no such file{sheets * bool(titles)}. Check the name."
        )
    return _read_file(Path(name), name, option, reading)


def _read_file(source: Any, name: str, option: str, reading: Reading) -> Extra:
    own, origin, title = Reading(), name, Path(name).stem
    with blaming(name):
        data = load(source)
        if is_workbook(data):
            sheet, grid = _likeliest_sheet(Workbook(data), option, own)
            origin += f": sheet {sheet!r}"
            title = sheet if fact_of(sheet) else title
        else:
            grid = _read_text(decoded(data, reading, own), own)
    for warning in own.warnings:
        reading.warn(f"{name}: {warning}")
    return Extra(title, grid, origin=origin)


def decoded(data: bytes, reading: Reading, own: Reading) -> str:
    """--encoding holds for every file that isn't Unicode."""
    text = decode(data, own)
    if not (own.warnings and reading.encoding):
        return text
    own.warnings.clear()
    return decode(data, Reading(encoding=reading.encoding))


def _read_text(text: str, own: Reading) -> Grid:
    if not text.strip():
        raise InputError("It is empty. Check the export, or leave it out.")
    if not looks_like_json(text):
        return split_text(text, own, is_wordy=True)
    try:
        return as_table(as_stack(parse_json(text))).trimmed()
    except RecursionError:
        raise InputError("The JSON is nested too deeply. Give a record for each row.") from None


def _likeliest_sheet(workbook: Workbook, option: str, own: Reading) -> tuple[str, Grid]:
    grids = {name: grid for name in workbook.visible if (grid := workbook.grid(name))}
    if not grids:
        raise InputError("Its sheets are empty. Check the file.")
    fitting = [
        name
        for name, grid in grids.items()
        if option in (name.casefold(), side_table_in(name, grid))
    ]
    chosen, *others = fitting or grids
    if others:
        own.warn(f"Several sheets may be meant, and {chosen!r} was read. Put the right one first.")
    own.warnings.extend(workbook.warnings(chosen, grids[chosen], set()))
    return chosen, grids[chosen]
