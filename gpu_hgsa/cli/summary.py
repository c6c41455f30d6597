"""A result in a few lines."""

import json
import re
from collections.abc import Mapping, Sequence
from datetime import datetime, time, timedelta
from typing import Any

import numpy as np

from gpu_hgsa.cli.display import labelled, number
from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.closeness import verdict
from gpu_hgsa.model.objectives import ENERGY, ENERGY_COST, MAKESPAN, SETUPS, Objective, ranked
from gpu_hgsa.model.progress import Status
from gpu_hgsa.model.schedule import Schedule
from gpu_hgsa.model.wording import counted, listing, shorten
from gpu_hgsa.writers.dates import date_text, shown_due, shown_job_spans
from gpu_hgsa.writers.schedules.operations import operations
from gpu_hgsa.writers.schedules.text_files import records

_MOST_LATE_JOBS, _MOST_LATE_NAMES = 10, 100
_MOST_QUEUED = 60  # operations
_NEWS = {"New": "new_jobs", "Newly late": "newly_late_jobs", "Caught up": "no_longer_late_jobs"}
_ENDINGS = {
    "interrupted": "stopped by Ctrl-C",
    "terminated": "stopped by a signal",
    "fault": "stopped by a fault",
    "settled": "nothing more can be gained in the work that is free",
    "gap": "stopped at the gap asked for",
    "precision": "nothing better exists among the rounded times",
}


def show_summary(summary: Mapping[str, Any], answer: Answer, as_json: bool) -> None:
    schedule = answer.schedule
    if as_json:  # no sequence tells a replan's past
        has_rows = schedule.revision or {"queue_holds", "queue_levels"} & summary.keys()
        more = {"operations": records(operations(schedule))} if has_rows else {}
        print(json.dumps({**summary, **more}), flush=True)
        return
    doubts = schedule.instance.warnings
    (objective, *others), value = ranked(summary["objective"]), summary["value"]
    optimal = summary["optimal"]
    proved = verdict(value, summary["lower_bound"], optimal=optimal, has_doubts=bool(doubts))
    shop = "" if summary["shop"] == "ordinary" else f" in a {summary['shop']} shop"
    labelled(_heading(objective), f"{_amount(value, objective, summary)}{shop} ({proved})")
    if optimal and doubts:  # standard error may be out of sight
        rest = f" And {counted(len(doubts) - 1, 'more warning')}." * (len(doubts) > 1)
        labelled("Doubt", re.split(r"(?<=\.) (?=[A-Z])", doubts[0])[0] + rest)
    values = {ENERGY: summary.get("energy_kwh"), ENERGY_COST: summary.get("energy_cost")}
    values |= {SETUPS: summary.get("setup_time"), MAKESPAN: summary["makespan"]}
    for each, own in ({each: summary["values"][each.name] for each in others} | values).items():
        if each is not objective and own is not None:
            labelled(_heading(each), _amount(own, each, summary))
    if "end" in summary:
        end = summary["end"]
        labelled("Ends", date_text(datetime.fromisoformat(end)) if end else "after the year 9999")
    if answer.deadline and answer.deadline.is_implied:
        why = "where the tariff ends" if answer.deadline.cause else "by default"
        labelled("Deadline", f"{_moment(summary['deadline'])}, {why}. Set your own with --deadline")
    if parts := summary.get("energy_parts"):
        labelled(
            "Drawn",
            ", ".join(f"{_rounded(x)} kWh in {name}" for name, x in parts.items() if x)
            or "nothing",
        )
    if points := summary.get("front"):
        last = ", ".join(
            f"{x.label} {_amount(points[-1][x.name], x, summary)}" for x in (objective, *others)
        )
        labelled(
            "Front", counted(len(points), "plan") + f", from this one to {last}" * (len(points) > 1)
        )
    if "late_jobs" in summary:
        _show_late(summary, schedule)
    if name := summary.get("bottleneck"):
        share = f"{summary['bottleneck_share']:.0%} of the time that late jobs queue"
        labelled("Bottleneck", f"{_noun(name, summary)}{name}, with {share}")
    if "now" in summary:
        _show_replan(summary, schedule)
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


def _heading(objective: Objective) -> str:
    return "Cost" if objective is ENERGY_COST else objective.label.capitalize()


def _show_replan(summary: Mapping[str, Any], schedule: Schedule) -> None:
    assert schedule.revision is not None
    statuses, objective = schedule.revision.statuses, ranked(summary["objective"])[0]
    counts = (
        f"{(statuses == x).sum():,} {x.name.lower()}" for x in reversed(Status) if x in statuses
    )
    labelled("Now", f"{_moment(summary['now'])}, with operations {', '.join(counts)}")
    if "changes" not in summary:
        return
    if (before := summary["previous_value"]) is not None:
        labelled("Before", f"{objective.label} {_amount(before, objective, summary)}")
    changes = summary["changes"]
    labelled(
        "Changes",
        f"{counted(changes, 'operation')} on another machine or in another turn"
        if changes
        else "none",
    )
    for label, key in _NEWS.items():
        for row, job in enumerate(summary[key][:_MOST_LATE_JOBS]):
            dates = {"ends": job["end"], "was": job["old_end"], "due": job.get("due")}
            facts = (f"{word} {_moment(x)}" for word, x in dates.items() if x is not None)
            labelled("" if row else label, f"{shorten(job['job'], 30)} {', '.join(facts)}")
        if more := summary[key][_MOST_LATE_JOBS:]:
            labelled("", f"and {len(more):,} more")
    if gone := summary["gone_jobs"]:
        labelled("Gone", listing(gone, _MOST_LATE_JOBS))


def _moment(value: str | float) -> str:
    return date_text(datetime.fromisoformat(value)) if isinstance(value, str) else number(value)


def _show_late(summary: Mapping[str, Any], schedule: Schedule) -> None:
    """The worst first. With dates, each of those has a line."""
    late = np.flatnonzero(schedule.outcome.is_late)
    late = late[np.argsort(-np.array(summary["late_by"]), kind="stable")]
    if not late.size:
        return labelled("Late", "none")
    names, worst = [summary["order"][x] for x in late], late[:_MOST_LATE_JOBS]
    delays = [
        f"{shorten(x, 30)} by {_rounded(y)}"
        for x, y in zip(names, schedule.outcome.lateness[worst].tolist(), strict=False)
    ]
    basis = f"{summary['time_basis']} " if "begin" in summary else ""
    unit = f", in {basis}{summary['unit']}" if summary["unit"] else ""
    count = f"{len(late):,} of {counted(summary['jobs'], 'job')}{unit}:"
    if summary.get("end"):
        labelled("Late", count)
        ends, due = (
            shown_job_spans(schedule)[1][worst],
            shown_due(schedule.instance)[schedule.order[worst]],
        )
        for delay, end, day in zip(delays, ends.tolist(), due.tolist(), strict=True):
            labelled("", f"{delay}, ready {date_text(end)}, due {_due(day)}")
    else:
        labelled("Late", f"{count} {', '.join(delays)}")
    if others := names[_MOST_LATE_JOBS:]:
        labelled("", f"and {listing(others, _MOST_LATE_NAMES)}")
    return None


def _due(due: datetime | float) -> str:
    """Midnight is the end of the day before."""
    if not isinstance(due, datetime):
        return number(due)
    return date_text(due) if due.time() != time() else f"{due - timedelta(1):%a %Y-%m-%d}"


def _saving(summary: Mapping[str, Any]) -> str:
    objective, own = ranked(summary["objective"])[0], summary.get("due_date_order_value")
    rule = "the input's own order" if own is None else "earliest due date first"
    own = summary["input_order_value"] if own is None else own
    saved = own - summary["value"]
    share = f" ({saved / abs(own or 1):.1%})" if own or not saved else ""
    what = "" if objective is MAKESPAN else f" of {objective.label}"
    return f"{_amount(saved, objective, summary)}{share}{what} over {rule}"


def _busiest(summary: Mapping[str, Any]) -> str:
    counts = summary.get("parallel", [1] * summary["machines"])
    stages = zip(summary["utilisation"], summary["machine_names"], counts, strict=True)
    share, name, count = max(stages)
    verb = "working" if count == 1 else f"its {count} machines working"
    return f"{_noun(name, summary)}{name}, {verb} {share:.0%} of the time"


def _noun(name: str, summary: Mapping[str, Any]) -> str:
    return ("stage " if max(summary.get("parallel", [1])) > 1 else "machine ") * name.isdecimal()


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
    if objective.is_metered:
        return _rounded(value) + " kWh" * (objective is ENERGY)
    if summary["weighted"] and objective.is_weighted:
        return f"{number(value)} weighted"
    if objective is SETUPS and "time_basis" in summary:  # they pause at breaks
        summary = {**summary, "time_basis": "working"}
    return _time(value, summary) if objective.counts_time else number(value)


def _time(value: float, summary: Mapping[str, Any]) -> str:
    text, basis = number(value), summary.get("time_basis")
    if summary["unit"] != "seconds":
        return f"{text} {basis} {summary['unit']}" if basis else text
    minutes, seconds = divmod(round(abs(value)), 60)
    clock = f"{'-' * (value < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    return f"{text} s = {clock}" + f" of {basis} time" * bool(basis)


def _rounded(value: float) -> str:
    return number(round(value, 2)) if abs(value) >= 1 else f"{value:.2g}"


def _as_list(names: Sequence[str]) -> str:
    """In the form that --order takes."""
    quoted = ('"' + n.replace('"', '""') + '"' if {",", '"'} & set(n) else n for n in names)
    return ",".join(quoted)
