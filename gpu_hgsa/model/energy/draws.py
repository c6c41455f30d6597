"""Powers and prices as a search counts them: in whole numbers."""

from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from gpu_hgsa.model.calendar import UNIT_SECONDS
from gpu_hgsa.model.energy.meter import Meter
from gpu_hgsa.model.energy.tariff import Prices, steps_of
from gpu_hgsa.model.ticks import MAX_TICKS, Ticks, exact_ticks

_MOST_INT, _MOST_STEPS, _MOST_TOTAL_BITS = 2**31 - 1, 2**20, 58


@dataclass(frozen=True, eq=False)
class Draws:
    meter: Meter
    powers: np.ndarray  # (options,)
    kwh: Fraction  # of one step of energy
    money: Fraction  # of one step of cost
    is_exact: bool
    most_energy: int  # of any plan that ends in time, like the next
    most_cost: int
    rebate: int  # added to every cost, which negative prices then can't take below 0
    least_energy: int = 0  # true bounds, like the next
    least_cost: int = 0

    @classmethod
    def of(
        cls, meter: Meter, powers: np.ndarray, tick: Fraction, unit: str, latest: int
    ) -> "Draws":
        """From the user's numbers. The `latest` end is in ticks."""
        count, size = len(meter.idle), float(tick)
        room = _MOST_TOTAL_BITS - (count * max(latest, 1)).bit_length()
        most = min(2 ** (room // 2 if meter.prices else room), _MOST_STEPS)
        usual = np.concatenate([powers, meter.setup, meter.idle])
        restarts = np.minimum(meter.restart / size, usual.max() * latest)
        power = _in_steps(usual, most, restarts)
        own, setup, idle, restart = np.split(power.counts, len(powers) + count * np.arange(3))
        longest_idle = np.floor(meter.longest_idle / size).clip(max=MAX_TICKS).astype(np.int64)
        prices, price = _prices_in_steps(meter, size, most)
        last_ends = np.where(meter.last_ends < 0, -1, np.rint(meter.last_ends / size))
        most_energy = count * latest * int(power.counts[:-count].max())
        lowest, highest = int(price.counts.min(initial=0)), int(price.counts.max(initial=0))
        kwh = power.size * tick * Fraction(UNIT_SECONDS[unit], 3600)
        return cls(
            Meter(setup, idle, restart, longest_idle, last_ends.astype(np.int64), prices),
            own,
            kwh,
            kwh * price.size,
            power.exact and price.exact,
            most_energy,
            most_energy * (highest - lowest),
            most_energy * -lowest,
        )

    def with_bounds(self, kwh: float, money: float) -> "Draws":
        if not self.is_exact:
            return self
        energy, cost = (
            int(np.ceil(x - 1e-9 * abs(x))) for x in (kwh / self.kwh, money / self.money)
        )
        return replace(self, least_energy=energy, least_cost=max(cost + self.rebate, 0))

    def arrays(self) -> list[np.ndarray]:
        meter = self.meter
        by_machine = [meter.setup, meter.idle, meter.restart, meter.longest_idle, meter.last_ends]
        return [self.powers, *by_machine, *(x for y in meter.prices for x in (y.begins, y.prices))]


def _in_steps(values: np.ndarray, most: int, larger: np.ndarray) -> Ticks:
    """Both as whole numbers: the `values` up to `most`, and the `larger` ones within 32 bits."""
    both = np.concatenate([values, larger])
    top = max(np.abs(values).max(initial=0) / most, larger.max(initial=0) / _MOST_INT)
    ticks = exact_ticks(np.abs(both)) if top else Ticks(both, Fraction(1))
    if ticks and ticks.size >= top:
        return Ticks((ticks.counts * np.sign(both)).astype(np.int64), ticks.size)
    return Ticks(np.rint(both / top).astype(np.int64), Fraction(top), exact=False)


def _prices_in_steps(meter: Meter, tick: float, most: int) -> tuple[list[Prices], Ticks]:
    """Hours that have no price lie past the deadline, and get the highest."""
    curves = list(dict.fromkeys(meter.prices))
    known = np.concatenate([[], *(x.prices for x in curves)])
    known = np.unique(known[~np.isnan(known)])
    steps, found = _in_steps(known, most, np.zeros(0)), {}
    for curve in curves:
        begins = (curve.begins / tick).clip(0, 2 * MAX_TICKS)
        steps = replace(steps, exact=steps.exact and np.allclose(begins, np.rint(begins), 0, 1e-4))
        prices = steps.counts[known.searchsorted(curve.prices).clip(max=len(known) - 1)]
        found[curve] = steps_of(np.rint(begins).astype(np.int64), prices)
    return [found[curve] for curve in meter.prices], steps
