"""Saving a search, and taking it up again. The format is described in docs/checkpoints.md."""

import hashlib
import json
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gpu_hgsa.atomic import replacing
from gpu_hgsa.errors import BackendError, InputError
from gpu_hgsa.instance import Instance
from gpu_hgsa.search.run import Run, Watcher
from gpu_hgsa.shop import Shop

FORMAT, FORMAT_VERSION = "gpu-hgsa checkpoint", 1
_INTERVAL = 1.0  # seconds, at least
_CURE = "It is left as it is: give --checkpoint another path, or delete the file."


@dataclass(frozen=True)
class Saved:
    generation: int
    seconds: float
    preset: str
    proved: bool
    history: list[tuple[float, int]]
    notes: dict[str, Any]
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
                history=[(float(seconds), int(span)) for seconds, span in header["history"]],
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

    def __init__(self, path: Path, instance: Instance) -> None:
        self.path, self.fingerprint = path, _fingerprint(instance)
        self._due = 0.0
        self._written: tuple[int, int] | None = None

    def on_generation(self, run: Run) -> None:
        self.on_launch(run)

    def on_launch(self, run: Run) -> None:
        has_news = (run.generation, run.answer()[0]) != self._written
        if run.generation and has_news and time.perf_counter() >= self._due:
            self._save(run)

    def on_finish(self, run: Run) -> None:
        self._save(run)

    def _save(self, run: Run) -> None:
        began, milestone = time.perf_counter(), run.milestone
        orders = np.empty((0, run.problem.jobs), np.int32)
        try:
            with run.backend.active():
                orders = run.backend.download(milestone.population.orders) if milestone else orders
        except BackendError:  # a failed GPU takes the population with it, but not the best order
            milestone = None
        if milestone is None and run.fault and self.path.exists():
            return  # the file holds more than is left here
        header = {
            "format": FORMAT,
            "format_version": FORMAT_VERSION,
            "times_sha256": self.fingerprint,
            "shop": run.problem.shop,
            "preset": run.settings.preset,
            "generation": milestone.generation if milestone else 0,
            "seconds": run.seconds,
            "proved": run.proved,
            "history": run.history,
            "notes": milestone.notes if milestone else {},
        }
        try:
            with replacing(self.path) as temporary, temporary.open("wb") as file:
                np.savez(
                    file,
                    header=np.frombuffer(json.dumps(header).encode(), np.uint8),
                    orders=orders.astype("<u2"),
                    best_order=milestone.best_order if milestone else np.arange(run.problem.jobs),
                    answer=run.answer()[1],
                )
        except OSError as error:  # a full disk is no reason to give up the search
            warning = f"Couldn't save the checkpoint {self.path}: {error.strerror or error}."
            if warning not in run.warnings:
                run.warnings.append(warning)
        self._written, now = (run.generation, run.answer()[0]), time.perf_counter()
        self._due = now + max(_INTERVAL, 50 * (now - began))
