"""A general problem, laid out for the kernels in kernels/shared/general/."""

from collections.abc import Callable

import numpy as np

from gpu_hgsa.backends.compiled.sources import pack, pack_from, stated
from gpu_hgsa.backends.interface import Array
from gpu_hgsa.model.objectives import OBJECTIVES
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop


class PackedRanking:
    def __init__(self, problem: Problem, upload: Callable[[np.ndarray], Array]) -> None:
        ranking, bits = problem.ranking, np.zeros((len(OBJECTIVES), 2), np.int32)
        numbers = [list(OBJECTIVES).index(objective.name) for objective in ranking.objectives]
        bits[numbers] = np.transpose([ranking.shifts, ranking.places])
        by_job = {"release": problem.earliest, "due": problem.due, "weights": problem.weights}
        self._arrays = {
            name: upload(x.astype(np.uint32)) if x.size else None for name, x in by_job.items()
        }
        self._arrays["bits"] = upload(bits)
        self.packed = pack("Ranking", self._arrays | {"counted": sum(1 << x for x in numbers)})


class PackedConstraints:
    def __init__(
        self, problem: Problem, packed_problem: np.ndarray, upload: Callable[[np.ndarray], Array]
    ) -> None:
        setups, stages = problem.setups, problem.parallel
        tables = setups.tables if setups else np.zeros((1, 1, 1))
        if setups and len(tables) > 1 and stages:
            tables = tables[setups.table_of]
        count, families = len(tables), tables.shape[1] + 1
        padded = np.zeros(families**2 * count + 8, np.uint32)
        padded[:-8].reshape(families, families, count)[:-1, :-1] = tables.transpose(1, 2, 0)
        self._ranking = PackedRanking(problem, upload)
        arrays = {
            "release": problem.earliest.astype(np.uint32),
            "setups": padded,
            "narrow_setups": padded.astype(np.uint16) if is_narrow(problem) else None,
            "families": (setups.families if setups else np.zeros(problem.jobs)).astype(np.int32),
            "firsts": stages.firsts.astype(np.int32) if stages else None,
            "machine_times": stages.times.astype(np.int32) if stages else None,
            "tie_ranks": None if problem.tie_ranks is None else problem.tie_ranks.astype(np.int32),
        }
        self._arrays = {name: None if a is None else upload(a) for name, a in arrays.items()}
        fields = self._arrays | {
            "ranking": self._ranking.packed,
            "family_count": families,
            "tables": count,
            "has_setups": bool(setups),
            "problem": packed_problem,
            "lane_words": lane_words(problem),
        }
        fields["constraints"] = self.constraints = pack_from("Constraints", fields)
        self.evaluator = pack_from("Evaluator", fields)
        self.evaluator_bytes = stated("evaluator_bytes", lane_words(problem))
        rank_bits = problem.jobs.bit_length()
        self.lanes = {
            "steps": upload(_steps(problem, rank_bits)) if dispatches_in_lanes(problem) else None,
            "rank_bits": rank_bits,
        }


def dispatches_in_lanes(problem: Problem) -> bool:
    return problem.tie_ranks is not None and problem.horizon < 2 ** (32 - problem.jobs.bit_length())


def _steps(problem: Problem, rank_bits: int) -> np.ndarray:
    """See `LaneDispatcher`. At the first stage, a job's rank is its number."""
    assert problem.tie_ranks is not None
    steps = np.empty(problem.tie_ranks.shape, np.uint32)
    ranks = np.vstack([np.arange(problem.jobs), problem.tie_ranks[:-1]])
    np.put_along_axis(steps, ranks, problem.times.T << rank_bits | problem.tie_ranks, axis=1)
    return steps


def lane_words(problem: Problem) -> int:
    """The scratch that one lane takes to follow an order."""
    if problem.parallel:
        return stated("dispatch_words", problem.jobs, problem.machines)
    return problem.machines


def is_narrow(problem: Problem) -> bool:
    return problem.shop is Shop.ORDINARY and problem.horizon < 2**16 - 1
