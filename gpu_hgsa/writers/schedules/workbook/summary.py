"""The sheet of a result's facts."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from gpu_hgsa.model.wording import listing
from gpu_hgsa.writers.schedules.workbook.cells import (
    GENERAL,
    TEXT,
    Styles,
    dates,
    scalar,
    text,
    xml_rows,
)
from gpu_hgsa.writers.schedules.workbook.sheet import Sheet


def summary_sheet(summary: Mapping[str, Any], time_format: str) -> Sheet:
    """`time_format` is that of the schedule's own times."""
    fields = dict(_fields(summary))

    def cell(key: str, styles: Styles) -> str:
        if (
            key in ("begin", "end", "now", "frozen_until", "deadline")
            and "begin" in fields
            and fields[key] != "all"
        ):
            return dates(np.array([fields[key]], "datetime64[ms]"), time_format, styles)[0]
        return scalar(fields[key], styles)

    def as_xml(styles: Styles) -> Iterator[str]:
        return xml_rows(["{}", "{}"], ((text(key, styles), cell(key, styles)) for key in fields))

    widths = max([10, *map(len, fields)]) + 2, 60
    return Sheet("Summary", ("field", "value"), widths, (TEXT, GENERAL), len(fields), as_xml)


def _fields(summary: Mapping[str, Any]) -> Iterator[tuple[str, str | float]]:
    for key, value in summary.items():
        if key == "late_jobs":
            yield key, f"{len(value):,}: {listing(value, 10)}" if value else "none"
        elif key == "values" and len(value) > 1:
            yield from (
                (f"value of {name}", each) for name, each in value.items() if each is not None
            )
        elif key == "parallel":
            stages = zip(summary["machine_names"], value, strict=True)
            yield key, ", ".join(f"{name}={count}" for name, count in stages)
        elif key == "unit" and "begin" in summary:
            yield key, f"{value} of {summary.get('time_basis', 'working')} time"
        elif isinstance(value, str | int | float) and key != "time_basis":
            yield key, value
        if key == "optimal":  # a doubt about the input is one about the proof
            yield from ((f"warning {x}", y) for x, y in enumerate(summary.get("warnings", ()), 1))
    if (objective := summary.get("objective", "makespan")) != "makespan":
        yield "note", f"The bound, the gap and optimal refer to the {objective.split(',')[0]}."
