"""Schedule files and charts. The libraries behind them are slow to load, so they load on use."""

import json
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.paths import check_paths, checked_suffix, writing
from gpu_hgsa.writers.schedules.front import front
from gpu_hgsa.writers.schedules.table import Table
from gpu_hgsa.writers.schedules.text_files import records, write_csv, write_json, write_table

__all__ = [
    "PICTURE_SUFFIXES",
    "SCHEDULE_SUFFIXES",
    "check_paths",
    "write_convergence",
    "write_front",
    "write_gantt",
    "write_schedule",
    "write_throughput",
]

SCHEDULE_SUFFIXES = (".csv", ".xlsx", ".json")
PICTURE_SUFFIXES = (".png", ".svg", ".pdf")


def write_schedule(path: Path, schedule: Schedule, summary: Mapping[str, Any]) -> None:
    """Writes every operation, and as much of `summary` as the format has a place for."""
    suffix = checked_suffix(path, SCHEDULE_SUFFIXES)
    with writing(path) as temporary:
        if suffix == ".csv":
            write_csv(temporary, schedule)
        elif suffix == ".json":
            write_json(temporary, schedule, summary)
        else:
            from gpu_hgsa.writers.schedules.workbook import write_workbook

            write_workbook(temporary, schedule, summary)


def write_gantt(path: Path, schedule: Schedule) -> None:
    suffix = checked_suffix(path, PICTURE_SUFFIXES)
    with writing(path) as temporary:
        from gpu_hgsa.writers.charts.gantt import draw_gantt, gantt_inches
        from gpu_hgsa.writers.charts.picture import picture

        with picture(temporary, suffix) as figure:
            figure.set_size_inches(gantt_inches(schedule))
            # The lettering lies outside the axes, and saving makes room for it.
            draw_gantt(figure.add_axes((0, 0, 1, 1)), schedule)


def write_convergence(path: Path, answer: Answer) -> None:
    suffix = checked_suffix(path, PICTURE_SUFFIXES)
    with writing(path) as temporary:
        from gpu_hgsa.writers.charts.convergence import CONVERGENCE_INCHES, draw_convergence
        from gpu_hgsa.writers.charts.picture import picture

        with picture(temporary, suffix) as figure:
            figure.set_size_inches(CONVERGENCE_INCHES)
            draw_convergence(figure.add_subplot(), answer)


def write_front(path: Path, answer: Answer) -> None:
    if path.suffix.lower() not in PICTURE_SUFFIXES:
        return _write_rows(path, "Front", front(answer))
    with writing(path) as temporary:
        from gpu_hgsa.writers.charts.convergence import CONVERGENCE_INCHES
        from gpu_hgsa.writers.charts.front import draw_front
        from gpu_hgsa.writers.charts.picture import picture

        with picture(temporary, path.suffix.lower()) as figure:
            figure.set_size_inches(CONVERGENCE_INCHES)
            return draw_front(figure.add_subplot(), answer)


def _write_rows(path: Path, title: str, table: Table) -> None:
    suffix = checked_suffix(path, SCHEDULE_SUFFIXES)
    with writing(path) as temporary:
        if suffix == ".csv":
            write_table(temporary, table)
        elif suffix == ".json":
            temporary.write_text(json.dumps(records(table), indent=2) + "\n", "utf-8")
        else:
            from gpu_hgsa.writers.schedules.workbook import write_sheets
            from gpu_hgsa.writers.schedules.workbook.sheet import table_sheet

            write_sheets(temporary, [table_sheet(title, table)])


def write_throughput(
    path: Path, rows: Sequence[Mapping[str, Any]], measures: Mapping[str, str]
) -> None:
    suffix = checked_suffix(path, PICTURE_SUFFIXES)
    with writing(path) as temporary:
        from gpu_hgsa.writers.charts.picture import picture
        from gpu_hgsa.writers.charts.throughput import draw_throughput

        with picture(temporary, suffix) as figure:
            draw_throughput(figure, rows, measures)
