"""A result that was saved, as a result again."""

import json
import os
from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from gpu_hgsa.api.arguments import check_result, given_order
from gpu_hgsa.api.request import Request
from gpu_hgsa.api.result import Result, import_pandas
from gpu_hgsa.errors import InputError
from gpu_hgsa.model.closeness import verdict
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.objectives import MAKESPAN, ranked
from gpu_hgsa.model.schedule import Schedule, build_schedule
from gpu_hgsa.model.wording import wrong_argument
from gpu_hgsa.readers.formats.raw import load
from gpu_hgsa.readers.formats.source_kinds import is_in_memory, label_of
from gpu_hgsa.readers.layouts.extras import blaming
from gpu_hgsa.runtime.settings import Settings, checked_shop
from gpu_hgsa.writers.paths import writing
from gpu_hgsa.writers.schedules.operations import operations
from gpu_hgsa.writers.schedules.text_files import records

_TABLES = {"operations": "operations", "jobs": "by_job", "front": "front"}
_DATED = "start", "end", "leave", "setup_start", "due", "release"
_OF_SEARCH = {
    "backend": "numpy",
    "seed": 0,
    "seconds": 0.0,
    "generations": 0,
    "stopped": "evaluated",
}


class _NoSchedule:
    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        raise InputError(
            "A saved result holds the plan, but not its shop's calendars and rules, which this "
            "needs. Give the input too: load(path, instance)."
        )


def _saved(key: str, default: Any = None) -> Any:
    return property(lambda self: deepcopy(self._search.get(key, default)))


@dataclass(frozen=True, eq=False, repr=False)
class Loaded(Result):
    """Its facts are as they were saved."""

    order_names = _saved("order")
    flowtime = _saved("flowtime")
    tardiness = _saved("tardiness")
    late_jobs = _saved("late_jobs", [])
    changes = _saved("changes")
    energy_kwh = _saved("energy_kwh")
    energy_cost = _saved("energy_cost")

    @property
    def value(self) -> int | float:
        return self._search.get("value", self.makespan)

    @property
    def values(self) -> dict[str, int | float]:
        return {**self._search.get("values", {self.objective: self.value})}

    def to_dict(self) -> dict[str, Any]:
        return deepcopy(self._search)

    def to_pandas(self, rows: str = "operations") -> Any:
        is_saved = isinstance(rows, str) and _TABLES.get(rows) in self._search
        if not is_saved or (isinstance(self.schedule, Schedule) and rows != "front"):
            return super().to_pandas(rows)
        frame = import_pandas().DataFrame(self._search[_TABLES[rows]])
        dated = [x for x in _DATED if x in frame and frame[x].map(type).eq(str).any()]
        try:  # NumPy takes only ISO dates, where pandas would guess
            return frame.assign(**{x: np.array([*frame[x].fillna("NaT")], "M8[ms]") for x in dated})
        except ValueError:
            raise InputError(
                f'A date in "{_TABLES[rows]}" is not like 2027-03-01T06:00. Write it so.'
            ) from None

    def _save_schedule(self, path: Path) -> None:
        if path.suffix.lower() != ".json":
            return super()._save_schedule(path)
        with writing(path) as temporary:
            temporary.write_text(json.dumps(self._search, indent=1) + "\n", "utf-8")
        return None

    def __repr__(self) -> str:
        if isinstance(self.schedule, Schedule):
            return super().__repr__()
        proved = verdict(self.value, self.lower_bound, optimal=self.optimal, has_doubts=False)
        return f"Result: {ranked(self.objective)[0].label} {self.value} ({proved}), as it was saved"


def saved_facts(source: Any) -> tuple[dict[str, Any], str]:
    """Also what messages call it."""
    if isinstance(source, Mapping):
        facts, origin = deepcopy(dict(source)), "The dict"
    elif isinstance(source, str | os.PathLike) or is_in_memory(source):
        source = source if is_in_memory(source) else Path(os.fsdecode(source))
        with blaming(origin := str(source) if isinstance(source, Path) else label_of(source)):
            data = load(source)
        try:
            facts = json.loads(data)
        except json.JSONDecodeError as error:
            raise InputError(
                f"{origin} is no JSON at line {error.lineno}. Name a result saved as .json."
            ) from None
        except (ValueError, RecursionError):
            facts = {}
    else:
        raise wrong_argument("source", "a path, bytes, an open file or a dict", source)
    check_result(facts, origin)
    return facts, origin


def loaded(facts: dict[str, Any], origin: str, instance: Instance | None) -> Loaded:
    for key in "makespan", "lower_bound":
        if not isinstance(facts.get(key), int | float) or not np.isfinite(float(facts[key])):
            raise InputError(f'{origin} has no number "{key}". Name a result saved as .json.')
    schedule = _schedule_of(facts, origin, instance) if instance else _if_plain(facts, origin)
    names, seconds = facts["order"], facts.get("seconds", 0.0)
    order = schedule.order.tolist() if instance and schedule else facts.get("order_rows")
    if order is None and {*map(str, names)} == {str(x + 1) for x in range(len(names))}:
        order = [int(name) - 1 for name in names]
    lasts = {
        "history": facts.get("value", facts["makespan"]),
        "bound_history": facts["lower_bound"],
    }
    histories: Any = {x: [*map(tuple, facts.get(x) or [(seconds, y)])] for x, y in lasts.items()}
    return Loaded(
        makespan=facts["makespan"],
        order=order,  # type: ignore[arg-type]
        lower_bound=facts["lower_bound"],
        optimal=bool(facts.get("optimal")),
        warnings=tuple(facts.get("warnings", ())),
        schedule=schedule or _NoSchedule(),  # type: ignore[arg-type]
        objective=facts.get("objective", MAKESPAN.name),
        _search=facts,
        **{key: facts.get(key, default) for key, default in _OF_SEARCH.items()},
        **histories,
    )


def _schedule_of(facts: dict[str, Any], origin: str, instance: Instance) -> Schedule:
    """It must come out as it was saved."""
    shop = checked_shop(facts.get("shop", "ordinary"))
    if "now" in facts:
        answer = Request.of(facts).evaluated(instance, Settings(shop=shop))[0]
        schedule = answer.schedule
    else:
        schedule = build_schedule(instance, given_order(origin, facts, instance), shop)
    rows = facts.get("operations")
    if schedule.makespan != facts["makespan"] or (
        rows and _times(rows) != _times(records(operations(schedule)))
    ):
        raise InputError(
            f"{origin}: Its plan has other times in this input. Give the input and the options "
            "that it was made with, or use evaluate to time it again."
        )
    return schedule


def _times(rows: list[dict[str, Any]]) -> set[tuple[Any, ...]]:
    return {tuple(row.get(key) for key in ("job", "machine", "start", "end")) for row in rows}


def _if_plain(facts: dict[str, Any], origin: str) -> Schedule | None:
    """A flow shop's operations and job data tell all of it, unless it has dates or setups."""
    if {"begin", "queues", "setup_time", "now", "energy_kwh"} & facts.keys():
        return None
    with suppress(LookupError, TypeError, ValueError):
        rows = np.argsort(facts.get("order_rows") or range(len(facts["order"])))
        spans = np.array([(x["start"], x["end"]) for x in facts["operations"]])
        times = np.diff(spans).round(9).reshape(len(rows), -1)[rows]
        by_job = [facts["by_job"][row] for row in rows] if "by_job" in facts else [{}]
        data: dict[str, Any] = {
            name: [np.inf if x[key] is None else x[key] for x in by_job]
            for name, key in (("due", "due"), ("release", "release"), ("weights", "weight"))
            if key in by_job[0]
        }
        names = [facts["order"][row] for row in rows]
        shop = Instance(
            times,
            names,
            facts["machine_names"],
            name=facts["instance"],
            unit=facts["unit"] or "",
            **data,
        )
        return _schedule_of(facts, origin, shop)
    return None
