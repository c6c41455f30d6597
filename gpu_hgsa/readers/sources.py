"""Find out what a source is, and hand it to the reader of that format."""

import os
import re
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.wording import counted, wrong_argument
from gpu_hgsa.readers import taillard
from gpu_hgsa.readers.formats.frame_kinds import is_frame
from gpu_hgsa.readers.layouts.extras import Extra, blaming
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.planning import Account, built
from gpu_hgsa.readers.reading import Reading
from gpu_hgsa.readers.reading.planning import Planning, names_in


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
    """Read a path, "-" (standard input), "ta001" to "ta120", or a DataFrame.

    The other options are those of `Planning`. The instance's `ignored` and `warnings` say what
    was left out or assumed.
    """
    if not isinstance(strict, bool | np.bool_):
        raise wrong_argument("strict", "True or False", strict)
    if is_frame(source):
        label, name = "DataFrame", ""
    elif isinstance(source, str | os.PathLike):
        label = "standard input" if source == "-" else os.fsdecode(source)
        name = Path(label).stem
    else:
        raise InputError(
            f"The source can't be a {type(source).__name__}. Give a path, '-', a name such as "
            "'ta001' or a DataFrame. For an array of times, use Instance(times)."
        )
    chosen = names_in("--columns", columns)
    reading = Reading(instance, sheet, chosen, jobs_in, encoding, Planning(**planning), label)
    with blaming(label):
        found = _read_source(source, reading)
    name = found.instance.name or f"{name} {found.part}".strip()
    reading = replace(reading, origin=label + f": sheet {found.sheet!r}" * bool(found.sheet))
    job_data, setups = (_side_table(x, found, reading) for x in ("job_data", "setups"))
    result, account = built(found, job_data, setups, reading)
    ignored, warnings = (dict.fromkeys(x) for x in (reading.ignored, reading.warnings))
    result = replace(result, name=name, ignored=tuple(ignored), warnings=tuple(warnings))
    if strict:
        refuse_doubts(result, label)
    return result, account


def refuse_doubts(instance: Instance, label: str) -> None:
    if warnings := instance.warnings:
        doubts = counted(len(warnings), "warning")
        raise InputError(f"{label}: --strict stops at {doubts}. {' '.join(warnings)}")


def _side_table(option: str, found: Findings, reading: Reading) -> Extra | None:
    if getattr(reading.planning, option) is None or option in found.side_sheets:
        return found.side_sheets.get(option)
    from gpu_hgsa.readers.formats.side_tables import open_side_table

    return open_side_table(option, found, reading)


def _read_source(source: Any, reading: Reading) -> Findings:
    """The readers of files take longer to load than a small instance takes to solve."""
    name = "" if is_frame(source) else os.fsdecode(source)
    if re.fullmatch(r"ta\d{1,4}", name, re.IGNORECASE) and not Path(name).is_file():
        options = "instance", "sheet", "columns", "jobs_in", "encoding"
        reading.refuse(*options, source="a built-in instance")
        return Findings(taillard.generate(name))
    from gpu_hgsa.readers.formats.detection import read_bytes
    from gpu_hgsa.readers.formats.frames import read_frame
    from gpu_hgsa.readers.formats.raw import load

    if is_frame(source):
        return read_frame(source, reading)
    return read_bytes(load(None if source == "-" else Path(name)), reading)
