"""Ending a search in good order on Ctrl-C or SIGTERM."""

import signal
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from gpu_hgsa.runtime.watcher import Watcher
from gpu_hgsa.search.pacing import Finished


class Interruption(Watcher):
    reason = ""

    def on_launch(self) -> None:
        if self.reason:
            raise Finished(self.reason)

    @contextmanager
    def listening(self, signals: Sequence[signal.Signals]) -> Iterator[None]:
        """A signal ends the search at its next launch. Only the main thread hears any."""

        def note(number: int, _frame: Any) -> None:
            self.reason = "interrupted" if number == signal.SIGINT else "terminated"

        in_main_thread = threading.current_thread() is threading.main_thread()
        before = {number: signal.signal(number, note) for number in signals if in_main_thread}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, signal.SIG_DFL if handler is None else handler)
