"""A rule or an objective that no method has declared finds none, and no bound."""

from dataclasses import dataclass, replace
from itertools import permutations

import numpy as np
import pytest

import gpu_hgsa
from gpu_hgsa.model import conversion, methods
from gpu_hgsa.model.bounds import lower_bound
from gpu_hgsa.model.objectives import OBJECTIVES, REGULAR, Objective
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.rules.rule import Rule
from tests.helpers import plain_makespan, random_times

ROLES = {method.role for method in methods.METHODS}
SQUARES = Objective("squares", "squared ends", lambda jobs: jobs.ends**2, is_weighted=False)
TIMES = random_times(5, 3)


@dataclass(frozen=True, eq=False)
class Siesta(Rule):
    name, label = "siesta", "a siesta"

    @staticmethod
    def times_in(instance):
        return {}

    @classmethod
    def of(cls, instance, ticks):
        return cls()

    def lengthen(self, worst):
        worst.added += 60

    def of_first(self, jobs):
        return self


@pytest.mark.parametrize("novelty", [{"rules": (Siesta(),)}, {"objectives": (SQUARES,)}])
def test_every_method_steps_aside(novelty):
    known = Problem(TIMES)
    assert all(map(known.method, ROLES)) and lower_bound(known) > 0
    novel = replace(known, **novelty)
    assert not any(map(novel.method, ROLES)) and not novel.is_plain
    assert lower_bound(novel) >> novel.ranking.tie_bits == 0


def test_what_no_kernel_supports_is_refused_by_name(monkeypatch):
    monkeypatch.setitem(OBJECTIVES, SQUARES.name, SQUARES)
    with pytest.raises(gpu_hgsa.InputError, match=r"No method supports .*squares"):
        gpu_hgsa.solve(TIMES, objective="squares")
    monkeypatch.setattr(conversion, "RULES", [Siesta])
    with pytest.raises(gpu_hgsa.InputError, match="No method supports a siesta"):
        gpu_hgsa.solve(TIMES)


def test_an_objective_that_only_the_kernels_declare_is_searched_and_never_bounded(monkeypatch):
    monkeypatch.setitem(OBJECTIVES, SQUARES.name, SQUARES)
    monkeypatch.setattr("gpu_hgsa.backends.reference.general_anneal.REGULAR", (*REGULAR, SQUARES))
    monkeypatch.setattr(
        methods, "METHODS", [*methods.METHODS, methods.Method("kernels", "exact", "squares")]
    )
    result = gpu_hgsa.solve(
        TIMES, objective="squares", backend="numpy", generations=2, population=2
    )
    ends = [[plain_makespan(TIMES, x[: i + 1]) for i in range(5)] for x in permutations(range(5))]
    assert result.value == np.square(ends).sum(axis=1).min()
    assert (result.lower_bound, result.optimal, result.stopped) == (0, False, "generations")
