"""gpu-hgsa batch"""

from pathlib import Path
from typing import Annotated

from typer import Argument, Exit

from gpu_hgsa.cli import options
from gpu_hgsa.cli.options import EVERYDAY, option

_SOURCES = "Files, folders of plants, names such as ta051, or ranges such as ta051-ta060."


@options.with_input_options
def batch(
    sources: Annotated[
        list[str], Argument(metavar="SOURCES...", help=_SOURCES, rich_help_panel=EVERYDAY)
    ],
    *,
    seeds: Annotated[int, option(EVERYDAY, "N", "Runs of each, with seeds from 0.")] = 1,
    table: Annotated[
        Path | None,
        option(EVERYDAY, "FILE.csv", "Gets a row for each run. A batch resumes from it."),
    ] = None,
    time_limit: options.TimeLimit = None,
    budget: Annotated[
        float | None, option(EVERYDAY, "MS", "In place of --time: milliseconds for each operation.")
    ] = None,
    shop: options.ShopName = "ordinary",
    objective: options.ObjectiveName = "makespan",
    generations: options.Generations = None,
    backend: options.BackendName = "auto",
    threads: options.Threads = None,
    device: options.Device = None,
    preset: options.Preset = "tuned",
    given: options.Input,
) -> None:
    """Solve a set of instances with several seeds, and print the mean gaps by size."""
    from gpu_hgsa.cli.batches.runs import run_batch
    from gpu_hgsa.runtime.settings import Settings

    raise Exit(run_batch(sources, given, Settings.among(locals()), seeds, budget, table))
