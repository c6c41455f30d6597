"""Results and messages for people. Names are printed as plain text, never as markup."""

import json
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from gpu_hgsa.model.bounds import closeness
from gpu_hgsa.model.instance import Instance, size_of
from gpu_hgsa.model.wording import counted, listing
from gpu_hgsa.writers.names import visible

_ENDINGS = {
    "interrupted": "stopped by Ctrl-C",
    "terminated": "stopped by a signal",
    "fault": "stopped by a fault",
    "gap": "stopped at the gap asked for",
    "precision": "nothing better exists among the rounded times",
}


def complain(kind: str, message: str) -> None:
    print(f"{kind}: {visible(message)}", file=sys.stderr, flush=True)


def show_what_was_read(instance: Instance, as_json: bool) -> None:
    """This comes before the search, so that a misreading costs nobody an hour."""
    if not as_json:
        text = size_of(instance)
        if instance.machine_names != tuple(str(k + 1) for k in range(instance.machines)):
            text += f": {listing(instance.machine_names)}"
        if instance.unit:
            text += f"; times in {instance.unit}"
        if instance.ignored:
            text += f"; ignored: {listing(instance.ignored, 20)}"
        _line("Read", f"{instance.name}, {text}" if instance.name else text)
    for warning in instance.warnings:
        complain("warning", warning)


def show_summary(summary: Mapping[str, Any], as_json: bool) -> None:
    if as_json:
        print(json.dumps(summary), flush=True)
        return
    makespan, own, unit = summary["makespan"], summary["input_order_makespan"], summary["unit"]
    proved = "proved optimal" if summary["optimal"] else closeness(makespan, summary["lower_bound"])
    shop = "" if summary["shop"] == "ordinary" else f" in a {summary['shop']} shop"
    _line("Makespan", f"{_time(makespan, unit)}{shop} ({proved})")
    if summary["best_known"]:
        _line("Best known", f"{summary['best_known']} (gap {summary['gap_percent']:.2f}%)")
    saving = f"{_time(own - makespan, unit)} ({(own - makespan) / (own or 1):.1%})"
    _line("Saving", f"{saving} over the input's own order")
    share, name = max(zip(summary["utilisation"], summary["machine_names"], strict=True))
    _line("Busiest", f"{'machine ' * name.isdecimal()}{name}, working {share:.0%} of the time")
    _line("Order", _as_list(summary["order"]))
    if "backend" in summary:
        _line("Search", _search(summary))


def _search(summary: Mapping[str, Any]) -> str:
    parts = [f"{summary['seconds']:.2f} s on {summary['backend']} ({summary['device']})"]
    if "ranks" in summary:
        parts.append(counted(summary["ranks"], "rank"))
    if summary["resumed_at"] is not None:
        parts.append(f"resumed at generation {summary['resumed_at']:,}")
    if summary["stopped"] in _ENDINGS:
        parts.append(_ENDINGS[summary["stopped"]])
    return ", ".join(parts)


def _time(value: float, unit: str | None) -> str:
    number = str(value) if isinstance(value, int) else f"{value:.12g}"
    if unit != "seconds":
        return number
    minutes, seconds = divmod(round(abs(value)), 60)
    return f"{number} s = {'-' * (value < 0)}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def _as_list(names: Sequence[str]) -> str:
    """In the form that --order takes."""
    quoted = ('"' + n.replace('"', '""') + '"' if {",", '"'} & set(n) else n for n in names)
    return ",".join(quoted)


def _line(label: str, text: str) -> None:
    print(f"{label:<10}", visible(text).replace("\n", "\\n"), flush=True)
