"""Schedules as CSV and JSON."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.names import visible
from gpu_hgsa.writers.schedules.operations import column_names, operations

# Where a spreadsheet could see a formula or a sum of money begin. One that is set to split at
# semicolons or tabs also starts a cell after those, and pays no heed to our quotes.
_FORMULA_START = re.compile(r"""(?:^|(?<=[;\t\n]))(?=[\s'"]*[=+\-@$\uff1d\uff0b\uff0d\uff20])""")
_NEEDS_QUOTES = re.compile(r'[,;"\t\n]|^\s|\s$')


def write_csv(path: Path, schedule: Schedule) -> None:
    columns = column_names(schedule)
    line = ",".join(["%s"] * len(columns)) + "\r\n"
    # Excel reads UTF-8 only after a byte order mark.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        file.write(line % tuple(columns))
        file.writelines(line % operation for operation in operations(schedule, _csv_field))


def write_json(path: Path, schedule: Schedule, summary: Mapping[str, Any]) -> None:
    """One field or operation a line, and never the whole text in memory."""
    line = "    {" + ", ".join(f'"{column}": %s' for column in column_names(schedule)) + "}"
    lines = (line % operation for operation in operations(schedule, json.dumps))
    with path.open("w", encoding="utf-8", newline="") as file:
        file.write("{\n")
        for key, value in summary.items():
            if key != "operations":
                file.write(f"  {json.dumps(key)}: {json.dumps(value)},\n")
        file.write('  "operations": [\n' + next(lines))
        file.writelines(",\n" + text for text in lines)
        file.write("\n  ]\n}\n")


def _csv_field(name: str) -> str:
    text = _FORMULA_START.sub("'", visible(name))
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text
