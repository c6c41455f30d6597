"""A general problem, laid out for the kernels in kernels/shared/general/."""

from collections.abc import Callable

import numpy as np

from gpu_hgsa.backends.compiled.sources import pack
from gpu_hgsa.backends.interface import LANES, Array, round_up
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.shop import Shop


class PackedTerms:
    def __init__(
        self, problem: Problem, packed_problem: np.ndarray, upload: Callable[[np.ndarray], Array]
    ) -> None:
        setups, stages = problem.setups, problem.stages
        tables = setups.tables if setups else np.zeros((1, 1, 1))
        if setups and len(tables) > 1 and stages:
            tables = tables[setups.table_of]
        count, families = len(tables), tables.shape[1] + 1
        padded = np.zeros(families**2 * count + 8, np.uint32)
        padded[:-8].reshape(families, families, count)[:-1, :-1] = tables.transpose(1, 2, 0)
        arrays = {
            "release": problem.earliest.astype(np.uint32),
            "due": problem.due.astype(np.uint32) if problem.is_sum else None,
            "weights": problem.weights.astype(np.uint32) if problem.is_sum else None,
            "setups": padded,
            "narrow_setups": padded.astype(np.uint16) if _is_narrow(problem) else None,
            "families": (setups.families if setups else np.zeros(problem.jobs)).astype(np.int32),
            "firsts": stages.firsts.astype(np.int32) if stages else None,
            "machine_times": stages.times.astype(np.int32) if stages else None,
            "tie_ranks": None if problem.tie_ranks is None else problem.tie_ranks.astype(np.int32),
        }
        self._arrays = {name: None if a is None else upload(a) for name, a in arrays.items()}
        numbers = {"family_count": families, "tables": count, "has_setups": bool(setups)}
        numbers |= {"tie_bits": problem.tie_bits, "tie_shift": problem.tie_shift}
        self.terms = pack("Terms", self._arrays | numbers)
        words = pricer_words(problem)
        self.pricer = pack(
            "OrderPricer", {"problem": packed_problem, "terms": self.terms, "lane_words": words}
        )
        self.pricer_bytes = LANES * (4 * words + 8)
        bits = problem.jobs.bit_length()
        has_lanes = problem.tie_ranks is not None and problem.highest < 2 ** (32 - bits)
        self.lanes = {
            "steps": upload(_steps(problem, bits)) if has_lanes else None,
            "rank_bits": bits,
        }


def _steps(problem: Problem, rank_bits: int) -> np.ndarray:
    """See `LaneDispatcher`. At the first stage, a job's rank is its number."""
    assert problem.tie_ranks is not None
    steps = np.empty(problem.tie_ranks.shape, np.uint32)
    ranks = np.vstack([np.arange(problem.jobs), problem.tie_ranks[:-1]])
    np.put_along_axis(steps, ranks, problem.times.T << rank_bits | problem.tie_ranks, axis=1)
    return steps


def pricer_words(problem: Problem) -> int:
    """The scratch that one lane takes to follow an order."""
    if problem.stages:
        return 3 * problem.jobs + 2 * len(problem.stages.of_machine)
    return problem.machines


def stage_bytes(problem: Problem) -> int:
    """The scratch that `StageAnneal` lays out."""
    return LANES * (24 + 6 * pricer_words(problem))


def line_bytes(problem: Problem) -> int:
    """The scratch that the constructor of a Line lays out."""
    stride, cell = problem.jobs + 200, 2 if _is_narrow(problem) else 4
    return round_up(4 * LANES + stride * (12 + cell * (4 * problem.machines + 14)), 8)


def _is_narrow(problem: Problem) -> bool:
    return problem.shop is Shop.ORDINARY and problem.highest < 2**16 - 1
