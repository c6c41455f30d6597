"""The commands as one program, and how it ends."""

import io
import sys
from contextlib import nullcontext, redirect_stderr
from typing import Any

import typer
from typer.core import TyperCommand

from gpu_hgsa import __version__
from gpu_hgsa.cli.batch import batch
from gpu_hgsa.cli.bench import bench
from gpu_hgsa.cli.doctor import doctor
from gpu_hgsa.cli.evaluate import evaluate
from gpu_hgsa.cli.show import show
from gpu_hgsa.cli.solve import solve
from gpu_hgsa.cli.streams import Forgiving
from gpu_hgsa.cli.template import template
from gpu_hgsa.errors import Error
from gpu_hgsa.runtime.hardware.launcher import launched_as


class _GroupedHelp(TyperCommand):
    """Typer groups options only through Rich, which is slow to load."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        groups: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                title = getattr(parameter, "rich_help_panel", None)
                groups.setdefault(title if isinstance(title, str) else "Options", []).append(record)
        for title, records in groups.items():
            with formatter.section(title):
                formatter.write_dl(records)


app = typer.Typer(
    help="Plan a flow shop, a job shop or a plant.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in solve, show, evaluate, template, batch, doctor, bench:
    app.command(cls=_GroupedHelp)(command)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"gpu-hgsa {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: bool = typer.Option(
        False, "--version", callback=_show_version, is_eager=True, help="Show the version."
    ),
) -> None:
    pass


def run() -> None:
    output: Any = Forgiving(sys.stdout)
    sys.stdout, sys.stderr = output, Forgiving(sys.stderr)
    # Every rank meets the same fault in its command line, and one message is enough.
    is_follower = "--mpi" in sys.argv and launched_as()[0] > 0
    try:
        with redirect_stderr(io.StringIO()) if is_follower else nullcontext():
            app(prog_name="gpu-hgsa")
    except Error as error:
        _fail(str(error))
    except SystemExit as ending:
        if output.fault and not isinstance(output.fault, BrokenPipeError) and not ending.code:
            _fail(f"Couldn't print to standard output ({output.fault.strerror}).")
        raise


def _fail(message: str) -> None:
    from gpu_hgsa.cli.display import complain

    complain("error", message)
    sys.exit(1)
