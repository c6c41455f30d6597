"""One rank of an MPI test: the command line, with a fault planted or its arrivals noted."""

import os
import signal
import sys
import time
from pathlib import Path

from gpu_hgsa import cli, makespans
from gpu_hgsa.cli import solve
from gpu_hgsa.runtime.hardware.launcher import launched_as
from gpu_hgsa.runtime.watchers.islands import Islands
from gpu_hgsa.runtime.watchers.signals import Interruption

scenario, folder, rank = sys.argv.pop(1), Path(sys.argv.pop(1)), launched_as()[0]
on_generation, take_migrant = Islands.on_generation, Islands._take_migrant
listen, write = Interruption.listen, solve.despite_launcher


def fail_or_go_on(self, snapshot):
    if rank == 1 and snapshot.generation >= 3:
        if scenario == "raises":
            raise ZeroDivisionError("a planted fault")
        if scenario == "proves":
            self._incumbent.raise_bound(self._incumbent.cost)
        if scenario == "dies" and (folder / "run.ckpt").exists():
            os.kill(os.getpid(), signal.SIGKILL)
    on_generation(self, snapshot)


def note_and_take(self, message):
    assert makespans("ta051", message[None, 2:]) == message[0]
    take_migrant(self, message)
    (folder / f"rank-{rank}-got-a-migrant").write_text(str(self._incumbent.lower_bound))


def note_running(self, snapshot):
    (folder / "running").touch()


def listen_late(self):
    time.sleep(0.5 * rank)
    return listen(self)


def write_late(work):
    time.sleep(0.5)  # for the other ranks to get as far as they can
    (folder / "running").touch()
    return write(work)


if scenario == "runs":
    Interruption.on_generation, Interruption.listen = note_running, listen_late
if scenario == "writes":
    solve.despite_launcher = write_late
Islands.on_generation, Islands._take_migrant = fail_or_go_on, note_and_take
cli.main()
