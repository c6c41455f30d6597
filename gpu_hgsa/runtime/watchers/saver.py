"""Saving a search as it runs: see ../checkpoint.py."""

import json
import time
from pathlib import Path
from typing import Any

import numpy as np

from gpu_hgsa.backends.interface import Backend
from gpu_hgsa.errors import BackendError
from gpu_hgsa.model.conversion import Conversion
from gpu_hgsa.runtime.checkpoint import FORMAT, FORMAT_VERSION, identity
from gpu_hgsa.runtime.watchers import Ending, Snapshot, Watcher
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.writers.atomic import replacing

_INTERVAL = 1.0  # seconds, at least


class Saver(Watcher):
    """Saves after the first generation, then at intervals, and at the end."""

    def __init__(
        self,
        path: Path,
        conversion: Conversion,
        preset: str,
        backend: Backend,
        budget: Budget,
        incumbent: Incumbent,
    ) -> None:
        self._path, self._backend, self._budget, self._incumbent = path, backend, budget, incumbent
        self._identity = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            **identity(conversion),
            "preset": preset,
            "by_operations": conversion.problem.by_operations,
        }
        self._first = incumbent.order
        self._snapshot: Snapshot | None = None
        self._written: tuple[int, int] | None = None
        self._due, self._proved = 0.0, False
        self._warnings: list[str] = []

    def on_generation(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self.on_launch()

    def on_launch(self) -> None:
        has_news = self._news() != self._written
        if self._budget.generation and has_news and time.perf_counter() >= self._due:
            self._save()

    def on_finish(self, ending: Ending) -> None:
        self._proved = ending.reason == "optimal"
        self._save(after_fault=bool(ending.fault))
        ending.warnings += dict.fromkeys(self._warnings)

    def _news(self) -> tuple[int, int]:
        return self._budget.generation, self._incumbent.answer()[0]

    def _save(self, after_fault: bool = False) -> None:
        began, snapshot, backend = time.perf_counter(), self._snapshot, self._backend
        orders = np.empty((0, backend.problem.width), np.int32)
        try:
            with backend.active():
                orders = backend.download(snapshot.population.orders) if snapshot else orders
        except BackendError:  # a failed GPU takes the population with it, but not the best order
            snapshot = None
        if snapshot is None and after_fault and self._path.exists():
            return  # the file holds more than is left here
        answer = self._incumbent.answer()[1]
        header = self._identity | {
            "generation": snapshot.generation if snapshot else 0,
            "seconds": self._budget.seconds,
            "proved": self._proved,
            "history": self._incumbent.history,
            "bound_history": self._incumbent.bound_history,
            "proof": snapshot.proof if snapshot else {},
            "notes": snapshot.notes if snapshot else {},
        }
        arrays: dict[str, Any] = {
            "header": np.frombuffer(json.dumps(header).encode(), np.uint8),
            "orders": orders.astype("<u4" if backend.problem.by_operations else "<u2"),
            "best_order": snapshot.best_order if snapshot else self._first,
            "answer": answer.order,
        } | {x: y for x, y in (("plan", answer.plan), ("holds", answer.holds)) if y is not None}
        try:
            with replacing(self._path) as temporary, temporary.open("wb") as file:
                np.savez(file, **arrays)
        except OSError as error:  # a full disk is no reason to give up the search
            reason = error.strerror or error
            self._warnings.append(f"Couldn't save the checkpoint {self._path}: {reason}.")
        self._written, now = self._news(), time.perf_counter()
        self._due = now + max(_INTERVAL, 50 * (now - began))
