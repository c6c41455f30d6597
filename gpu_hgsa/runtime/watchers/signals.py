"""Ending in good order on Ctrl-C, SIGTERM or a closed terminal."""

import signal
import threading
from collections.abc import Sequence
from typing import Any, Self

from gpu_hgsa.runtime.watchers import Watcher
from gpu_hgsa.search.pacing import Finished


class Interruption(Watcher):
    """From `listen` until its block ends, a signal is only noted. It ends a search at a launch."""

    def __init__(self, signals: Sequence[int] = (signal.SIGINT,)) -> None:
        self._signals = signals
        self._handlers_before: dict[int, Any] = {}
        self.received = 0  # the last signal's number

    @classmethod
    def of_command(cls) -> Self:
        signals = [signal.SIGINT, signal.SIGTERM]
        if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
            signals.append(signal.SIGHUP)  # unless under nohup
        return cls(signals)

    @property
    def exit_status(self) -> int:
        return self.received and 128 + self.received

    def listen(self) -> Self:
        if threading.current_thread() is threading.main_thread():  # no other hears any
            for number in self._signals:
                self._handlers_before.setdefault(number, signal.signal(number, self._note))
        return self

    def ignore(self) -> None:
        """Until the process ends. Unlike a handler, this outlasts Python's shutdown."""
        for number in self._signals:
            signal.signal(number, signal.SIG_IGN)

    def on_launch(self) -> None:
        if self.received:
            raise Finished("interrupted" if self.received == signal.SIGINT else "terminated")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._handlers_before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)

    def _note(self, number: int, _frame: Any) -> None:
        self.received = number
