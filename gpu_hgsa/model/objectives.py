"""What a search may make least. kernels/shared/general/ranking.h lists them in the same order."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from gpu_hgsa.model.wording import wrong_argument


@dataclass(frozen=True)
class Outcome:
    """How each job fares, in ticks or in the user's numbers. Jobs are the last axis."""

    ends: np.ndarray
    flow_times: np.ndarray  # from its release to its end
    lateness: np.ndarray  # from its due date to its end
    is_late: np.ndarray
    setups: np.ndarray  # on all its machines

    @classmethod
    def at_worst(cls, jobs: int, time: int) -> "Outcome":
        """With each length as long as `time`."""
        times = np.full(jobs, time)
        return cls(times, times, times, times > 0, times)


@dataclass(frozen=True)
class Objective:
    name: str
    label: str
    job_cost: Callable[[Outcome], np.ndarray]  # which must never fall as a job's lengths grow
    is_sum: bool = True  # of the jobs' costs, or else the greatest
    is_weighted: bool = True
    counts_time: bool = True
    needs: str = ""  # the field of an instance without which it means nothing
    has_ties: bool = True  # so many that the makespan should decide them

    def __reduce__(self) -> tuple[Any, ...]:
        """Each is known by its identity, on other MPI ranks too."""
        return _named, (self.name,)

    def job_costs(self, outcome: Outcome, weights: np.ndarray) -> np.ndarray:
        return self.job_cost(outcome) * (weights if self.is_weighted else 1)

    def total(self, outcome: Outcome, weights: np.ndarray) -> Any:
        costs = self.job_costs(outcome, weights)
        return costs.sum(axis=-1) if self.is_sum else costs.max(axis=-1)


MAKESPAN = Objective(
    "makespan", "makespan", lambda jobs: jobs.ends, is_sum=False, is_weighted=False, has_ties=False
)
FLOWTIME = Objective("flowtime", "flow time", lambda jobs: jobs.flow_times, has_ties=False)
TARDINESS = Objective("tardiness", "tardiness", lambda jobs: jobs.lateness.clip(0), needs="due")
LATE_JOBS = Objective(
    "late-jobs", "late jobs", lambda jobs: jobs.is_late * 1, counts_time=False, needs="due"
)
SETUPS = Objective("setups", "setups", lambda jobs: jobs.setups, is_weighted=False, needs="setups")

OBJECTIVES = {each.name: each for each in (MAKESPAN, FLOWTIME, TARDINESS, LATE_JOBS, SETUPS)}


def _named(name: str) -> Objective:
    return OBJECTIVES[name]


def ranked(names: Any) -> tuple[Objective, ...]:
    """From a list, or a text such as "late-jobs,setups": each decides where those before tie."""
    parts = names.split(",") if isinstance(names, str) else names
    parts = [str(x).strip() for x in parts] if isinstance(parts, list | tuple) else []
    if not parts or not set(parts) <= OBJECTIVES.keys() or len(set(parts)) < len(parts):
        wanted = f"one of {', '.join(OBJECTIVES)}, or several of them with commas between"
        raise wrong_argument("--objective", wanted, names)
    return tuple(OBJECTIVES[name] for name in parts)
