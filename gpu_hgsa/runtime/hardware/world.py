"""The processes that share a search: this one alone, or the ranks of an MPI job."""

from collections.abc import Callable
from typing import Any, TypeVar

from gpu_hgsa.errors import Error, InputError
from gpu_hgsa.runtime.hardware.launcher import launched_as, undo_default_binding

_Value = TypeVar("_Value")


class World:
    """One process. Every rank of a larger world must make the same calls in the same order."""

    rank, size = 0, 1

    def from_root(self, work: Callable[[], _Value]) -> _Value:
        """Rank 0 does the work. All get its result, or its error."""
        return work()

    def together(self, work: Callable[[], _Value]) -> _Value:
        """All do the work. If any fails, all get the first error."""
        return work()

    def among_sharers(self, resource: Any) -> tuple[int, int]:
        """Among the ranks on this machine that name the same resource: its place, their number."""
        return 0, 1


class MpiWorld(World):
    def __init__(self) -> None:
        try:
            from mpi4py import MPI
        except (ImportError, RuntimeError) as error:
            missing = isinstance(error, ModuleNotFoundError)
            raise InputError(
                f"--mpi needs {'mpi4py' if missing else 'an MPI library that mpi4py can load'}. "
                "Run pip install '.[mpi]' in the gpu-hgsa folder, and pip install mpich too if "
                "this machine has no MPI of its own."
            ) from None
        undo_default_binding()
        self.mpi, self.comm = MPI, MPI.COMM_WORLD
        self.rank, self.size = self.comm.rank, self.comm.size
        self._machine = self.comm.Split_type(MPI.COMM_TYPE_SHARED)
        if self.size == 1 and launched_as()[1] > 1:
            raise InputError(
                "The launcher started several ranks, but MPI sees only one. Use the mpiexec "
                "of the MPI library that mpi4py loads, or the right srun --mpi plugin."
            )

    @staticmethod
    def abort_at_exit() -> None:
        """For a rank that must leave alone: takes the others with it, or they would wait on."""
        from mpi4py.run import set_abort_status

        set_abort_status(1)

    def from_root(self, work: Callable[[], _Value]) -> _Value:
        return self.comm.bcast(self.together(lambda: None if self.rank else work()))

    def together(self, work: Callable[[], _Value]) -> _Value:
        fault = ""
        try:
            value = work()
        except Exception as error:  # a rank that left alone would leave the others waiting
            fault = str(error) if isinstance(error, Error) else repr(error)
        faults = self.comm.allgather(fault)
        for rank, fault in enumerate(faults):
            if fault:
                raise Error(f"Rank {rank}: {fault}" if rank else fault)
        return value

    def among_sharers(self, resource: Any) -> tuple[int, int]:
        resources = self._machine.allgather(resource)
        return resources[: self._machine.rank].count(resource), resources.count(resource)
