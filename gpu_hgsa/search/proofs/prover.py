"""Gives the bound its share of the time, between generations."""

import math
from typing import Any

from gpu_hgsa.backends.interface import Backend
from gpu_hgsa.search.annealing import step_seconds
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Pacer
from gpu_hgsa.search.proofs import enumeration, plans
from gpu_hgsa.search.proofs.destructive import DestructiveBound
from gpu_hgsa.search.proofs.method import Method

_MOST_JOBS = 2000  # beyond that, a first trial takes seconds and gains next to nothing
_USUAL, _STALLED, _NEAR = 0.06, 0.4, 0.9  # shares of the time
_LAUNCH_SECONDS = 0.01
_HEAD_START = 0.002  # seconds, which prove a small instance
_GENERATION_STEPS = 64  # of annealing, for each job: a generation's length if no clock paces it


class Prover:
    def __init__(
        self,
        backend: Backend,
        pacer: Pacer,
        incumbent: Incumbent,
        notes: dict[str, Any],
        warnings: list[str],
    ) -> None:
        self._pacer, self._budget, self._incumbent = pacer, pacer.budget, incumbent
        self._problem, self._rested_at = backend.problem, pacer.budget.seconds
        self._credit = notes.get("credit", _HEAD_START)  # seconds granted and not yet spent
        # The search's own seconds: in all, and when it last gained, with the cost then.
        self._age, self._gained_at, self._cost = notes.get("record", (0.0, 0.0, math.inf))
        self._backend, self._warnings = backend, warnings
        self._method_notes, self._has_chosen = notes.get("method", {}), False
        self._method: Method | None = None

    def notes(self) -> dict[str, Any]:
        return {
            "bound": self._incumbent.lower_bound,
            "credit": self._credit,
            "record": [self._age, self._gained_at, min(self._cost, 2**63)],
            "method": self._method.notes() if self._method else self._method_notes,
        }

    def work(self, key: int) -> None:
        """Call it after each generation. It may raise Finished."""
        if self._incumbent.is_settled:
            return
        if not self._has_chosen:  # no sooner, since loading HiGHS could use up a short limit
            self._method = self._choose_method(self._backend, self._method_notes)
            self._has_chosen = True
        if self._method is None:
            return
        budget, incumbent = self._budget, self._incumbent
        length = _GENERATION_STEPS * self._problem.jobs * step_seconds(self._problem)
        if budget.timed:
            length, seconds_left = budget.seconds - self._rested_at, budget.seconds_left
        else:
            seconds_left = length * ((budget.generations or 0) - budget.generation)
        self._age += length
        if incumbent.cost < self._cost:
            self._gained_at, self._cost = self._age, incumbent.cost
        share = self._share(self._method.seconds_to(incumbent.goal), seconds_left)
        self._credit += length * share / (1 - share)

        while self._credit > 0 and not incumbent.is_settled:
            began, seconds = budget.seconds, min(self._credit, _LAUNCH_SECONDS)
            left = self._credit + share * budget.seconds_left if budget.timed else math.inf
            estimate = self._method.step(incumbent.goal, seconds, left)
            self._credit -= budget.seconds - began if budget.timed else estimate
            if not estimate:
                self._credit = 0
            self._pacer.check()
        self._rested_at = budget.seconds

    def _share(self, needed: float, seconds_left: float) -> float:
        """The longer the best order has stood, the likelier it is optimal, and the less is lost."""
        stall = min(max(1 - 2 * self._gained_at / self._age, 0), 1)
        most = _NEAR if needed < min(seconds_left, 24 * self._age) else _STALLED
        return max(_USUAL + (most - _USUAL) * stall, _STALLED * (needed < self._age / 2))

    def _choose_method(self, backend: Backend, notes: dict[str, Any]) -> Method | None:
        problem, timed = self._problem, self._budget.timed
        name = problem.method("aide")
        if name == "enumeration" and problem.jobs <= enumeration.MOST_JOBS:
            return enumeration.Enumeration(problem, self._incumbent, notes)
        if name == "branch and bound" and problem.length <= plans.MOST_OPERATIONS:
            return plans.Plans(problem, self._incumbent, self._pacer, notes)
        if name == "destructive bound" and problem.jobs <= _MOST_JOBS:
            return DestructiveBound(backend.host, self._incumbent, timed, notes)
        if name != "branch and cut" or problem.jobs > _MOST_JOBS or problem.delays is None:
            return None
        try:
            from gpu_hgsa.search.proofs.tours import Tours
        except ImportError as error:  # some versions of OR-Tools load a HiGHS that clashes
            self._warnings.append(
                f"The lower bound is weak, because highspy doesn't load ({error}). "
                "Install it again, or solve in a process that has no other HiGHS."
            )
            return None
        return Tours(problem, self._incumbent, self._pacer, notes)
