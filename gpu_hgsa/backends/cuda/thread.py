"""A GPU with a thread of its own, so that the CPU need never wait for it."""

import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from typing import Any, TypeVar

from gpu_hgsa.backends.cuda.backend import CudaBackend
from gpu_hgsa.backends.interface import Task
from gpu_hgsa.errors import BackendError

_Value = TypeVar("_Value")
_SWITCH_INTERVAL = 2e-4  # seconds: by default, each launch could wait 5 ms for the interpreter


class GpuThread:
    """Opens the GPU and runs jobs on it, in turn. After a fault it runs no more."""

    def __init__(
        self,
        open_gpu: Callable[[threading.Event], CudaBackend],
        prepare: Callable[[Task, threading.Event], None],
    ) -> None:
        """`prepare` compiles and checks a task's kernels. Both end early once the event is set."""
        self.closing = threading.Event()
        self.backend: CudaBackend | None = None  # once it is ready for some task
        self.ready: set[Task] = set()
        self.fault = ""
        self.took_part = False  # set by whoever uses a job's result
        self._open_gpu, self._prepare = open_gpu, prepare
        self._worker, self._preparer = ThreadPoolExecutor(1), ThreadPoolExecutor(1)
        self._last: Future[Any] = Future()

    def start(self, tasks: Sequence[Task]) -> None:
        """Jobs start once the first task is ready. Another thread then prepares the others."""

        def open_for_first() -> None:
            backend = self._open_gpu(self.closing)
            self._make_ready(tasks[:1])
            self.backend = backend
            self._queue(self._preparer, partial(self._make_ready, tasks[1:]))
            self._preparer.shutdown(wait=False)

        self._interval = sys.getswitchinterval()
        sys.setswitchinterval(min(self._interval, _SWITCH_INTERVAL))
        self._last = self._queue(self._worker, open_for_first)

    def is_idle(self, task: Task) -> bool:
        return task in self.ready and self._last.done() and not self.fault

    def submit(self, job: Callable[[CudaBackend], _Value]) -> "Future[_Value | None]":
        """The result is None if the GPU has failed."""

        def run() -> _Value | None:
            if self.backend is None or self.fault:
                return None
            with self.backend.active():
                return job(self.backend)

        self._last = self._queue(self._worker, run)
        return self._last

    def fail(self, fault: str) -> None:
        self.fault = self.fault or fault
        self.closing.set()

    def close(self) -> None:
        """Returns at once. Each thread ends at its next kernel, and the GPU's memory comes back."""
        self.closing.set()
        self._queue(self._worker, lambda: self.backend.close() if self.backend else None)
        self._worker.shutdown(wait=False)
        sys.setswitchinterval(self._interval)

    def join(self) -> None:
        """Waits for the end that `close` began."""
        self._worker.shutdown()
        self._preparer.shutdown()

    def _make_ready(self, tasks: Sequence[Task]) -> None:
        for task in tasks:
            self._prepare(task, self.closing)
            self.ready.add(task)

    def _queue(
        self, thread: ThreadPoolExecutor, work: Callable[[], _Value]
    ) -> "Future[_Value | None]":
        def guarded() -> _Value | None:
            try:
                with suppress(CancelledError):
                    return work()
            except Exception as error:  # whatever it is, it must not cost the search
                self.fail(str(error) if isinstance(error, BackendError) else f"{error!r}.")
            return None

        try:
            return thread.submit(guarded)
        except RuntimeError as error:
            self.fail(f"Its thread can't start ({error}).")
            return self._last
