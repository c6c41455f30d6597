"""The command line, with one file a command.

Everything is imported as late as can be: --help answers at once, and Ctrl-C shows no traceback.
"""

import atexit
import gc
import os
import signal


def main() -> None:
    # Until a command has something to lose, and listens for itself.
    signal.signal(signal.SIGINT, lambda number, _: os._exit(128 + number))
    # We use no BLAS, whose threads would spin on the search's cores as they start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # Python's last garbage collection would take a tenth of a short run, for nothing.
    atexit.register(gc.freeze)
    from gpu_hgsa.cli.commands import run

    run()
