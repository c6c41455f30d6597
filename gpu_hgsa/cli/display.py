"""Messages for people. Names are printed as plain text, never as markup."""

import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.wording import counted, listing, refuse_doubts, shorten
from gpu_hgsa.readers.layouts.planning import Account
from gpu_hgsa.writers.description import described
from gpu_hgsa.writers.names import visible

_MOST_MACHINES = 12


def complain(kind: str, message: str) -> None:
    print(f"{kind}: {visible(message)}", file=sys.stderr, flush=True)


def show_what_was_read(instance: Instance, account: Account, as_json: bool) -> None:
    """This comes before the search, so that a misreading costs nobody an hour."""
    if not as_json:
        labelled("Read", described(instance, account.remarks))
    for warning in instance.warnings:
        complain("warning", warning)


def show_doubts(doubts: Sequence[str], *, strict: bool) -> None:
    if strict:
        refuse_doubts(doubts)
    for doubt in doubts:
        complain("warning", doubt)


def show_preview(instance: Instance, account: Account, facts: Mapping[str, Any]) -> None:
    labelled("Read", described(replace(instance, ignored=()), account.remarks))
    labelled("Unit", facts["unit"] or "none stated, so results count in that of the times")
    labelled("Left out", listing(instance.ignored, 100) or "nothing")
    if account.columns:
        show_table([["Column", "Read as"], *map(list, account.columns.items())])
    if plant := facts.get("plant"):
        keys = [key for key in plant[0] if any(row[key] is not None for row in plant)]
        show_table([keys, *([_cell(row[key]) for key in keys] for row in plant)], 100)
    if tariff := facts.get("tariff"):
        show_table([["hours", "price"], *([x["hours"], number(x["price"])] for x in tariff)], 100)
    jobs = facts["first_jobs"]
    keys, machines = (
        [key for key in jobs[0] if key not in ("times", "steps")],
        list(jobs[0]["times"]),
    )
    shown = machines[:_MOST_MACHINES]
    rows = [[*(job[key] for key in keys), *(job["times"][x] for x in shown)] for job in jobs]
    show_table([[*keys, *shown], *([_cell(value) for value in row] for row in rows)])
    if steps := jobs[0].get("steps"):
        keys = [key for key in steps[0] if any(row[key] is not None for row in steps)]
        show_table([keys, *([_cell(row[key]) for key in keys] for row in steps)])
    hidden = (instance.jobs - len(jobs), "more job"), (len(machines) - len(shown), "more machine")
    if more := [counted(*each) for each in hidden if each[0]]:
        print("… and", ", ".join(more), flush=True)


def show_table(rows: list[list[str]], widest: int = 50) -> None:
    texts = [[visible(shorten(text, widest)).replace("\n", "\\n") for text in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    print()
    for row in texts:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def _cell(value: str | float | list[dict[str, float]] | None) -> str:
    if isinstance(value, list):  # a route
        return " → ".join(" or ".join(f"{x} ({number(step[x])})" for x in step) for step in value)
    if isinstance(value, str):
        return re.sub(r"^([\d-]{10})T(\d\d:\d\d)(:00)?", r"\1 \2", value)
    return "-" if value is None else number(value)


def number(value: float) -> str:
    return str(value) if isinstance(value, int) else f"{value:.12g}"


def labelled(label: str, text: str) -> None:
    print(f"{label:<10}", visible(text).replace("\n", "\\n"), flush=True)
