"""A plan in a workbook, which may have been edited in any one of its sheets.

No sheet says whether it was. But one that is as we wrote it agrees with itself.
"""

from dataclasses import replace
from itertools import groupby
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers.formats.workbooks.book import Workbook
from gpu_hgsa.readers.layouts.extras import blaming
from gpu_hgsa.readers.plant.table import Table
from gpu_hgsa.readers.replanning.written import NO_PLAN, WrittenPlan, moments_in, our_table

_TIMED = "job", "machine", "start", "end"


def plan_in_workbook(origin: str, book: Workbook) -> WrittenPlan:
    def sheet(title: str, *needed: str) -> Table | None:
        with blaming(origin):
            grid = book.grid(title) if title in book.names else None
        return our_table(f"{origin}: sheet {title!r}", grid, *needed) if grid else None

    if (schedule := sheet("Schedule", *_TIMED)) is None:
        raise InputError(f"{origin} {NO_PLAN}")
    facts: dict[str, Any] = {}
    if summary := sheet("Summary", "field", "value"):
        facts = dict(zip(summary.texts("field"), summary.texts("value"), strict=True))
        facts.pop("late_jobs", None)  # which names only a few
    if (jobs := sheet("Jobs", "job")) and "late" in jobs:
        names = jobs.cells("job").column_texts(0)
        facts["late_jobs"] = [x for x, late in zip(names, jobs.texts("late"), strict=True) if late]
    plan, printed = WrittenPlan(schedule, facts), sheet("Plan", "job")
    queues = sheet("Queues", *_TIMED, "turn")
    if printed and _has_moved_rows(printed, plan):
        if not queues:
            return _in_order(plan, printed)
        cure = "To change a machine's sequence, edit Queues or Schedule."
        plan = replace(
            plan, warnings=[f"{printed.origin}: The order of its rows has no say. {cure}"]
        )
    return _with_queues(plan, WrittenPlan(queues)) if queues else plan


def _has_moved_rows(printed: Table, plan: WrittenPlan) -> bool:
    """They are neither in the schedule's order, which may have been sorted, nor in their own."""
    if printed.cells("job").column_texts(0) == [*dict.fromkeys(plan.names("job"))]:
        return False
    firsts = [at for name, at in printed.columns.items() if name.endswith("start")]
    if not firsts or not all(printed.texts(min(firsts))):
        return False
    starts = moments_in(printed, min(firsts), plan.has_dates).tolist()
    return sorted(starts) != starts


def _in_order(plan: WrittenPlan, printed: Table) -> WrittenPlan:
    _refuse_two_edits(plan, "Plan")
    ranks = {job: rank for rank, job in enumerate(printed.cells("job").column_texts(0))}
    for job in [x for x in plan.names("job") if x not in ranks][:1]:
        raise InputError(f"{printed.origin}: Job {job!r} is missing. Give it its row again.")
    return replace(plan, turns=np.array([ranks[job] for job in plan.names("job")]))


def _with_queues(plan: WrittenPlan, queues: WrittenPlan) -> WrittenPlan:
    rows = _rows_in(queues, plan)
    machines, turns = np.array(queues.names("machine"), object), queues.numbers("turn")
    queues.table.refuse_any(np.isnan(turns), "turn", "is empty. Give it a number.")
    starts, numbers = queues.moments("start"), np.unique(machines, return_inverse=True)[1]
    is_grouped = len([*groupby(machines)]) == len({*machines})
    by_turn = np.lexsort((-starts.astype(float), turns, numbers))  # one moved up takes a taken turn
    by_row = numbers.argsort(kind="stable")
    counts = np.arange(len(turns)) - np.searchsorted(numbers[by_turn], numbers[by_turn]) + 1
    is_numbered = (turns[by_turn] == counts).all() and (not is_grouped or (by_row == by_turn).all())
    if is_numbered and not _overlaps(queues, by_turn):
        return plan
    _refuse_two_edits(plan, "Queues")
    if (starts[rows] != plan.moments("start")).any():
        sequence = starts.argsort(kind="stable")
    else:
        sequence = by_row if is_grouped and _has_left_its_place(plan, rows) else by_turn
    body = plan.table.body.take(np.arange(len(rows)))
    body.cells[:, plan.table.columns["machine"]] = machines[rows]
    return replace(plan, table=replace(plan.table, body=body), turns=sequence.argsort()[rows])


def _has_left_its_place(plan: WrittenPlan, rows: np.ndarray) -> bool:
    """Whether any of the queues' `rows` has, by the machines and starts that they had."""
    machines = np.array(plan.names("machine"))[order := rows.argsort()]
    return len([*groupby(machines)]) > len({*machines}) or _runs_backwards(plan, order)


def _rows_in(queues: WrittenPlan, plan: WrittenPlan) -> np.ndarray:
    """Of each of the `plan`'s operations."""
    column = "step" if "step" in queues.table else "stage"
    own, wanted = ([*zip(x.names("job"), x.names(column), strict=True)] for x in (queues, plan))
    rows = {key: row for row, key in enumerate(own)}
    if len(rows) < len(own) or rows.keys() != set(wanted):
        raise InputError(
            f"{queues.origin} and the sheet 'Schedule' no longer hold the same operations, each "
            "once. Delete the sheet 'Queues', or give it its rows again."
        )
    return np.array([rows[key] for key in wanted])


def _refuse_two_edits(plan: WrittenPlan, other: str) -> None:
    times = plan.moments("end"), plan.moments("start")
    if _overlaps(plan, np.lexsort((*times, np.array(plan.names("machine"))))):
        raise InputError(
            f"{plan.origin} was edited, and so was the sheet {other!r}. Make all changes in one of "
            f"them, or delete {other!r}."
        )


def _overlaps(plan: WrittenPlan, rows: np.ndarray) -> bool:
    """The `rows` come machine by machine, like the next's."""
    return _runs_backwards(plan, rows, "end")


def _runs_backwards(plan: WrittenPlan, rows: np.ndarray, column: str = "start") -> bool:
    machines = np.array(plan.names("machine"))[rows]
    is_early = plan.moments("start")[rows][1:] < plan.moments(column)[rows][:-1]
    return bool((is_early & (machines[1:] == machines[:-1])).any())
