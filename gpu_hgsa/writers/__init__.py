"""Schedule files and charts. The libraries behind them are slow to load, so they load on use."""

import json
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.writers.paths import check_paths, checked_suffix, writing
from gpu_hgsa.writers.schedules.curves import convergence, front
from gpu_hgsa.writers.schedules.table import Table
from gpu_hgsa.writers.schedules.text_files import records, write_csv, write_json, write_table
from gpu_hgsa.writers.view import WHOLE, View

__all__ = [
    "CURVE_SUFFIXES",
    "DISPATCH_SUFFIXES",
    "GANTT_SUFFIXES",
    "PICTURE_SUFFIXES",
    "SCHEDULE_SUFFIXES",
    "check_paths",
    "write_convergence",
    "write_dispatch",
    "write_front",
    "write_gantt",
    "write_schedule",
    "write_throughput",
]

SCHEDULE_SUFFIXES = (".csv", ".xlsx", ".json")
PICTURE_SUFFIXES = (".png", ".svg", ".pdf")
GANTT_SUFFIXES = (".html", *PICTURE_SUFFIXES)
DISPATCH_SUFFIXES = (".pdf", ".xlsx")
CURVE_SUFFIXES = SCHEDULE_SUFFIXES + PICTURE_SUFFIXES  # as rows, or as a chart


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


def write_gantt(path: Path, schedule: Schedule, view: View = WHOLE) -> None:
    suffix = checked_suffix(path, GANTT_SUFFIXES)
    with writing(path) as temporary:
        if suffix == ".html":
            from gpu_hgsa.writers.page import page_of

            temporary.write_bytes(page_of(schedule, view).encode())
            return
        from gpu_hgsa.writers.charts.gantt import draw_gantt, gantt_inches
        from gpu_hgsa.writers.charts.picture import picture
        from gpu_hgsa.writers.charts.scene import Scene

        with picture(temporary, suffix) as figure:
            figure.set_size_inches(gantt_inches(scene := Scene.of(schedule, view)))
            # The lettering lies outside the axes, and saving makes room for it.
            draw_gantt(figure.add_axes((0, 0, 1, 1)), scene)


def write_dispatch(path: Path, schedule: Schedule, view: View = WHOLE) -> None:
    from gpu_hgsa.writers.schedules.dispatch import dispatch_lists, title_of_lists

    suffix, lists = checked_suffix(path, DISPATCH_SUFFIXES), dispatch_lists(schedule, view)
    with writing(path) as temporary:
        if suffix == ".pdf":
            from gpu_hgsa.writers.schedules.printed_lists import write_printed_lists

            write_printed_lists(temporary, lists, title_of_lists(schedule))
        else:
            from gpu_hgsa.writers.schedules.workbook import write_sheets
            from gpu_hgsa.writers.schedules.workbook.contents import list_sheets

            write_sheets(temporary, list_sheets(lists))


def write_convergence(path: Path, answer: Answer) -> None:
    if path.suffix.lower() not in PICTURE_SUFFIXES:
        return _write_rows(path, "Convergence", convergence(answer))
    from gpu_hgsa.writers.charts.convergence import draw_convergence

    return _write_curve(path, draw_convergence, answer)


def write_front(path: Path, answer: Answer) -> None:
    if path.suffix.lower() not in PICTURE_SUFFIXES:
        return _write_rows(path, "Front", front(answer))
    from gpu_hgsa.writers.charts.front import draw_front

    return _write_curve(path, draw_front, answer)


def _write_curve(path: Path, draw: Callable[[Any, Answer], None], answer: Answer) -> None:
    from gpu_hgsa.writers.charts.picture import CURVE_INCHES, picture

    with writing(path) as temporary, picture(temporary, path.suffix.lower()) as figure:
        figure.set_size_inches(CURVE_INCHES)
        draw(figure.add_subplot(), answer)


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
