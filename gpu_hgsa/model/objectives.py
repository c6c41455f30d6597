"""What a search may make least. The kernels list them in the same order: see general/ranking.h."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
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
    earliness: Any = 0  # from its end to its due date, if that is later
    energy: Any = 0  # these two only in a search: a schedule has its `EnergyUse`
    energy_cost: Any = 0

    @classmethod
    def at_worst(cls, jobs: int, time: int) -> "Outcome":
        """With each length as long as `time`."""
        times = np.full(jobs, time)
        return cls(times, times, times, times > 0, times, times)


@dataclass(frozen=True)
class Objective:
    name: str
    label: str
    job_cost: Callable[[Outcome], np.ndarray]
    is_sum: bool = True  # of the jobs' costs, or else the greatest
    is_weighted: bool = True
    counts_time: bool = True
    needs: str = ""  # the input without which it means nothing
    is_regular: bool = True  # whether no job's cost can fall as it ends later
    has_ties: bool = True  # so many that the makespan should decide them

    def __reduce__(self) -> tuple[Any, ...]:
        """Each is known by its identity, on other MPI ranks too."""
        return _named, (self.name,)

    @property
    def is_metered(self) -> bool:
        return self.needs in ("power", "tariff")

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
EARLINESS = Objective(
    "earliness", "earliness", lambda jobs: jobs.earliness, needs="due", is_regular=False
)
_metered = partial(Objective, is_weighted=False, counts_time=False, is_regular=False)
ENERGY = _metered("energy", "energy", lambda jobs: jobs.energy, needs="power")
ENERGY_COST = _metered("energy-cost", "energy cost", lambda jobs: jobs.energy_cost, needs="tariff")

REGULAR = MAKESPAN, FLOWTIME, TARDINESS, LATE_JOBS, SETUPS
OBJECTIVES = {each.name: each for each in (*REGULAR, EARLINESS, ENERGY, ENERGY_COST)}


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
