"""gpu-hgsa bench"""

import json
import re
import sys
from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

from typer import Exit, Option

from gpu_hgsa.cli import options
from gpu_hgsa.errors import BackendError, InputError

_MOST_FOR_NUMPY = 1024  # members: more would take minutes


def bench(
    sizes: Annotated[
        str, Option(metavar="NxM,...", help="Jobs × machines of each instance.")
    ] = "50x20,200x20,500x20",
    populations: Annotated[
        str | None, Option(metavar="N,...", help="[default: 16,256, and 4096 with a GPU]")
    ] = None,
    repeats: Annotated[int, Option(min=1, metavar="N", help="Timings of each figure.")] = 3,
    threads: options.Threads = None,
    device: options.Device = None,
    plot: Annotated[Path | None, Option(metavar="FILE", help="Plot: .png, .svg, .pdf.")] = None,
    as_json: options.AsJson = False,
) -> None:
    """Compare the throughput of every back end present."""
    from gpu_hgsa.backends.selfcheck import sample_problem
    from gpu_hgsa.backends.throughput import MEASURES
    from gpu_hgsa.model.instance import check_size
    from gpu_hgsa.runtime.devices import BACKENDS, Share, open_backend
    from gpu_hgsa.runtime.settings import Settings
    from gpu_hgsa.writers import PICTURE_SUFFIXES, check_paths, write_throughput

    shapes = _numbers("--sizes", sizes, r"(\d+)[x×](\d+)", "50x20,200x20")
    members = [n for (n,) in _numbers("--populations", populations or "16,256", r"(\d+)", "16,256")]
    for jobs, machines in shapes:
        check_size(jobs, machines)
    Settings(threads=threads, device=device, population=max(members))  # checks them
    check_paths([("--plot", plot, PICTURE_SUFFIXES)] if plot else [], [])

    share, devices, left_out = Share(threads, device), {}, {}
    for name in BACKENDS:
        try:
            devices[name] = open_backend(name, sample_problem(2, shapes[0][1]), share).detail
        except BackendError as error:
            left_out[name] = str(error)
    if populations is None and "cuda" in devices:
        members.append(4096)
    if max(members) > _MOST_FOR_NUMPY:
        left_out["numpy"] = f"Populations above {_MOST_FOR_NUMPY:,} would take it minutes."

    rows = []
    for jobs, machines in shapes:
        for count in members:
            if sys.stderr.isatty():
                print(
                    f"{jobs} × {machines}, {count} members...".ljust(40), end="\r", file=sys.stderr
                )
            names = [name for name in devices if name != "numpy" or count <= _MOST_FOR_NUMPY]
            backends = [open_backend(name, sample_problem(jobs, machines), share) for name in names]
            rows += _compare(backends, count, repeats)
    agree = all(row["agrees"] for row in rows)
    if as_json:
        print(json.dumps({"devices": devices, "left_out": left_out, "agree": agree, "rows": rows}))
    else:
        _show(rows, devices, left_out, agree)
    if plot:
        write_throughput(plot, rows, MEASURES)
    raise Exit(not agree)


def _numbers(flag: str, text: str, pattern: str, example: str) -> list[tuple[int, ...]]:
    matches = [re.fullmatch(pattern, part.strip().lower()) for part in text.split(",")]
    values = [tuple(map(int, match.groups())) if match else (0,) for match in matches]
    if min(map(min, values)) < 1 or (flag == "--sizes" and min(values)[0] < 2):
        raise InputError(f"{flag} {text!r} can't be used. Write it like {example}.")
    return values


def _compare(backends: list[Any], members: int, repeats: int) -> list[dict[str, Any]]:
    from gpu_hgsa.backends.throughput import measure

    measured = {backend.name: measure(backend, members, repeats) for backend in backends}
    rows = []
    for backend in backends:
        rates, digest = measured[backend.name]
        row = {"jobs": backend.problem.jobs, "machines": backend.problem.machines}
        row |= {"population": members, "backend": backend.name}
        row["agrees"] = digest == measured[backends[-1].name][1]
        for name, rate in rates.items():
            row[name] = asdict(rate) | {
                f"over_{rival}": rate.median / measured[rival][0][name].median
                if rival in measured
                else None
                for rival in ("numpy", "cpu")
            }
        rows.append(row)
    return rows


def _show(
    rows: list[dict[str, Any]], devices: dict[str, str], left_out: dict[str, str], agree: bool
) -> None:
    from gpu_hgsa.backends.throughput import MEASURES

    for name, detail in devices.items():
        print(f"{name}: {detail}")
    for name, reason in left_out.items():
        print(f"{name} left out: {reason}")
    for name, title in MEASURES.items():
        print(f"\n{'Size':<10}{'Members':>8}  {'Back end':<9}{title:>16}{'Spread':>8}", end="")
        print(f"{'× NumPy':>10}{'× cpu':>10}")
        for row in rows:
            rate, size = row[name], f"{row['jobs']}×{row['machines']}"
            spread = (rate["high"] - rate["low"]) / rate["median"] / 2
            print(f"{size:<10}{row['population']:>8}  {row['backend']:<9}", end="")
            print(f"{_figure(rate['median']):>16}{f'±{spread:.0%}':>8}", end="")
            print(f"{_figure(rate['over_numpy']):>10}{_figure(rate['over_cpu']):>10}")
    print(
        "\nAll back ends gave the same answers."
        if agree
        else "\nANSWERS DIFFER. Run `gpu-hgsa doctor`."
    )


def _figure(value: float | None) -> str:
    return "-" if value is None else f"{value:,.0f}" if value >= 100 else f"{value:.3g}"
