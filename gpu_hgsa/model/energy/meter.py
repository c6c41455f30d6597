"""What each operation draws, with its setup and the gap before it: see kernels/shared/holding/.

The same code counts a search's whole numbers and the user's own.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpu_hgsa.model.energy.tariff import Prices

PARTS = "work", "setups", "idling", "restarts"


class Runs(NamedTuple):
    """Operations, machine by machine and in turn. Times are their machine's working time."""

    machines: np.ndarray
    powers: np.ndarray
    setups: np.ndarray  # lengths
    begins: np.ndarray
    ends: np.ndarray


class Readings(NamedTuple):
    energy: np.ndarray  # (PARTS, runs): power × time
    cost: np.ndarray  # likewise, × price
    since: np.ndarray  # (runs,): when the gap before each began
    is_off: np.ndarray  # (runs,): whether the machine is switched off in that gap


@dataclass(frozen=True, eq=False)
class Meter:
    """Each array has an entry for each machine."""

    setup: np.ndarray  # power
    idle: np.ndarray
    restart: np.ndarray  # power × time
    longest_idle: np.ndarray  # in a longer gap it is switched off
    last_ends: np.ndarray  # of work before these runs, or negative if there was none
    prices: Sequence[Prices] = ()  # by its working time, if there is a tariff

    def read(self, runs: Runs) -> Readings:
        machines, set_up = runs.machines, runs.begins - runs.setups
        since = np.where(self.last_ends[machines] < 0, set_up, self.last_ends[machines])
        since = np.where(np.diff(machines, prepend=-1), since, np.roll(runs.ends, 1))
        since = np.minimum(since, set_up)  # a report from the floor may leave no room for a setup
        is_off = set_up - since > self.longest_idle[machines]
        powers = np.array([runs.powers, self.setup[machines], self.idle[machines] * ~is_off])
        firsts, lasts = np.array([[runs.begins, set_up, since], [runs.ends, runs.begins, set_up]])
        energy = np.vstack([powers * (lasts - firsts), np.where(is_off, self.restart[machines], 0)])
        cost = np.zeros_like(energy)
        for prices in set(self.prices):
            own = np.array([x is prices for x in self.prices])[machines]
            cost[:-1, own] = powers[:, own] * prices.between(firsts[:, own], lasts[:, own])
            cost[-1, own] = energy[-1, own] * np.nan_to_num(prices.at(set_up[own]))
        return Readings(energy, cost, since, is_off)
