"""Resident threads, which wait for work inside the kernels' library: see kernels/cpu/threads.h."""

import ctypes
import threading


class ThreadPool:
    """Its threads start when first needed. If the system refuses one, the rest do the work."""

    def __init__(self, library: ctypes.CDLL) -> None:
        self.memory = (ctypes.c_int * 16)()  # a `Pool`, whose first field is `closed`
        self._library = library
        self._threads: list[tuple[threading.Thread, threading.Event]] = []
        self._refused = False

    def wake(self, threads: int) -> int:
        """Returns how many of `threads` there are, counting the caller's."""
        while len(self._threads) < threads - 1 and not self._refused:
            alarm = threading.Event()
            thread = threading.Thread(target=self._serve, args=[alarm], daemon=True)
            try:
                thread.start()
                self._threads.append((thread, alarm))
            except (RuntimeError, MemoryError):
                self._refused = True
        for _, alarm in self._threads[: threads - 1]:
            if not alarm.is_set():
                alarm.set()
        return min(threads, len(self._threads) + 1)

    def close(self) -> None:
        """Ends the threads. Any later work starts new ones."""
        self.memory[0] = 1
        for thread, alarm in self._threads:
            alarm.set()
            if thread is not threading.current_thread():  # the garbage collector may call this
                thread.join()
        self._threads, self.memory[0] = [], 0

    def _serve(self, alarm: threading.Event) -> None:
        while not self.memory[0]:
            alarm.wait()
            self._library.serve(self.memory)
            alarm.clear()
