"""Saving a search, and taking it up again. The format is described in docs/checkpoints.md."""

import hashlib
import json
import time
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from gpu_hgsa.backends.interface import Backend
from gpu_hgsa.errors import BackendError, InputError
from gpu_hgsa.model.conversion import Conversion, convert_as_it_is
from gpu_hgsa.model.objectives import MAKESPAN
from gpu_hgsa.model.rules.releases import Releases
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.runtime.watchers import Ending, Snapshot, Watcher
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.writers.atomic import replacing

FORMAT, FORMAT_VERSION = "gpu-hgsa checkpoint", 3
_INTERVAL = 1.0  # seconds, at least
_CURE = "It is left as it is: give --checkpoint another path, or delete the file."
_OTHERS = {
    "times_sha256": "another instance",
    "terms_sha256": "a run with other job data, setups or stages",
}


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
    answer: Solution  # the best known when the file was written


def _digest(*arrays: np.ndarray) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(str(array.shape).encode())
        digest.update(array.astype(array.dtype.newbyteorder("<")).tobytes())
    return digest.hexdigest()


def _identity(conversion: Conversion) -> dict[str, Any]:
    """What makes a problem this one. Job data that the search doesn't use may differ."""
    problem, terms = conversion.problem, None
    if not problem.is_plain:
        arrays = [
            x for rule in problem.rules if not isinstance(rule, Releases) for x in rule.arrays()
        ]
        terms = _digest(problem.times, problem.earliest, problem.due, problem.weights, *arrays)
    return {
        "times_sha256": _digest(conversion.instance.times),
        "shop": problem.shop,
        "objective": ",".join(each.name for each in conversion.objectives),
        "terms_sha256": terms,
    }


def load(path: Path, conversion: Conversion) -> Saved | None:
    """What `path` holds, or None if there is no such file."""
    if not path.exists():
        return None
    jobs, stages = conversion.problem.jobs, conversion.problem.parallel
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            header = json.loads(arrays["header"].tobytes())
            writers = _writers_conversion(header, conversion)
            _check_header(path, header, _identity(writers))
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
                answer=Solution(arrays["answer"].astype(np.int32)),
            )
        rows = np.vstack([saved.orders, saved.best_order, saved.answer.order])
        if rows.shape[1] != jobs or (np.sort(rows) != np.arange(jobs)).any():
            raise ValueError("a row is no order")
        held = [header.get("queues"), saved.proof.get("best"), saved.proof.get("current")]
        if not all(stages and Solution.of(each).suits(stages) for each in filter(None, held)):
            raise ValueError("some sequences are no schedule")
        if held[0]:
            saved = replace(saved, answer=replace(Solution.of(held[0]), order=saved.answer.order))
    except InputError:
        raise
    except PermissionError:
        raise InputError(f"{path} can't be read. Check its permissions.") from None
    except Exception:  # zip, NumPy and JSON each fail in many ways
        raise InputError(f"{path} is damaged, or is no checkpoint. {_CURE}") from None
    return _in_shrunk_times(saved, writers, conversion) if writers is conversion.unshrunk else saved


def _writers_conversion(header: dict[str, Any], conversion: Conversion) -> Conversion:
    """Before version 3, a search took the instance as it was."""
    if header["format_version"] >= 3:
        return conversion
    return conversion.unshrunk or convert_as_it_is(
        conversion.instance, conversion.problem.shop, conversion.objectives
    )


def _in_shrunk_times(saved: Saved, old: Conversion, new: Conversion) -> Saved:
    """The plans and their history carry over. Proofs and notes held only for the rounded times."""

    def cost(old_cost: int) -> int:
        steps = int((old.value(old_cost) - new.overdue) / new.unit)
        return min(steps, 2**62 >> new.problem.ranking.tie_bits) << new.problem.ranking.tie_bits

    turned = slice(None, None, 1 if old.is_mirrored == new.is_mirrored else -1)
    return replace(
        saved,
        proved=False,
        history=[(seconds, cost(old_cost)) for seconds, old_cost in saved.history],
        bound_history=[],
        notes={},
        proof={},
        orders=saved.orders[:, turned],
        best_order=saved.best_order[turned],
        answer=new.for_search(old.for_user(saved.answer)),
    )


def _points(history: list[Any]) -> list[tuple[float, int]]:
    return [(float(seconds), int(ticks)) for seconds, ticks in history]


def _check_header(path: Path, header: dict[str, Any], identity: dict[str, Any]) -> None:
    if header["format"] != FORMAT:
        raise ValueError("another format")
    if header["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} was written by a newer gpu-hgsa. Upgrade to resume it.")
    header = {"objective": MAKESPAN.name, "terms_sha256": None} | header
    for name, wanted in identity.items():
        if header[name] != wanted:
            other = _OTHERS.get(name, f"a run with --{name} {header[name]}")
            raise InputError(f"{path} is the checkpoint of {other}. {_CURE}")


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
            **_identity(conversion),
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
        answer = self._incumbent.answer()[1]
        header = self._identity | {
            "queues": answer.sequences or None,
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
                    answer=self._incumbent.order if answer.sequences else answer.order,
                )
        except OSError as error:  # a full disk is no reason to give up the search
            reason = error.strerror or error
            self._warnings.append(f"Couldn't save the checkpoint {self._path}: {reason}.")
        self._written, now = self._news(), time.perf_counter()
        self._due = now + max(_INTERVAL, 50 * (now - began))
