"""A batch's runs as a CSV file, from which it resumes."""

import csv
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.formula_guard import guarded
from gpu_hgsa.writers.names import visible
from gpu_hgsa.writers.paths import writing

Row = dict[str, str]

_FORMAT_VERSION = "1"
_MEANS = "value", "gap_percent", "proved_gap_percent", "seconds"
_COLUMNS = (
    *("source", "instance", "jobs", "machines", "shop", "objective", "seed", "value", "makespan"),
    *("best_known", "gap_percent", "lower_bound", "proved_gap_percent", "optimal", "seconds"),
    *("time_limit", "generations", "stopped", "preset", "backend", "device", "run"),
    "format_version",
)


class RunTable:
    """It keeps the rows of other batches, and any columns that were added."""

    def __init__(self, path: Path | None) -> None:
        self._path, self._columns = path, [*_COLUMNS]
        self._all = self._read(path) if path and path.exists() and path.stat().st_size else []
        self.rows = {row["run"]: row for row in self._all}

    def add(self, facts: Mapping[str, Any]) -> None:
        row = {key: _cell(facts[key]) for key in _COLUMNS} | {"format_version": _FORMAT_VERSION}
        self._all.append(row)
        self.rows[row["run"]] = row
        if self._path:
            with (
                writing(self._path) as path,
                path.open("w", encoding="utf-8-sig", newline="") as file,
            ):
                (writer := csv.DictWriter(file, self._columns)).writeheader()
                writer.writerows(self._all)

    def _read(self, path: Path) -> list[Row]:
        cure = "It is left as it is: give --table another name."
        try:
            with path.open(encoding="utf-8-sig", newline="") as file:
                rows = [*(reader := csv.DictReader(file, restval="", skipinitialspace=True))]
        except (OSError, UnicodeError, csv.Error):
            raise InputError(f"{path} can't be read as a batch's table. {cure}") from None
        self._columns = [*(reader.fieldnames or ())]
        if not {*_COLUMNS} <= {*self._columns} or len({*self._columns}) < len(self._columns):
            raise InputError(
                f"{path} hasn't the columns of a batch's table, with commas between them. {cure}"
            )
        filled = {number: row for number, row in enumerate(rows, 2) if any(row.values())}
        for number, row in filled.items():
            if not _is_sound(row):
                raise InputError(
                    f"{path}: Row {number} is damaged, or from a newer gpu-hgsa. Delete it to run "
                    "it again."
                )
        return [*filled.values()]


def _is_sound(row: Row) -> bool:
    try:
        total = int(row["jobs"]) + int(row["machines"]) + sum(float(row[x] or 0) for x in _MEANS)
    except ValueError:
        return False
    return math.isfinite(total) and None not in row and row["format_version"] == _FORMAT_VERSION


def _cell(value: Any) -> str:
    if isinstance(value, str):
        return guarded(visible(value))
    return (
        "" if value is None else f"{value:.12g}" if isinstance(value, float) else str(value).lower()
    )
