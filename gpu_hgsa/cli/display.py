"""Results and messages for people. Names are printed as plain text, never as markup."""

import json
import sys
from collections.abc import Mapping, Sequence
from typing import Any

from gpu_hgsa.model.bounds import closeness
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.writers.names import visible

_ENDINGS = {
    "interrupted": "stopped by Ctrl-C",
    "terminated": "stopped by SIGTERM",
    "fault": "stopped by a fault",
    "gap": "stopped at the gap asked for",
    "precision": "nothing better exists among the rounded times",
}


def complain(kind: str, message: str) -> None:
    print(f"{kind}: {visible(message)}", file=sys.stderr, flush=True)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def show_what_was_read(instance: Instance, as_json: bool) -> None:
    """This comes before the search, so that a misreading costs nobody an hour."""
    if not as_json:
        text = f"{counted(instance.jobs, 'job')} × {counted(instance.machines, 'machine')}"
        if instance.machine_names != tuple(str(k + 1) for k in range(instance.machines)):
            text += f": {', '.join(instance.machine_names)}"
        if instance.unit:
            text += f"; times in {instance.unit}"
        if instance.ignored:
            text += f"; ignored: {', '.join(instance.ignored)}"
        _line("Read", f"{instance.name}, {text}" if instance.name else text)
    for warning in instance.warnings:
        complain("warning", warning)


def show_summary(summary: Mapping[str, Any], as_json: bool) -> None:
    if as_json:
        print(json.dumps(summary), flush=True)
        return
    makespan, own, unit = summary["makespan"], summary["input_order_makespan"], summary["unit"]
    if summary["shop"] != "ordinary":
        _line("Shop", summary["shop"])
    if "backend" in summary:
        ranks = f" on {counted(summary['ranks'], 'rank')}" if "ranks" in summary else ""
        _line("Back end", f"{summary['backend']} ({summary['device']}){ranks}")
        _line("Search", _search(summary))
    proved = "proved optimal" if summary["optimal"] else closeness(makespan, summary["lower_bound"])
    _line("Makespan", f"{_time(makespan, unit)} ({proved})")
    _line("Lower bound", _time(summary["lower_bound"], unit))
    if summary["best_known"]:
        _line("Best known", f"{summary['best_known']} (gap {summary['gap_percent']:.2f}%)")
    saving = f"{_time(own - makespan, unit)} ({(own - makespan) / (own or 1):.1%})"
    _line("Saving", f"{saving} over the input's own order, which takes {_time(own, unit)}")
    shares = zip(summary["machine_names"], summary["utilisation"], strict=True)
    _line("Utilisation", ", ".join(f"{name}: {share:.0%}" for name, share in shares))
    _line("Order", _as_list(summary["order"]))


def _search(summary: Mapping[str, Any]) -> str:
    parts = [f"{summary['seconds']:.2f} s", counted(summary["generations"], "generation")]
    parts += [f"{summary['preset']} preset", f"seed {summary['seed']}"]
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
    print(f"{label:<12}", visible(text).replace("\n", "\\n"), flush=True)
