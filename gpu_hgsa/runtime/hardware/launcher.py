"""The program that started this process, if it is an MPI launcher, and Open MPI's ways."""

import os
import pickle
import re
import subprocess
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

# What MPICH, Open MPI and srun tell the processes that they start: how many, and which.
_LAUNCHERS = (
    ("PMI_SIZE", "PMI_RANK"),
    ("OMPI_COMM_WORLD_SIZE", "OMPI_COMM_WORLD_RANK"),
    ("SLURM_STEP_NUM_TASKS", "SLURM_PROCID"),
)
_PLACEMENT_VARIABLE = re.compile(
    r".*_MCA_.*(binding_policy|mapping_policy|bindto|mapby|cpu_set|cpu_list|rankfile)"
)
_PLACEMENT_ARGUMENT = re.compile(
    r"(--?(bind-?to|map-?by|cpu-set|cpu-list|cpus-per-\w+|rankfile|rf)(\b.*)?)"
    r"|\w+_(binding_policy|mapping_policy|cpu_list)"
)
_RUN_PICKLE = "import pickle, sys; sys.exit(not pickle.load(sys.stdin.buffer)())"


def launched_as() -> tuple[int, int]:
    """This process's rank and the number of ranks, by its launcher's word and without MPI."""
    for names in _LAUNCHERS:
        size, rank = (os.environ.get(name, "") for name in names)
        if size.isdecimal() and rank.isdecimal():
            return int(rank), int(size)
    return 0, 1


def undo_default_binding() -> None:
    """Unasked, Open MPI ties each of one or two ranks to one core. We take the launcher's cores."""
    if not _is_open_mpi() or launched_as()[1] > 2:
        return
    with suppress(AttributeError, OSError):  # only Linux has these
        if not _is_binding_asked_for():
            os.sched_setaffinity(0, os.sched_getaffinity(os.getppid()))


def _is_binding_asked_for() -> bool:
    if any(map(_PLACEMENT_VARIABLE.fullmatch, os.environ)):
        return True
    if "PRTE_LAUNCHED" not in os.environ:
        return False
    # Open MPI 5 doesn't pass its options on. On another node, where a daemon stands in for the
    # launcher, they can't be seen at all, and the binding is left as it is.
    program, *arguments = _parents_command()
    return Path(program).name == "prted" or any(map(_PLACEMENT_ARGUMENT.fullmatch, arguments))


def _parents_command() -> list[str]:
    return os.fsdecode(Path(f"/proc/{os.getppid()}/cmdline").read_bytes()).split("\0")


def despite_launcher(work: Callable[[], bool]) -> bool:
    """Open MPI kills its ranks within a second of a signal, but not the child that does this."""
    if not _is_open_mpi():
        return work()
    with suppress(OSError), tempfile.TemporaryFile() as message:
        pickle.dump(work, message)
        message.seek(0)
        return not subprocess.call(
            [sys.executable, "-P", "-c", _RUN_PICKLE],
            stdin=message,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(sys.path)},
            start_new_session=True,
        )
    return work()


def _is_open_mpi() -> bool:
    return "OMPI_COMM_WORLD_SIZE" in os.environ
