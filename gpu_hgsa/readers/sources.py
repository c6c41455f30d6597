"""Find out what a source is, and hand it to the reader of that format."""

import io
import os
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.wording import refuse_doubts, wrong_argument
from gpu_hgsa.readers import taillard
from gpu_hgsa.readers.formats.source_kinds import is_frame, is_in_memory, label_of
from gpu_hgsa.readers.layouts.extras import Extra, blaming
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.planning import Account, built
from gpu_hgsa.readers.layouts.planning.units import Units
from gpu_hgsa.readers.reading import Reading
from gpu_hgsa.readers.reading.planning import PLANT_TABLES, Planning, names_in

if TYPE_CHECKING:
    from gpu_hgsa.readers.plant.table import Table


def read(source: Any, **options: Any) -> Instance:
    return read_and_explain(source, **options)[0]


def read_and_explain(
    source: Any,
    *,
    instance: str | int | None = None,
    sheet: str | int | None = None,
    columns: Sequence[str] | None = None,
    jobs_in: str | None = None,
    encoding: str | None = None,
    strict: bool = False,
    **planning: Any,
) -> tuple[Instance, Account]:
    """Read a path, "-" (standard input), "ta001" to "ta120", a DataFrame, a dict, or bytes.

    The other options are those of `Planning`. The instance's `ignored` and `warnings` say what
    was left out or assumed.
    """
    if not isinstance(strict, bool | np.bool_):
        raise wrong_argument("strict", "True or False", strict)
    if is_frame(source):
        label, name = "DataFrame", ""
    elif isinstance(source, Mapping):
        label, name = "The dict", ""
    elif isinstance(source, str | os.PathLike):
        label = "standard input" if source == "-" else os.fsdecode(source)
        name = Path(label).stem
    elif is_in_memory(source):
        label = label_of(source)
        name = Path(label).stem if Path(label).suffix else ""
    else:
        raise InputError(
            f"The source can't be a {type(source).__name__}. Give a path, a name such as 'ta001', "
            "a DataFrame, a dict, bytes or an open file. For an array, use Instance(times)."
        )
    chosen = names_in("--columns", columns)
    reading = Reading(instance, sheet, chosen, jobs_in, encoding, Planning(**planning), label)
    result, account = (_read_built_in if _is_built_in(source) else _read_any)(source, name, reading)
    ignored, warnings = (dict.fromkeys(x) for x in (reading.ignored, reading.warnings))
    result = replace(result, ignored=tuple(ignored), warnings=tuple(warnings))
    if strict:
        refuse_doubts(result.warnings, label)
    return result, account


def _is_built_in(source: Any) -> bool:
    name = os.fsdecode(source) if isinstance(source, str | os.PathLike) else ""
    return bool(re.fullmatch(r"ta\d{1,4}", name, re.IGNORECASE)) and not Path(name).is_file()


def _read_built_in(source: Any, name: str, reading: Reading) -> tuple[Instance, Account]:
    with blaming(reading.origin):
        options = "instance", "sheet", "columns", "jobs_in", "encoding"
        reading.refuse(*options, source="a built-in instance")
        found = Findings(taillard.generate(os.fsdecode(source)))
    return _with_planning(found, name, reading)


def _read_any(source: Any, name: str, reading: Reading) -> tuple[Instance, Account]:
    """These readers take longer to load than a small instance takes to solve."""
    from gpu_hgsa.readers.plant import sources as plants

    if plants.holds_tables(source):
        tables = plants.from_mapping(source, reading)
    elif isinstance(source, str | os.PathLike) and os.path.isdir(source):  # noqa: PTH112 (it never raises)
        tables = plants.from_folder(Path(reading.origin), reading)
    else:
        try:
            with blaming(reading.origin):
                found = _find_times(source, replace(reading, look_for_plant=plants.look_in_list))
            return _with_planning(found, name, reading)
        except plants.PlantFound as plant:
            (tables,) = plant.args
    from gpu_hgsa.readers.plant.assembly import read_plant

    for option, title in PLANT_TABLES.items():
        given = getattr(reading.planning, option)
        if given is not None and not (title in tables and str(given).casefold() == option):
            tables[title] = _plant_table(option, None, reading)
    instance, account = read_plant(tables, reading)
    return replace(instance, name=name), account


def _find_times(source: Any, reading: Reading) -> Findings:
    """The content decides the format: suffixes are often wrong, and a pipe has none."""
    from gpu_hgsa.readers.formats.detection import read_text
    from gpu_hgsa.readers.formats.frames import read_frame
    from gpu_hgsa.readers.formats.json_values import as_json
    from gpu_hgsa.readers.formats.raw import load
    from gpu_hgsa.readers.formats.workbooks import read_workbook
    from gpu_hgsa.readers.formats.workbooks.book import Workbook, is_workbook
    from gpu_hgsa.readers.plant.sources import look_in_json, look_in_workbook

    if is_frame(source):
        return read_frame(source, reading)
    if isinstance(source, Mapping | io.TextIOBase):
        reading.refuse("encoding", source="what is text already")
    if isinstance(source, Mapping):
        source = as_json(source).encode()
    elif isinstance(source, str | os.PathLike):
        source = None if source == "-" else Path(os.fsdecode(source))
    if not is_workbook(data := load(source)):
        look_in_json(data, reading)
        return read_text(data, reading)
    reading.refuse("encoding", source="a workbook")
    look_in_workbook(book := Workbook(data), reading)
    return read_workbook(book, reading)


def _with_planning(found: Findings, name: str, reading: Reading) -> tuple[Instance, Account]:
    sheet = f": sheet {found.sheet!r}" * bool(found.sheet)
    reading = replace(reading, origin=reading.origin + sheet)
    job_data, setups = (_side_table(x, found, reading) for x in ("job_data", "setups"))
    if all(getattr(reading.planning, option) is None for option in PLANT_TABLES):
        result, account = built(found, job_data, setups, reading)
    else:
        result, account = _with_plant_tables(
            found, partial(built, found, job_data, setups), reading
        )
    return replace(result, name=found.instance.name or f"{name} {found.part}".strip()), account


def _with_plant_tables(
    found: Findings, build: Callable[[Reading], tuple[Instance, Account]], reading: Reading
) -> tuple[Instance, Account]:
    from gpu_hgsa.readers.plant.assembly import uses_of
    from gpu_hgsa.readers.plant.beside_times import built_with
    from gpu_hgsa.readers.plant.progress import with_progress

    tables = {
        title: _plant_table(option, found, reading).known_as([title], [], {})
        for option, title in PLANT_TABLES.items()
        if getattr(reading.planning, option) is not None
    }
    instance, account = built_with(
        tables.get("Machines"), tables.get("Tariff"), found, build, reading
    )
    if progress := tables.get("Progress"):
        instance = with_progress(instance, progress, Units.of(found, reading), reading, [])
    return instance, replace(account, columns=account.columns | uses_of(tables, reading))


def _plant_table(option: str, found: Findings | None, reading: Reading) -> "Table":
    from gpu_hgsa.readers.plant.table import Table

    extra = _side_table(option, found, reading)
    assert extra is not None
    table = Table.of(PLANT_TABLES[option], extra.origin or reading.origin, extra.body, True)
    if not table and option != "progress":
        raise InputError(f"{table.origin}: It has no rows below its headings. Check the file.")
    return table


def _side_table(option: str, found: Findings | None, reading: Reading) -> Extra | None:
    sheets = found.side_sheets if found else {}
    if getattr(reading.planning, option) is None or option in sheets:
        return sheets.get(option)
    from gpu_hgsa.readers.formats.side_tables import open_side_table

    return open_side_table(option, found, reading)
