"""Gives the bound its share of the time, between generations."""

import math
from typing import Any

from gpu_hgsa.backends.interface import Backend
from gpu_hgsa.search.annealing import step_seconds
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Pacer
from gpu_hgsa.search.proofs.blend import Blend
from gpu_hgsa.search.proofs.changeovers import Changeovers
from gpu_hgsa.search.proofs.destructive import DestructiveBound
from gpu_hgsa.search.proofs.enumeration import Enumeration
from gpu_hgsa.search.proofs.method import Method
from gpu_hgsa.search.proofs.pivots import Pivots
from gpu_hgsa.search.proofs.plans import Plans
from gpu_hgsa.search.proofs.tours import Tours

EXHAUSTIVE = "destructive bound"  # the one method that a GPU can run
_METHODS: dict[str, type[Method]] = {
    EXHAUSTIVE: DestructiveBound,
    "enumeration": Enumeration,
    "tours": Tours,
    "pivots": Pivots,
    "blend": Blend,
    "branch and bound": Plans,
    "changeovers": Changeovers,
}
_USUAL, _STALLED, _NEAR = 0.06, 0.4, 0.9  # shares of the time
_LAUNCH_SECONDS, _GPU_LAUNCH_SECONDS = 0.01, 0.04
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
        only: str | None = None,
    ) -> None:
        self._backend = backend
        self._pacer, self._budget, self._incumbent = pacer, pacer.budget, incumbent
        self._problem, self._rested_at = backend.problem, pacer.budget.seconds
        self._credit = notes.get("credit", _HEAD_START)  # seconds granted and not yet spent
        # The search's own seconds: in all, and when it last gained, with the cost then.
        self._age, self._gained_at, self._cost = notes.get("record", (0.0, 0.0, math.inf))
        self._warnings = warnings
        self._methods = {
            name: self._method(name, notes.get("method", {}))
            for name in ([only] if only else self._problem.methods("proof"))
            if _METHODS[name].suits(self._problem)
        }
        self.lent: dict[str, Any] = {}  # the notes of the exhaustive search, while another has it
        self._spent = dict.fromkeys(self._methods, 0.0) | notes.get("spent", {})  # seconds

    def notes(self) -> dict[str, Any]:
        return {
            "bound": self._incumbent.lower_bound,
            "credit": self._credit,
            "record": [self._age, self._gained_at, min(self._cost, 2**63)],
            "spent": dict(self._spent),
            "method": self.lent
            | {k: v for each in self._methods.values() for k, v in each.notes().items()},
        }

    def lend(self) -> dict[str, Any] | None:
        """Gives up the exhaustive search, if a GPU would gain. Returns the notes to go on from."""
        method = self._methods.get(EXHAUSTIVE)
        if not (isinstance(method, DestructiveBound) and method.fills_a_gpu):
            return None
        notes, self.lent = self.notes(), self._methods.pop(EXHAUSTIVE).notes()
        return notes | {"credit": 0}

    def take_back(self) -> None:
        if self.lent:
            self._methods[EXHAUSTIVE], self.lent = self._method(EXHAUSTIVE, self.lent), {}

    def work(self, key: int) -> None:
        """Call it after each generation. It may raise Finished."""
        if self._methods and not self._incumbent.is_settled:
            self._spend(self._grant())
            self._rested_at = self._budget.seconds

    def _method(self, name: str, notes: dict[str, Any]) -> Method:
        return _METHODS[name](self._backend, self._incumbent, self._pacer, notes)

    def _grant(self) -> float:
        """Adds to the credit, and returns the share of the time that the bound now gets."""
        budget, incumbent = self._budget, self._incumbent
        length = _GENERATION_STEPS * self._problem.jobs * step_seconds(self._problem)
        if budget.timed:
            length, seconds_left = budget.seconds - self._rested_at, budget.seconds_left
        else:
            seconds_left = length * ((budget.generations or 0) - budget.generation)
        self._age += length
        if incumbent.cost < self._cost:
            self._gained_at, self._cost = self._age, incumbent.cost
        needed = min(method.seconds_to(incumbent.goal) for method in self._methods.values())
        share = self._share(needed, seconds_left)
        self._credit += length * share / (1 - share)
        return share

    def _spend(self, share: float) -> None:
        """The methods that have anything to do take equal parts."""
        budget, incumbent, busy = self._budget, self._incumbent, list(self._methods)
        while busy and self._credit > 0 and not incumbent.is_settled:
            name, began = min(busy, key=self._spent.__getitem__), budget.seconds
            left = self._credit + share * budget.seconds_left if budget.timed else math.inf
            if estimate := self._step(name, left):
                seconds = budget.seconds - began if budget.timed else estimate
                self._credit -= seconds
                self._spent[name] += seconds
            else:
                busy.remove(name)
            self._pacer.check()
        self._credit = min(self._credit, 0)

    def _step(self, name: str, seconds_left: float) -> float:
        seconds = min(self._credit, _LAUNCH_SECONDS)
        if self._backend.name == "cuda" and self._budget.timed:
            seconds = min(_GPU_LAUNCH_SECONDS, self._budget.seconds_left)
        try:
            return self._methods[name].step(self._incumbent.goal, seconds, seconds_left)
        except ImportError as error:  # some versions of OR-Tools load a HiGHS that clashes
            warning = (
                f"The lower bound is weak, because highspy doesn't load ({error}). "
                "Install it again, or solve in a process that has no other HiGHS."
            )
            self._warnings += [warning] * (warning not in self._warnings)
            return 0

    def _share(self, needed: float, seconds_left: float) -> float:
        """The longer the best order has stood, the likelier it is optimal, and the less is lost."""
        stall = min(max(1 - 2 * self._gained_at / self._age, 0), 1)
        most = _NEAR if needed < min(seconds_left, 24 * self._age) else _STALLED
        return max(_USUAL + (most - _USUAL) * stall, _STALLED * (needed < self._age / 2))
