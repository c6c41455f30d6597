"""Opening a saved search. The format is described in docs/checkpoints.md."""

import hashlib
import json
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.conversion import Conversion, convert, convert_as_it_is
from gpu_hgsa.model.evaluator.dispatch import member_of
from gpu_hgsa.model.objectives import MAKESPAN
from gpu_hgsa.model.orders import checked_order
from gpu_hgsa.model.rules.releases import Releases
from gpu_hgsa.model.solution import Solution
from gpu_hgsa.model.stored_sequences import plan_of_queues

FORMAT, FORMAT_VERSION = "gpu-hgsa checkpoint", 3
_CURE = "It is left as it is: give --checkpoint another path, or delete the file."
_OTHERS = {
    "times_sha256": "another instance",
    "terms_sha256": "a run with other job data, setups, stages, powers, prices or deadline",
}


class _Foreign(Exception):
    """A sound checkpoint, but of another search."""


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


def identity(conversion: Conversion) -> dict[str, Any]:
    """What makes a problem this one. Job data that the search doesn't use may differ."""
    problem, terms = conversion.problem, None
    if not problem.is_plain:
        arrays = [
            x for rule in problem.rules if not isinstance(rule, Releases) for x in rule.arrays()
        ]
        arrays += [np.array(problem.change_price)] * (problem.change_price > 0)
        arrays += problem.draws.arrays() if problem.draws else []
        arrays += [np.array(x) for x in (problem.deadline, problem.wanted_ends) if x is not None]
        terms = _digest(problem.times, problem.earliest, problem.due, problem.weights, *arrays)
    return {
        "times_sha256": _digest((conversion.instance.routes or conversion.instance).times),
        "shop": problem.shop,
        "objective": ",".join(each.name for each in conversion.objectives),
        "terms_sha256": terms,
    }


def load(path: Path, conversion: Conversion) -> Saved | None:
    """What `path` holds, or None if there is no such file."""
    if not path.exists():
        return None
    try:
        with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
            header = json.loads(arrays["header"].tobytes())
            writers = _writers_conversion(header, conversion)
            _check_header(path, header, identity(writers))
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
                answer=_answer(arrays, header, writers),
            )
        problem, plans = writers.problem, saved.proof.get("plans", [])
        if not all(map(problem.is_member, [*saved.orders, saved.best_order])):
            raise ValueError("a row is no member")
        if not all(problem.routes.is_plan(np.array(plan)) for plan in plans):
            raise ValueError("a list is no plan")
    except _Foreign as error:
        raise InputError(str(error)) from None
    except PermissionError:
        raise InputError(f"{path} can't be read. Check its permissions.") from None
    except Exception:  # zip, NumPy and JSON each fail in many ways
        raise InputError(f"{path} is damaged, or is no checkpoint. {_CURE}") from None
    was_rounded = header["format_version"] < 3 and conversion.unshrunk is not None
    if was_rounded or problem.by_operations != conversion.problem.by_operations:
        return _carried_over(saved, writers, conversion, keeps_bound=not was_rounded)
    return saved


def _answer(arrays: Any, header: dict[str, Any], writers: Conversion) -> Solution:
    problem, order = writers.problem, checked_order(arrays["answer"], writers.problem.jobs)
    if queues := header.get("queues"):  # before version 3, each machine's jobs
        queues = [jobs[::-1] for jobs in queues[::-1]] if writers.is_mirrored else queues
        own = Solution(
            order[::-1] if writers.is_mirrored else order,
            plan_of_queues(queues, None, writers.instance),
        )
        return writers.for_search(own)
    plan = arrays["plan"].astype(np.int32) if "plan" in arrays else None
    if plan is not None and not problem.routes.is_plan(plan):
        raise ValueError("the answer is no plan")
    holds = arrays["holds"].astype(np.int32) if "holds" in arrays else None
    if holds is not None and not problem.is_member(np.append(arrays["plan"], holds)):
        raise ValueError("the holds fit no plan")
    return Solution(order, plan, holds)


def _writers_conversion(header: dict[str, Any], conversion: Conversion) -> Conversion:
    """Before version 3, a search took the instance as it was, and its members were orders."""
    given = conversion.instance, conversion.problem.shop, conversion.objectives
    if header["format_version"] < 3:
        return convert_as_it_is(*given)
    by_operations = bool(header.get("by_operations")) and conversion.problem.can_overtake
    return (
        conversion
        if by_operations == conversion.problem.by_operations
        else convert(*given, by_operations)
    )


def _carried_over(saved: Saved, old: Conversion, new: Conversion, keeps_bound: bool) -> Saved:
    """The plans and their history. A bound holds only for the same times."""
    ties = new.problem.ranking.tie_bits

    def cost(old_cost: int) -> int:
        steps = int((old.value(old_cost) - new.overdue) / new.unit)
        return old_cost if keeps_bound else min(steps, 2**62 >> ties) << ties

    def member(row: np.ndarray) -> np.ndarray:
        return member_of(new.problem, new.for_search(old.for_user(old.problem.solution(row))))

    return replace(
        saved,
        proved=saved.proved and keeps_bound,
        history=[(seconds, cost(old_cost)) for seconds, old_cost in saved.history],
        bound_history=saved.bound_history if keeps_bound else [],
        notes={},
        proof={},
        orders=np.array([member(row) for row in saved.orders], np.int32),
        best_order=member(saved.best_order),
        answer=new.for_search(old.for_user(saved.answer)),
    )


def _points(history: list[Any]) -> list[tuple[float, int]]:
    return [(float(seconds), int(ticks)) for seconds, ticks in history]


def _check_header(path: Path, header: dict[str, Any], wanted: dict[str, Any]) -> None:
    if header["format"] != FORMAT:
        raise ValueError("another format")
    if header["format_version"] > FORMAT_VERSION:
        raise _Foreign(f"{path} was written by a newer gpu-hgsa. Upgrade to resume it.")
    header = {"objective": MAKESPAN.name, "terms_sha256": None} | header
    for name, value in wanted.items():
        if header[name] != value:
            other = _OTHERS.get(name, f"a run with --{name} {header[name]}")
            raise _Foreign(f"{path} is the checkpoint of {other}. {_CURE}")
