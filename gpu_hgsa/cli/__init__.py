"""The command line: one file a command, and the only code that prints.

Commands import NumPy and the rest only when they run, so that --help answers at once.
"""

import io
import os
import sys
from contextlib import nullcontext, redirect_stderr

import typer

from gpu_hgsa import __version__
from gpu_hgsa.cli.bench import bench
from gpu_hgsa.cli.doctor import doctor
from gpu_hgsa.cli.evaluate import evaluate
from gpu_hgsa.cli.solve import solve
from gpu_hgsa.errors import Error
from gpu_hgsa.runtime.launcher import launched_as

app = typer.Typer(
    help="Find the job order that finishes a flow shop soonest.",
    no_args_is_help=True,
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for command in solve, evaluate, doctor, bench:
    app.command()(command)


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


def main() -> None:
    # We use no BLAS, whose threads would spin on the search's cores as they start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(errors="backslashreplace")
    # Every rank meets the same fault in its command line, and one message is enough.
    is_follower = "--mpi" in sys.argv and launched_as()[0] > 0
    try:
        with redirect_stderr(io.StringIO()) if is_follower else nullcontext():
            app(prog_name="gpu-hgsa")
    except Error as error:
        from gpu_hgsa.cli.display import complain

        complain("error", str(error))
        sys.exit(1)
