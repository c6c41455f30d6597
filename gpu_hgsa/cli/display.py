"""Results and messages for people. Names are printed as plain text, never as markup."""

import json
import re
import sys
from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from typing import Any

from gpu_hgsa.model.closeness import verdict
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.objectives import MAKESPAN, SETUPS, Objective, ranked
from gpu_hgsa.model.wording import counted, listing, shorten
from gpu_hgsa.readers.layouts.planning import Account
from gpu_hgsa.writers.dates import date_text
from gpu_hgsa.writers.description import described
from gpu_hgsa.writers.names import visible

_MOST_LATE_JOBS = 10
_MOST_MACHINES = 12
_MOST_QUEUED = 60  # operations
_ENDINGS = {
    "interrupted": "stopped by Ctrl-C",
    "terminated": "stopped by a signal",
    "fault": "stopped by a fault",
    "gap": "stopped at the gap asked for",
    "precision": "nothing better exists among the rounded times",
}


def complain(kind: str, message: str) -> None:
    print(f"{kind}: {visible(message)}", file=sys.stderr, flush=True)


def show_what_was_read(instance: Instance, account: Account, as_json: bool) -> None:
    """This comes before the search, so that a misreading costs nobody an hour."""
    if not as_json:
        labelled("Read", described(instance, account.remarks))
    for warning in instance.warnings:
        complain("warning", warning)


def show_preview(instance: Instance, account: Account, facts: Mapping[str, Any]) -> None:
    labelled("Read", described(replace(instance, ignored=()), account.remarks))
    labelled("Unit", facts["unit"] or "none stated, so results count in that of the times")
    labelled("Left out", listing(instance.ignored, 100) or "nothing")
    if account.columns:
        _table([["Column", "Read as"], *map(list, account.columns.items())])
    if plant := facts.get("plant"):
        keys = [key for key in plant[0] if any(row[key] is not None for row in plant)]
        _table([keys, *([_cell(row[key]) for key in keys] for row in plant)], 100)
    jobs = facts["first_jobs"]
    keys, machines = (
        [key for key in jobs[0] if key not in ("times", "steps")],
        list(jobs[0]["times"]),
    )
    shown = machines[:_MOST_MACHINES]
    rows = [[*(job[key] for key in keys), *(job["times"][x] for x in shown)] for job in jobs]
    _table([[*keys, *shown], *([_cell(value) for value in row] for row in rows)])
    if steps := jobs[0].get("steps"):
        keys = [key for key in steps[0] if any(row[key] is not None for row in steps)]
        _table([keys, *([_cell(row[key]) for key in keys] for row in steps)])
    hidden = (instance.jobs - len(jobs), "more job"), (len(machines) - len(shown), "more machine")
    if more := [counted(*each) for each in hidden if each[0]]:
        print("… and", ", ".join(more), flush=True)


def _table(rows: list[list[str]], widest: int = 50) -> None:
    texts = [[visible(shorten(text, widest)).replace("\n", "\\n") for text in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*texts, strict=True)]
    print()
    for row in texts:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def _cell(value: str | float | list[dict[str, float]] | None) -> str:
    if isinstance(value, list):  # a route
        return " → ".join(" or ".join(f"{x} ({_number(step[x])})" for x in step) for step in value)
    if isinstance(value, str):
        return re.sub(r"^([\d-]{10})T(\d\d:\d\d)(:00)?", r"\1 \2", value)
    return "-" if value is None else _number(value)


def show_summary(summary: Mapping[str, Any], doubts: Sequence[str], as_json: bool) -> None:
    """`doubts` are the warnings about the input."""
    if as_json:
        print(json.dumps(summary), flush=True)
        return
    (objective, *others), value = ranked(summary["objective"]), summary["value"]
    optimal = summary["optimal"]
    proved = verdict(value, summary["lower_bound"], optimal=optimal, has_doubts=bool(doubts))
    shop = "" if summary["shop"] == "ordinary" else f" in a {summary['shop']} shop"
    labelled(objective.label.capitalize(), f"{_amount(value, objective, summary)}{shop} ({proved})")
    if optimal and doubts:  # standard error may be out of sight
        more = f" And {counted(len(doubts) - 1, 'more warning')}." * (len(doubts) > 1)
        labelled("Doubt", re.split(r"(?<=\.) (?=[A-Z])", doubts[0])[0] + more)
    values = {SETUPS: summary.get("setup_time"), MAKESPAN: summary["makespan"]}
    for each, own in ({each: summary["values"][each.name] for each in others} | values).items():
        if each is not objective and own is not None:
            labelled(each.label.capitalize(), _amount(own, each, summary))
    if "end" in summary:
        end = summary["end"]
        labelled("Ends", date_text(datetime.fromisoformat(end)) if end else "after the year 9999")
    if "late_jobs" in summary:
        labelled("Late", _late(summary))
    if summary["best_known"]:
        labelled("Best known", f"{summary['best_known']} (gap {summary['gap_percent']:.2f}%)")
    if summary["input_order_value"] is not None:
        labelled("Saving", _saving(summary))
    labelled("Busiest", _busiest(summary))
    if "queues" not in summary:
        labelled("Order", _as_list(summary["order"]))
    elif sum(map(len, summary["queues"].values())) <= _MOST_QUEUED:
        for row, (machine, jobs) in enumerate(summary["queues"].items()):
            labelled("" if row else "Queues", f"{machine}: {_as_list(jobs) or 'idle'}")
    else:
        labelled("Queues", "each machine has its own: see them with --output or --gantt")
    if "backend" in summary:
        labelled("Search", _search(summary))


def _late(summary: Mapping[str, Any]) -> str:
    late = sorted(zip(summary["late_jobs"], summary["late_by"], strict=True), key=lambda x: -x[1])
    if not late:
        return "none"
    named = [f"{shorten(name, 30)} by {_rounded(time)}" for name, time in late[:_MOST_LATE_JOBS]]
    more = f" and {len(late) - len(named):,} more" if len(late) > len(named) else ""
    basis = f"{summary['time_basis']} " if "begin" in summary else ""
    unit = summary["unit"] and f", in {basis}{summary['unit']}"
    return (
        f"{len(late):,} of {counted(summary['jobs'], 'job')}{unit or ''}: {', '.join(named)}{more}"
    )


def _saving(summary: Mapping[str, Any]) -> str:
    objective, own = ranked(summary["objective"])[0], summary["input_order_value"]
    saved = own - summary["value"]
    share = f" ({saved / (own or 1):.1%})" if own or not saved else ""
    what = "" if objective is MAKESPAN else f" of {objective.label}"
    return f"{_amount(saved, objective, summary)}{share}{what} over the input's own order"


def _busiest(summary: Mapping[str, Any]) -> str:
    counts = summary.get("parallel", [1] * summary["machines"])
    stages = zip(summary["utilisation"], summary["machine_names"], counts, strict=True)
    share, name, count = max(stages)
    noun = ("stage " if max(counts) > 1 else "machine ") * name.isdecimal()
    verb = "working" if count == 1 else f"its {count} machines working"
    return f"{noun}{name}, {verb} {share:.0%} of the time"


def _search(summary: Mapping[str, Any]) -> str:
    parts = [f"{summary['seconds']:.2f} s on {summary['backend']} ({summary['device']})"]
    if "ranks" in summary:
        parts.append(counted(summary["ranks"], "rank"))
    if summary["resumed_at"] is not None:
        parts.append(f"resumed at generation {summary['resumed_at']:,}")
    if summary["stopped"] in _ENDINGS:
        parts.append(_ENDINGS[summary["stopped"]])
    return ", ".join(parts)


def _amount(value: float, objective: Objective, summary: Mapping[str, Any]) -> str:
    """With weights, it is no length of time."""
    if summary["weighted"] and objective.is_weighted:
        return f"{_number(value)} weighted"
    if objective is SETUPS and "time_basis" in summary:  # they pause at breaks
        summary = {**summary, "time_basis": "working"}
    return _time(value, summary) if objective.counts_time else _number(value)


def _time(value: float, summary: Mapping[str, Any]) -> str:
    number, basis = _number(value), summary.get("time_basis")
    if summary["unit"] != "seconds":
        return f"{number} {basis} {summary['unit']}" if basis else number
    minutes, seconds = divmod(round(abs(value)), 60)
    clock = f"{'-' * (value < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return f"{number} s = {clock}" + f" of {basis} time" * bool(basis)


def _number(value: float) -> str:
    return str(value) if isinstance(value, int) else f"{value:.12g}"


def _rounded(value: float) -> str:
    return _number(round(value, 2)) if value >= 1 else f"{value:.2g}"


def _as_list(names: Sequence[str]) -> str:
    """In the form that --order takes."""
    quoted = ('"' + n.replace('"', '""') + '"' if {",", '"'} & set(n) else n for n in names)
    return ",".join(quoted)


def labelled(label: str, text: str) -> None:
    print(f"{label:<10}", visible(text).replace("\n", "\\n"), flush=True)
