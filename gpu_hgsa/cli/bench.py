"""gpu-hgsa bench"""

import json
import re
import statistics
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from gpu_hgsa import __version__
from gpu_hgsa.cli import options
from gpu_hgsa.errors import InputError

if TYPE_CHECKING:
    from gpu_hgsa.runtime.reports.comparison import Comparison


def bench(
    sizes: Annotated[
        str, Option(metavar="NxM,...", help="Jobs × machines. Other kinds of work take the first.")
    ] = "50x20,200x20,500x20",
    populations: Annotated[
        str | None, Option(metavar="N,...", help="[default: 16,256, and 4096 with a GPU]")
    ] = None,
    repeats: Annotated[int, Option(min=1, metavar="N", help="Timings of each figure.")] = 3,
    seconds: Annotated[
        float, Option("--time", metavar="SECONDS", help="For each back end's search.")
    ] = 1,
    threads: options.Threads = None,
    device: options.Device = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Plot: .png, .svg, .pdf.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """Compare the back ends: their throughput, and the makespan that each reaches."""
    from gpu_hgsa.backends.checks.samples import sample_problem
    from gpu_hgsa.backends.checks.throughput import MEASURES
    from gpu_hgsa.model.checks import check_size
    from gpu_hgsa.runtime.hardware.devices import Share
    from gpu_hgsa.runtime.reports.comparison import Comparison
    from gpu_hgsa.runtime.reports.machine import library_versions, machine_facts
    from gpu_hgsa.runtime.reports.workloads import workloads
    from gpu_hgsa.runtime.settings import Settings
    from gpu_hgsa.runtime.watchers.signals import Interruption
    from gpu_hgsa.writers import PICTURE_SUFFIXES, check_paths, write_throughput

    shapes = _numbers("--sizes", sizes, r"(\d+)[x×](\d+)", "50x20,200x20")
    members = [n for (n,) in _numbers("--populations", populations or "16,256", r"(\d+)", "16,256")]
    for jobs, machines in shapes:
        check_size(jobs, machines)
    Settings(seconds, threads=threads, device=device, population=max(members))  # checks them
    check_paths([("--plot", plot, PICTURE_SUFFIXES)] if plot else [], [])

    comparison = Comparison(Share(threads, device), repeats)
    if populations is None and comparison.gpu:
        members.append(4096)
    for jobs, machines in shapes:
        _show_progress(f"{jobs} × {machines}")
        comparison.add_throughput(sample_problem(jobs, machines), members)
        comparison.add_searches(sample_problem(jobs, machines), seconds)
    for workload in workloads(*shapes[0]):
        _show_progress(workload.kind)
        comparison.add_workload(workload)
    interruption = Interruption.of_command().listen()
    if as_json:
        versions = {"gpu-hgsa": __version__} | library_versions()
        print(json.dumps({"versions": versions, "machine": machine_facts()} | comparison.report()))
    else:
        _show_throughput(comparison)
        _show_workloads(comparison)
        _show_verdict(comparison, seconds)
        print(_worth_line(comparison))
    if plot:
        write_throughput(plot, comparison.rows, MEASURES)
    raise Exit(interruption.exit_status or not comparison.agree)


def _numbers(flag: str, text: str, pattern: str, example: str) -> list[tuple[int, ...]]:
    matches = [re.fullmatch(pattern, part.strip().lower()) for part in text.split(",")]
    values = [tuple(map(int, match.groups())) if match else (0,) for match in matches]
    if min(map(min, values)) < 1 or (flag == "--sizes" and min(values)[0] < 2):
        raise InputError(f"{flag} {text!r} can't be used. Write it like {example}.")
    return values


def _show_progress(what: str) -> None:
    if sys.stderr.isatty():
        print(f"{what}...".ljust(20), end="\r", file=sys.stderr)


def _show_throughput(comparison: "Comparison") -> None:
    from gpu_hgsa.backends.checks.throughput import MEASURES

    for name, detail in comparison.devices.items():
        print(f"{name}: {detail}")
    for name, reason in comparison.left_out.items():
        print(f"{name} left out: {reason}")
    for name, title in MEASURES.items():
        print(f"\n{'Size':<10}{'Members':>8}  {'Back end':<9}{title:>16}{'Spread':>8}", end="")
        print(f"{'× NumPy':>10}{'× cpu':>10}")
        for row in comparison.rows:
            rate, size = row[name], _size(row)
            spread = (rate["high"] - rate["low"]) / rate["median"] / 2
            print(f"{size:<10}{row['population']:>8}  {row['backend']:<9}", end="")
            print(f"{_figure(rate['median']):>16}{f'±{spread:.0%}':>8}", end="")
            print(f"{_figure(rate['over_numpy']):>10}{_figure(rate['over_cpu']):>10}")


def _show_workloads(comparison: "Comparison") -> None:
    sides = {"core": "One core"} | {name: name for name in comparison.devices if name != "numpy"}
    if comparison.workloads:
        print(f"\n{'Size':<10}{'A second':<22}" + "".join(f"{x:>16}" for x in sides.values()))
    for row in comparison.workloads:
        rates = "".join(f"{_figure(row[side]['median']):>16}" for side in sides)
        print(f"{_size(row):<10}{row['kind'].capitalize() + ', ' + row['unit']:<22}{rates}")


def _show_verdict(comparison: "Comparison", seconds: float) -> None:
    from gpu_hgsa.runtime.reports.comparison import WORTHS

    print(f"\n{'Size':<10}{'Back end':<9}{f'Makespan in {seconds:g} s':>20}{'Above the best':>16}")
    for row in comparison.searches:
        best = min(other["makespan"] for other in comparison.searches if _size(other) == _size(row))
        print(f"{_size(row):<10}{row['backend']:<9}{row['makespan']:>20,}", end="")
        print(f"{row['makespan'] / best - 1:>16.2%}", *row["warnings"], sep="  ")
    if comparison.gpu_in_cores:
        print("\nThe GPU is worth this many of this machine's cores:")
        print(f"{'Size':<10}" + "".join(f"{kind.title():>12}" for kind in WORTHS))
        for row in comparison.gpu_in_cores:
            print(f"{_size(row):<10}" + "".join(f"{_figure(row[kind]):>12}" for kind in WORTHS))
    differ = "ANSWERS DIFFER. Run `gpu-hgsa doctor`."
    print(f"\n{'All back ends gave the same answers.' if comparison.agree else differ}")


def _worth_line(comparison: "Comparison") -> str:
    if not comparison.gpu_in_cores:
        return "No GPU was compared with the CPU."
    beams = statistics.median(row["beams"] for row in comparison.gpu_in_cores)
    *others, last = (f"{_figure(x['gpu_in_cores'])} on {x['kind']}" for x in comparison.workloads)
    return (
        f"This GPU is worth {_figure(beams)} of this machine's cores on flow shops, "
        f"{', '.join(others)} and {last}."
    )


def _size(row: dict[str, Any]) -> str:
    return f"{row['jobs']}×{row['machines']}"


def _figure(value: float | None) -> str:
    return "-" if value is None else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
