"""A GPU with a thread of its own, so that the CPU need never wait for it."""

import sys
import threading
from collections.abc import Callable
from concurrent.futures import CancelledError, Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any, TypeVar

from gpu_hgsa.backends.cuda.backend import CudaBackend
from gpu_hgsa.errors import BackendError

_Value = TypeVar("_Value")
_SWITCH_INTERVAL = 2e-4  # seconds: by default, each launch could wait 5 ms for the interpreter


class GpuThread:
    """Opens the GPU and runs jobs on it, in turn. After a fault it runs no more."""

    def __init__(self, open_gpu: Callable[[threading.Event], CudaBackend]) -> None:
        self.closing = threading.Event()
        self.backend: CudaBackend | None = None  # once it is ready
        self.fault = ""
        self.took_part = False  # set by whoever uses a job's result
        self._open_gpu = open_gpu
        self._executor = ThreadPoolExecutor(1)
        self._last: Future[Any] = Future()

    def start(self) -> None:
        self._interval = sys.getswitchinterval()
        sys.setswitchinterval(min(self._interval, _SWITCH_INTERVAL))
        self._queue(lambda: setattr(self, "backend", self._open_gpu(self.closing)))

    @property
    def is_idle(self) -> bool:
        return self._last.done() and not self.fault

    def submit(self, job: Callable[[CudaBackend], _Value]) -> "Future[_Value | None]":
        """The result is None if the GPU has failed."""

        def run() -> _Value | None:
            if self.backend is None or self.fault:
                return None
            with self.backend.active():
                return job(self.backend)

        return self._queue(run)

    def close(self) -> None:
        """Returns at once. The thread ends at its next launch, and gives back the GPU's memory."""
        self.closing.set()
        self._queue(lambda: self.backend.close() if self.backend else None)
        self._executor.shutdown(wait=False)
        sys.setswitchinterval(self._interval)

    def _queue(self, work: Callable[[], _Value]) -> "Future[_Value | None]":
        def guarded() -> _Value | None:
            try:
                with suppress(CancelledError):
                    return work()
            except Exception as error:  # whatever it is, it must not cost the search
                self.fault = str(error) if isinstance(error, BackendError) else f"{error!r}."
            return None

        try:
            self._last = self._executor.submit(guarded)
        except RuntimeError as error:
            self.fault = f"Its thread can't start ({error})."
        return self._last
