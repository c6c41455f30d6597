"""Showing the search to the user's own function, which may end it."""

import time
from collections.abc import Callable

import numpy as np

from gpu_hgsa.model.answer import Answer
from gpu_hgsa.runtime.watchers import Snapshot, Watcher
from gpu_hgsa.search.pacing import Finished

_LONGEST_SILENCE = 0.5  # seconds, within a generation


class Callback(Watcher):
    def __init__(self, function: Callable[[Answer], object], so_far: Callable[[], Answer]) -> None:
        self._function, self._so_far = function, so_far
        self._due = time.perf_counter() + _LONGEST_SILENCE
        self._has_stopped = False
        self._error: BaseException | None = None

    def on_generation(self, snapshot: Snapshot) -> None:
        self._call()

    def on_launch(self) -> None:
        if time.perf_counter() >= self._due:
            self._call()

    def conclude(self, answer: Answer) -> None:
        """An error of the function's is raised only now, with the checkpoint saved."""
        if self._error:
            raise self._error
        if not self._has_stopped:
            self._function(answer)

    def _call(self) -> None:
        try:
            reply = self._function(self._so_far())
        except BaseException as error:
            self._error, reply = error, True
        self._due = time.perf_counter() + _LONGEST_SILENCE
        if isinstance(reply, bool | np.bool_) and reply:  # not the count that `write` returns
            self._has_stopped = True
            raise Finished("callback")
