"""Instances that are easier to search than the ones given, and no dearer in any plan."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gpu_hgsa.model.instance import Instance, can_overtake, with_times
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.ticks import MAX_TICKS, exact_ticks, longest_makespan

_MANY_JOBS = 500  # below that, a table of setups between all jobs is small anyway
_VAST = 1000  # times the longest of the rest: such a time stands for "never"
_LEAST_SHRUNK = 10  # likewise: a vast time must stay dear


def rough_horizon(instance: Instance, shop: Shop) -> float:
    """In the user's numbers, to choose ticks by. Stored checkpoints depend on its very value."""
    plant = instance.plant
    if plant.hours:
        return float(plant.hours.horizon * plant.hours.tick)
    times = instance.routes.longest if instance.routes else _usable_times(instance)
    if instance.setups is not None:
        times = times + float(instance.setups.max())
    latest = 0 if instance.release is None else instance.release.max()
    if state := plant.state:
        latest = max(latest, state.free.max(), np.nan_to_num(state.places, posinf=0).max(initial=0))
    latest += sum(float(each.sum()) for each in (plant.setups, plant.waits) if each is not None)
    return float(
        latest + (times.sum() if can_overtake(instance) else longest_makespan(times, shop))
    )


def with_fewer_families(instance: Instance) -> Instance:
    """All jobs that no setup touches are one family. Every plan costs the same."""
    setups = instance.setups
    if setups is None or instance.families is not None or instance.jobs < _MANY_JOBS:
        return instance
    tables = setups.reshape(-1, instance.jobs, instance.jobs)
    is_touched = (tables.max(axis=1) + tables.max(axis=2)).any(axis=0)
    if 2 * is_touched.sum() > instance.jobs:
        return instance
    members = np.append(is_touched.argmin(), np.flatnonzero(is_touched))
    families = is_touched.cumsum() * is_touched
    return replace(instance, setups=setups[..., members[:, None], members], families=families)


def without_vast_times(instance: Instance, shop: Shop) -> tuple[Instance, float]:
    """Shrinks times such as 999999999 until the rest stay exact. Also the least that they become.

    No plan gets dearer, so bounds still hold, and one that avoids such times costs the same.
    """
    rest, vast = _split_at_gap(instance, shop)
    if (
        not vast.size
        or instance.plant.has_rules
        or (can_overtake(instance) and shop is not Shop.ORDINARY)
    ):
        return instance, 0
    ticks, floor = exact_ticks(rest), _LEAST_SHRUNK * rest[-1]
    tick = float(ticks.size) if ticks else float(np.median(rest[rest > 0])) / 256
    if not tick or rough_horizon(instance, shop) <= MAX_TICKS * tick:
        return instance, 0

    def shrunk(given: np.ndarray) -> np.ndarray:
        steps = np.floor(np.maximum(given * (longest / vast[-1]), floor) / tick) * tick
        return np.where(given > rest[-1], np.minimum(steps, given), given)

    longest = MAX_TICKS * tick
    while True:
        longest /= 2
        found = _with_changed_times(instance, shop, shrunk)
        if longest <= floor or rough_horizon(found, shop) <= MAX_TICKS * tick:
            return found, float(shrunk(vast)[0])


def _split_at_gap(instance: Instance, shop: Shop) -> tuple[np.ndarray, np.ndarray]:
    """The distinct times and setups, in rising order: the usual ones, and any vast ones."""
    times, none = _usable_times(instance), np.zeros(0)
    setups, sample = none if instance.setups is None else instance.setups, times[:200]
    usual = np.median(sample[sample > 0]) if sample.any() else np.inf
    if max(setups.max(initial=0), 0 if shop is Shop.NO_WAIT else times.max()) < _VAST * usual:
        return none, none
    values = np.unique(np.append(times, setups))
    gaps = np.flatnonzero((values[:-1] >= usual) & (values[1:] / _VAST >= values[:-1]))
    return (values[: gaps[0] + 1], values[gaps[0] + 1 :]) if gaps.size else (values, none)


def _with_changed_times(
    instance: Instance, shop: Shop, change: Callable[[np.ndarray], np.ndarray]
) -> Instance:
    if instance.setups is not None:
        instance = replace(instance, setups=change(instance.setups))
    # In a no-wait shop, a shorter operation can make a plan longer.
    return instance if shop is Shop.NO_WAIT else with_times(instance, change)


def _usable_times(instance: Instance) -> np.ndarray:
    if instance.routes:
        return instance.routes.times
    own = instance.parallel_times
    return instance.times if own is None else np.where(np.isinf(own), 0, own)
