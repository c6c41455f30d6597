"""One rank of an MPI test: the command line, with a fault planted or its arrivals noted."""

import os
import signal
import sys
from pathlib import Path

from gpu_hgsa import cli
from gpu_hgsa.search import islands, run
from gpu_hgsa.search.world import launched_as

scenario, folder, rank = sys.argv.pop(1), Path(sys.argv.pop(1)), launched_as()[0]
reach, welcome = run.Run.reach, islands.Islands._welcome


def reach_or_fail(self, generation, *rest):
    if rank == 1 and generation >= 3:
        if scenario == "raises":
            raise ZeroDivisionError("a planted fault")
        if scenario == "proves":
            self.proved = True
        if scenario == "dies" and (folder / "run.ckpt").exists():
            os.kill(os.getpid(), signal.SIGKILL)
    reach(self, generation, *rest)


def note_and_welcome(self, search, message):
    assert search.span_of(message[1:]) == message[0]
    (folder / f"rank-{rank}-got-a-migrant").touch()
    welcome(self, search, message)


run.Run.reach, islands.Islands._welcome = reach_or_fail, note_and_welcome
cli.main()
