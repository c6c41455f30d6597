"""gpu-hgsa solve"""

import sys
import time
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit

from gpu_hgsa.cli import options
from gpu_hgsa.cli.options import ALGORITHM, ENERGY, HARDWARE, REPLANNING, SEARCH, option
from gpu_hgsa.errors import Error
from gpu_hgsa.runtime.hardware.launcher import despite_launcher, launched_as

if TYPE_CHECKING:
    from gpu_hgsa.cli.delivery import Delivery
    from gpu_hgsa.runtime.solver import Outcome

_SIGNAL_STATUS = {"interrupted": 130, "terminated": 143}


@options.with_input_options
def solve(
    source: options.Source,
    *,
    time_limit: options.TimeLimit = None,
    outputs: options.Outputs = None,
    gantt: options.Gantt = None,
    dispatch: options.Dispatch = None,
    shop: options.ShopName = "ordinary",
    objective: options.ObjectiveName = "makespan",
    as_json: options.AsJson = False,
    colour_by: options.ColourBy = None,
    first: options.From = None,
    last: options.To = None,
    given: options.Input,
    previous: options.Previous = None,
    now: options.Now = None,
    freeze: Annotated[
        str | None,
        option(REPLANNING, "TIME|all", "Keep what it starts within this time, as in 4h."),
    ] = None,
    stability: Annotated[
        str | None, option(REPLANNING, "GAIN", "What each change must gain.  [default: by size]")
    ] = None,
    deadline: options.Deadline = None,
    front: Annotated[
        list[Path] | None,
        option(ENERGY, "FILE", "Trade two objectives off: .csv, .xlsx or a chart. Repeatable."),
    ] = None,
    gap: Annotated[
        float | None, option(SEARCH, "PERCENT", "Stop once proved this close to the optimum.")
    ] = None,
    generations: options.Generations = None,
    seed: Annotated[int, option(SEARCH, "N", "Chooses the random numbers.")] = 0,
    start: Annotated[Path | None, option(SEARCH, "RESULT.json", "Begin from its order.")] = None,
    checkpoint: Annotated[
        Path | None, option(SEARCH, "FILE", "Save the search here, and resume from it.")
    ] = None,
    convergence: Annotated[
        Path | None, option(SEARCH, "FILE", "Progress over time: .csv, .png, .svg, .pdf.")
    ] = None,
    backend: options.BackendName = "auto",
    threads: options.Threads = None,
    device: options.Device = None,
    mpi: Annotated[bool, option(HARDWARE, None, "Share the search among ranks.", "--mpi")] = False,
    preset: options.Preset = "tuned",
    population: Annotated[int | None, option(ALGORITHM, "N", "Members.  [paper: 100]")] = None,
    crossover_rate: Annotated[float | None, option(ALGORITHM, "P", "0 to 1.  [paper: 0.9]")] = None,
    mutation_rate: Annotated[float | None, option(ALGORITHM, "P", "0 to 1.  [paper: 0.1]")] = None,
    hill: Annotated[float, option(ALGORITHM, "X", "Hormone cooling's Hill coefficient.")] = 1.5,
    mme_order: Annotated[
        str | None, option(ALGORITHM, "random|minmax", "Paper: how MME inserts.")
    ] = None,
    final_temperature: Annotated[
        float | None, option(ALGORITHM, "T", "Paper: where cooling ends.")
    ] = None,
    alpha: Annotated[float | None, option(ALGORITHM, "T", "Paper: alpha in formula 11.")] = None,
    inner_moves: Annotated[
        int | None, option(ALGORITHM, "N", "Paper: moves a temperature.")
    ] = None,
    annealed: Annotated[int | None, option(ALGORITHM, "N", "Paper: children annealed.")] = None,
) -> None:
    """Search for the plan with the least makespan, or another --objective."""
    arguments, began = dict(locals()), time.perf_counter()
    from gpu_hgsa.api.arguments import order_from_result
    from gpu_hgsa.api.progress import progress_bar
    from gpu_hgsa.api.request import Request
    from gpu_hgsa.cli import display
    from gpu_hgsa.cli.delivery import Delivery
    from gpu_hgsa.runtime.hardware.world import MpiWorld, World
    from gpu_hgsa.runtime.settings import Settings
    from gpu_hgsa.runtime.watchers.signals import Interruption

    rank, ranks = launched_as()
    if ranks > 1 and rank == 0 and not mpi:
        message = f"{ranks} ranks were started, and each is searching alone. Add --mpi."
        display.complain("warning", message)
    delivery = Delivery(
        outputs or [], gantt or [], dispatch or [], convergence, checkpoint, front or []
    )

    def prepare() -> Any:
        settings = Settings.among(arguments)
        delivery.check(source, *given.side_files, previous)
        terms = {"now": now, "freeze": freeze, "stability": stability, "deadline": deadline}
        request = Request.of(previous, **terms, wants_front=bool(front))
        instance, account = given.read(source, **request.usual_options)
        display.show_what_was_read(instance, account, as_json)
        delivery.choose_view(instance, colour_by, first, last)
        read_start = partial(order_from_result, start, instance) if start else None
        search, doubts, later = request.searcher(instance, settings, read_start)
        display.show_doubts(doubts + later * given.strict, strict=given.strict)
        return search

    interruption = Interruption.of_command()  # it listens to the end, so that files are finished
    try:
        world = MpiWorld() if mpi else World()
        rank = world.rank if mpi else 0
        search = world.from_root(prepare)
        outcome = search(
            checkpoint=checkpoint,
            progress=progress_bar if rank == 0 and sys.stderr.isatty() else None,
            world=world,
            interruption=interruption,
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
    if rank:  # it waits in MPI's shutdown, and its death would cut rank 0's writing short
        interruption.ignore()
        return
    succeeded = _report(outcome, delivery, as_json, {"ranks": world.size} if mpi else {})
    # The signal may have gone to another rank.
    status = interruption.exit_status or _SIGNAL_STATUS.get(outcome.result.stopped)
    raise Exit(status or int(not succeeded))


def _report(outcome: "Outcome", delivery: "Delivery", as_json: bool, more: dict[str, Any]) -> bool:
    from gpu_hgsa.api.summary import summarise, unpriced
    from gpu_hgsa.cli import display
    from gpu_hgsa.cli.summary import show_summary

    result, ending = outcome.result, outcome.ending
    summary = summarise(result, outcome.facts | more)
    for warning in *ending.warnings, *unpriced(result.schedule):
        display.complain("warning", warning)
    if ending.fault:
        display.complain("error", ending.fault)
    show_summary(summary, result, as_json)
    if delivery.fronts and not as_json:
        delivery.show_where_plans_are()
    written = not delivery.has_files or despite_launcher(partial(delivery.write, result, summary))
    return written and not ending.fault
