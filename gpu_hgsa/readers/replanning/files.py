"""Opens a plan that we wrote: a result's JSON, a CSV file or a workbook."""

import json
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.stored_sequences import check_result_version
from gpu_hgsa.readers.formats.delimited import split_text
from gpu_hgsa.readers.formats.json_values import looks_like_json
from gpu_hgsa.readers.formats.raw import decode, load
from gpu_hgsa.readers.formats.workbooks.book import Workbook, is_workbook
from gpu_hgsa.readers.layouts.extras import blaming
from gpu_hgsa.readers.reading import Reading
from gpu_hgsa.readers.replanning.sheets import plan_in_workbook
from gpu_hgsa.readers.replanning.written import NO_PLAN, WrittenPlan, our_table, table_of_records


def open_plan(path: Path) -> WrittenPlan:
    with blaming(origin := str(path)):
        book = Workbook(data) if is_workbook(data := load(path)) else None
        text = "" if book else decode(data, Reading())
        is_table = text.strip() and not looks_like_json(text)
        grid = split_text(text, Reading(), is_wordy=True) if is_table else None
    if book:
        return plan_in_workbook(origin, book)
    if grid:
        return _with_own_facts(
            WrittenPlan(our_table(origin, grid, "job", "machine", "start", "end"))
        )
    try:
        return plan_in_result(origin, json.loads(text))
    except (ValueError, RecursionError):
        raise InputError(f"{origin} {NO_PLAN}") from None


def plan_in_result(origin: str, result: Any) -> WrittenPlan:
    """As JSON has it."""
    try:
        check_result_version(result, origin)
        if records := result.get("operations"):
            table = table_of_records(origin, records, "job", "machine", "start", "end")
            return WrittenPlan(table, result)
        records = sorted(_queued(result), key=lambda record: record.get("buffer_rank", 0))
        return WrittenPlan(table_of_records(origin, records, "job", "machine"), result)
    except (AttributeError, KeyError, TypeError, IndexError):
        raise InputError(f"{origin} {NO_PLAN}") from None


def _queued(result: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    """What --json prints has only sequences."""
    queues = result.get("queues") or dict.fromkeys(result["machine_names"], result["order"])
    more = {"visit": result.get("queue_steps"), "buffer_rank": result.get("queue_ranks")}
    for machine, jobs in queues.items():
        for turn, job in enumerate(jobs):
            yield {"job": job, "machine": machine} | {
                x: y[machine][turn] for x, y in more.items() if y
            }


def _with_own_facts(plan: WrittenPlan) -> WrittenPlan:
    """A CSV file repeats them in its rows."""
    facts: dict[str, Any] = {"now": plan.table.texts("now")[0]}
    if "lateness" in plan.table:
        lateness = (
            x.startswith(("-", "−")) or not x.strip("0.,") for x in plan.table.texts("lateness")
        )
        facts["late_jobs"] = [
            x for x, in_time in zip(plan.names("job"), lateness, strict=True) if not in_time
        ]
    return WrittenPlan(plan.table, facts)
