"""Saving a search, and taking it up again. The format is described in docs/checkpoints.md."""

import hashlib
import json
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gpu_hgsa.backends.interface import Backend
from gpu_hgsa.errors import BackendError, InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.runtime.watcher import Ending, Snapshot, Watcher
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.writers.atomic import replacing

FORMAT, FORMAT_VERSION = "gpu-hgsa checkpoint", 2
_INTERVAL = 1.0  # seconds, at least
_CURE = "It is left as it is: give --checkpoint another path, or delete the file."


@dataclass(frozen=True)
class Saved:
    generation: int
    seconds: float
    preset: str
    proved: bool
    history: list[tuple[float, int]]
    bound_history: list[tuple[float, int]]
    notes: dict[str, Any]
    proof: dict[str, Any]
    orders: np.ndarray  # the population after `generation`; no rows if none was built yet
    best_order: np.ndarray  # the best known at that point
    answer: np.ndarray  # the best known when the file was written


def _fingerprint(instance: Instance) -> str:
    times = instance.times.astype(instance.times.dtype.newbyteorder("<"))
    return hashlib.sha256(str(times.shape).encode() + times.tobytes()).hexdigest()


def load(path: Path, instance: Instance, shop: Shop) -> Saved | None:
    """What `path` holds, or None if there is no such file."""
    if not path.exists():
        return None
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            header = json.loads(arrays["header"].tobytes())
            _check_header(path, header, instance, shop)
            saved = Saved(
                generation=int(header["generation"]),
                seconds=float(header["seconds"]),
                preset=str(header["preset"]),
                proved=bool(header["proved"]),
                history=_points(header["history"]),
                bound_history=_points(header.get("bound_history", [])),
                proof=dict(header.get("proof", {})),
                notes=dict(header["notes"]),
                orders=arrays["orders"].astype(np.int32),
                best_order=arrays["best_order"].astype(np.int32),
                answer=arrays["answer"].astype(np.int32),
            )
        rows = np.vstack([saved.orders, saved.best_order, saved.answer])
        if rows.shape[1] != instance.jobs or (np.sort(rows) != np.arange(instance.jobs)).any():
            raise ValueError("a row is no order")
    except InputError:
        raise
    except PermissionError:
        raise InputError(f"{path} can't be read. Check its permissions.") from None
    except Exception:  # zip, NumPy and JSON each fail in many ways
        raise InputError(f"{path} is damaged, or is no checkpoint. {_CURE}") from None
    return saved


def _points(history: list[Any]) -> list[tuple[float, int]]:
    return [(float(seconds), int(ticks)) for seconds, ticks in history]


def _check_header(path: Path, header: dict[str, Any], instance: Instance, shop: Shop) -> None:
    if header["format"] != FORMAT:
        raise ValueError("another format")
    if header["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} was written by a newer gpu-hgsa. Upgrade to resume it.")
    if header["times_sha256"] != _fingerprint(instance):
        raise InputError(f"{path} is the checkpoint of another instance. {_CURE}")
    if header["shop"] != shop:
        raise InputError(f"{path} is the checkpoint of a run with --shop {header['shop']}. {_CURE}")


class Saver(Watcher):
    """Saves after the first generation, then at intervals, and at the end."""

    def __init__(
        self,
        path: Path,
        instance: Instance,
        preset: str,
        backend: Backend,
        budget: Budget,
        incumbent: Incumbent,
    ) -> None:
        self._path, self._backend, self._budget, self._incumbent = path, backend, budget, incumbent
        self._identity = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "times_sha256": _fingerprint(instance),
            "shop": backend.problem.shop,
            "preset": preset,
        }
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
        orders = np.empty((0, backend.problem.jobs), np.int32)
        try:
            with backend.active():
                orders = backend.download(snapshot.population.orders) if snapshot else orders
        except BackendError:  # a failed GPU takes the population with it, but not the best order
            snapshot = None
        if snapshot is None and after_fault and self._path.exists():
            return  # the file holds more than is left here
        header = self._identity | {
            "generation": snapshot.generation if snapshot else 0,
            "seconds": self._budget.seconds,
            "proved": self._proved,
            "history": self._incumbent.history,
            "bound_history": self._incumbent.bound_history,
            "proof": snapshot.proof if snapshot else {},
            "notes": snapshot.notes if snapshot else {},
        }
        try:
            with replacing(self._path) as temporary, temporary.open("wb") as file:
                np.savez(
                    file,
                    header=np.frombuffer(json.dumps(header).encode(), np.uint8),
                    orders=orders.astype("<u2"),
                    best_order=snapshot.best_order if snapshot else np.arange(orders.shape[1]),
                    answer=self._incumbent.answer()[1],
                )
        except OSError as error:  # a full disk is no reason to give up the search
            reason = error.strerror or error
            self._warnings.append(f"Couldn't save the checkpoint {self._path}: {reason}.")
        self._written, now = self._news(), time.perf_counter()
        self._due = now + max(_INTERVAL, 50 * (now - began))
