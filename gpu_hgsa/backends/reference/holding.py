"""One step of a chain with holds: see kernels/shared/holding/anneal.h and judge.h."""

import numpy as np

from gpu_hgsa.backends.interface import HoldSweep
from gpu_hgsa.backends.randomness.rng import draw, happens
from gpu_hgsa.backends.reference.hold_moves import HoldMove
from gpu_hgsa.backends.reference.list_moves import BEST_OPTION, ListMove, Timetable
from gpu_hgsa.backends.reference.list_prices import Trial, floats
from gpu_hgsa.model.evaluator.held import HeldPlan
from gpu_hgsa.model.objectives import REGULAR
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.ranking import PRICE_PARTS


class HeldLanes:
    def __init__(self, problem: Problem, member: np.ndarray, sweep: HoldSweep, cap: int) -> None:
        self._problem, self._sweep, self._plan = problem, sweep, HeldPlan(problem, member)
        self.table = Timetable(problem, self._plan.plan, self._plan.holds)
        price = problem.changes(self._plan.plan) * problem.change_price // PRICE_PARTS
        self._excess = np.float32(self._plan.values[problem.objective] + price - cap)

    def move(self, window: range, key: int, reach: int) -> tuple[np.ndarray, np.float32]:
        """One lane's member, and what it adds to the price. It raises Unworkable."""
        table, sweep, edits = self.table, self._sweep, []
        move = HoldMove(self._plan, table, window, draw(key, 32))
        if happens(key, 33, sweep.hold_rate):
            move.draw_alone(sweep)
        else:
            in_place = happens(key, 34, sweep.option_rate)
            edits = [
                x._replace(option=table.options[x.source]) if x.option == BEST_OPTION else x
                for x in ListMove(table, sweep, window, key, reach, stays_in_place=in_place).edits
            ]
            move.follow(edits)
        holds = move.by_operation(has_all_timed=sweep.parts_ties)
        trial = Trial(self._problem, table, edits, sweep, holds)
        member = np.append(trial.plan, holds).astype(np.int32)
        return member, trial.or_a_little(self._price(trial, HeldPlan(self._problem, member)))

    def _price(self, trial: Trial, new: HeldPlan) -> np.float32:
        problem, sweep, old = self._problem, self._sweep, self._plan
        sums = [trial.total(own[trial.operations]) for own in _irregular_changes(old, new, trial)]

        def by(weights: np.ndarray, change_weight: float) -> np.float32:
            more = np.array(sums) * weights[len(REGULAR) + 1 :]
            return np.cumsum([trial.price(weights, change_weight), *more])[-1]

        leader = by(sweep.leader_weights, sweep.change_weight) + min(self._excess, np.float32(0))
        leader = max(leader, -max(self._excess, np.float32(0))) * np.float32(sweep.leader_weight)
        before, after = (max(int(x.ends.max()), problem.latest_end) for x in (old, new))
        overrun = np.float32(after - before) * np.float32(sweep.deadline_weight)
        return by(sweep.weights, 0) + leader + overrun


def _irregular_changes(old: HeldPlan, new: HeldPlan, trial: Trial) -> np.ndarray:
    """(earliness, energy, cost) × operations."""
    problem, found = old.problem, np.zeros((3, len(old.plan)), np.float32)
    if (wanted := problem.wanted_ends) is not None:
        lasts = problem.routes.firsts[1:] - 1
        earlier = np.minimum(old.ends[lasts], wanted) - np.minimum(new.ends[lasts], wanted)
        found[0, lasts] = floats(earlier) * floats(problem.weights)
    if problem.draws:
        before, after = (
            floats(np.sum(x.readings[:2], axis=1))[:, x.turns.argsort()] for x in (old, new)
        )
        moments = [np.array([x.gaps, x.setups, x.begins]) for x in (old, new)]
        stays = trial.stays[trial.operations.argsort()]
        in_lanes = (_in_floats(new) - before) * (moments[0] != moments[1]).any(axis=0)
        found[1:] = np.where(stays, in_lanes, after - before)
    return found


def _in_floats(plan: HeldPlan) -> np.ndarray:
    """(energy, cost) × operations, rounded as lanes do it."""
    assert plan.problem.draws is not None
    runs, meter, is_off = plan.runs, plan.problem.draws.meter, plan.readings.is_off
    set_up, machines = runs.begins - runs.setups, runs.machines
    begins = np.array([plan.readings.since, set_up, set_up, runs.begins])
    lengths = np.array(
        [(set_up - begins[0]) * ~is_off, is_off, runs.setups, runs.ends - runs.begins]
    )
    powers = floats(
        np.array(
            [meter.idle[machines], meter.restart[machines], meter.setup[machines], runs.powers]
        )
    )
    found = np.zeros((2, len(machines)), np.float32)
    found[0] = (floats(lengths) * powers).cumsum(axis=0)[-1]
    for machine, prices in enumerate(meter.prices):
        own, ends = machines == machine, np.append(prices.begins[1:], 2**40)[:, None, None]
        parts = floats((ends - begins[:, own]).clip(0, lengths[:, own])) * powers[:, own]
        drawn = np.diff(parts.cumsum(axis=1)[:, -1], axis=0, prepend=np.float32(0))
        found[1, own] = (drawn * floats(prices.prices)[:, None]).cumsum(axis=0)[-1]
    return found[:, plan.turns.argsort()]
