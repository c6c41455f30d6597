"""gpu-hgsa solve"""

import signal
import sys
import time
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from gpu_hgsa.cli import options
from gpu_hgsa.errors import Error
from gpu_hgsa.runtime.launcher import despite_launcher, launched_as

if TYPE_CHECKING:
    from gpu_hgsa.cli.delivery import Delivery
    from gpu_hgsa.runtime.solver import Outcome
    from gpu_hgsa.runtime.watcher import Watcher

_EXIT_CODES = {"interrupted": 130, "terminated": 143, "fault": 1}


def _option(metavar: str, description: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=description)


def solve(
    source: options.Source,
    time_limit: Annotated[
        float | None, _option("SECONDS", "Search this long.  [default: by size]", "--time")
    ] = None,
    generations: Annotated[
        int | None, _option("N", "Search this many generations, repeatably.")
    ] = None,
    gap: Annotated[
        float | None, _option("PERCENT", "Stop once proved this close to the optimum.")
    ] = None,
    seed: Annotated[int, _option("N", "Chooses the random numbers.")] = 0,
    shop: options.ShopName = "ordinary",
    instance_name: options.InstanceName = None,
    sheet: options.Sheet = None,
    columns: options.Columns = None,
    jobs_in: options.JobsIn = None,
    outputs: options.Outputs = None,
    gantt: options.Gantt = None,
    convergence: Annotated[
        Path | None, _option("FILE", "Plot makespan over time: .png, .svg, .pdf.")
    ] = None,
    as_json: options.AsJson = False,
    start: Annotated[Path | None, _option("RESULT.json", "Begin from an earlier order.")] = None,
    checkpoint: Annotated[
        Path | None, _option("FILE", "Save the search here, and resume from it.")
    ] = None,
    backend: Annotated[str, _option("auto|cuda|cpu|numpy", "Where to compute.")] = "auto",
    threads: options.Threads = None,
    device: options.Device = None,
    mpi: Annotated[bool, Option("--mpi", help="Share the search among MPI ranks.")] = False,
    preset: Annotated[str, _option("tuned|paper", "Ours, or HGSA as published.")] = "tuned",
    population: Annotated[int | None, _option("N", "Members.  [paper: 100]")] = None,
    crossover_rate: Annotated[float | None, _option("P", "From 0 to 1.  [paper: 0.9]")] = None,
    mutation_rate: Annotated[float | None, _option("P", "From 0 to 1.  [paper: 0.1]")] = None,
    hill: Annotated[float, _option("X", "The Hill coefficient of hormone cooling.")] = 1.5,
    mme_order: Annotated[str | None, _option("random|minmax", "Paper: how MME inserts.")] = None,
    final_temperature: Annotated[float | None, _option("T", "Paper: where cooling ends.")] = None,
    alpha: Annotated[float | None, _option("T", "Paper: alpha in formula 11.")] = None,
    inner_moves: Annotated[int | None, _option("N", "Paper: moves at each temperature.")] = None,
    annealed: Annotated[int | None, _option("N", "Paper: how many children anneal.")] = None,
) -> None:
    """Search for the order with the least makespan."""
    began = time.perf_counter()
    from gpu_hgsa.cli import display, orders
    from gpu_hgsa.cli.delivery import Delivery
    from gpu_hgsa.readers import read
    from gpu_hgsa.runtime.settings import Settings, checked_shop
    from gpu_hgsa.runtime.solver import search
    from gpu_hgsa.runtime.world import MpiWorld, World

    rank, ranks = launched_as()
    if ranks > 1 and rank == 0 and not mpi:
        message = f"{ranks} ranks were started, and each is searching alone. Add --mpi."
        display.complain("warning", message)
    delivery = Delivery(outputs or [], gantt, convergence, checkpoint)

    def prepare() -> Any:
        settings = Settings(
            time_limit=time_limit,
            generations=generations,
            gap=gap,
            seed=seed,
            backend=backend,
            threads=threads,
            device=device,
            population=population,
            shop=checked_shop(shop),
            preset=preset,
            crossover_rate=crossover_rate,
            mutation_rate=mutation_rate,
            hill=hill,
            mme_order=mme_order,
            final_temperature=final_temperature,
            alpha=alpha,
            inner_moves=inner_moves,
            annealed=annealed,
        )
        delivery.check(source)
        chosen = None if columns is None else orders.split_list(columns)
        instance = read(
            source, instance=instance_name, sheet=sheet, columns=chosen, jobs_in=jobs_in
        )
        first = start and orders.order_from_result(start, instance)
        display.show_what_was_read(instance, as_json)
        return settings, instance, first

    try:
        world = MpiWorld() if mpi else World()
        rank = world.rank if mpi else 0
        settings, instance, first = world.from_root(prepare)
        outcome = search(
            instance,
            settings,
            start=first,
            checkpoint=checkpoint,
            progress=_progress_bar if rank == 0 and sys.stderr.isatty() else None,
            world=world,
            signals=(signal.SIGINT, signal.SIGTERM),
            spent=time.perf_counter() - began,
        )
    except Error:
        if rank == 0:
            raise
        return  # rank 0 has the same error, and its exit status is the job's
    except BaseException:
        if mpi:
            MpiWorld.abort_at_exit()
        raise
    if rank == 0:
        _report(outcome, preset, delivery, as_json, {"ranks": world.size} if mpi else {})


def _progress_bar(*watched: Any) -> "Watcher":
    from gpu_hgsa.cli.progress import ProgressBar

    return ProgressBar(*watched)


def _report(
    outcome: "Outcome", preset: str, delivery: "Delivery", as_json: bool, more: dict[str, Any]
) -> None:
    from gpu_hgsa.cli import display
    from gpu_hgsa.cli.summary import summarise

    result, ending = outcome.result, outcome.ending
    summary = summarise(result.schedule, result.lower_bound, result.optimal)
    summary["warnings"] += result.warnings
    summary |= {
        "backend": result.backend,
        "device": outcome.device,
        "preset": preset,
        "seed": result.seed,
        "seconds": result.seconds,
        "generations": result.generations,
        "resumed_at": outcome.resumed_at,
        "stopped": result.stopped,
        **more,
    }
    for warning in ending.warnings:
        display.complain("warning", warning)
    if ending.fault:
        display.complain("error", ending.fault)
    try:
        display.show_summary(summary, as_json)
    finally:  # a closed pipe must not cost the files
        write = partial(
            delivery.write, result.schedule, summary, result.history, result.bound_history
        )
        was_signalled = result.stopped in ("interrupted", "terminated")
        written = despite_launcher(write) if was_signalled else write()
    raise Exit(_EXIT_CODES.get(result.stopped, 0) or int(not written))
