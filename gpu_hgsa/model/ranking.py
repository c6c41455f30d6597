"""Several objectives as one cost: a whole number, with the first one's value in its high bits."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gpu_hgsa.model.objectives import Objective

_COST_BITS = 62
PRICE_PARTS = 2**16
UNWORKABLE = 2**_COST_BITS  # the cost of a plan that breaks a rule
OVERRUN = UNWORKABLE // 2  # that of one which ends after a deadline, plus the ticks by which


@dataclass(frozen=True)
class Ranking:
    """In a replan, the first value includes the changes' price, and their count comes next."""

    objectives: tuple[Objective, ...]
    shifts: tuple[int, ...]  # the low bits that a later value loses, where not all would fit
    places: tuple[int, ...]  # the lowest bit that each takes in a cost
    change_price: int = 0  # in parts of a step of the first value
    change_shift: int = 0
    change_place: int = 0

    @classmethod
    def of(
        cls,
        objectives: Sequence[Objective],
        greatest: Sequence[int],
        price: int = 0,
        changes: int = 0,
        has_deadline: bool = False,
    ) -> "Ranking":
        """There may be up to so many `changes`."""
        greatest = [greatest[0] + changes * price // PRICE_PARTS, changes, *greatest[1:]]
        needed, widths = [value.bit_length() for value in greatest], list[int]()
        for bits in needed:
            widths.append(min(bits, _COST_BITS - has_deadline - sum(widths)) if widths else bits)
        shifts = [bits - width for bits, width in zip(needed, widths, strict=True)]
        places = [sum(widths[rank + 1 :]) for rank in range(len(widths))]
        of_changes = shifts.pop(1), places.pop(1)
        return cls(tuple(objectives), tuple(shifts), tuple(places), price, *of_changes)

    @property
    def tie_bits(self) -> int:
        """Those below the first objective's value."""
        return self.places[0]

    def cost(self, values: Sequence[Any], changes: int = 0) -> Any:
        """From each objective's value, or from arrays of them."""
        parts = zip(values, self.shifts, self.places, strict=True)
        price = changes * self.change_price // PRICE_PARTS << self.tie_bits
        of_changes = price + (changes >> self.change_shift << self.change_place)
        return sum(value >> shift << place for value, shift, place in parts) + of_changes

    def first_value(self, cost: int) -> int:
        """Without the price of any changes."""
        changes = cost % 2**self.tie_bits >> self.change_place << self.change_shift
        return max((cost >> self.tie_bits) - changes * self.change_price // PRICE_PARTS, 0)

    def capped(self, cost: int, cap: int) -> int:
        """As if the first value could gain nothing below the `cap`."""
        return (
            cost + (max(cap - (cost >> self.tie_bits), 0) << self.tie_bits) * (cost < OVERRUN)
            if cap
            else cost
        )

    def values(self, cost: int) -> list[int]:
        """Each objective's, but for any low bits that it lost. The first includes the changes."""
        tops = _COST_BITS, self.change_place, *self.places[1:-1]
        parts = zip(tops, self.places, self.shifts, strict=False)
        return [cost % 2**top >> place << shift for top, place, shift in parts]

    def ranks_alike(self, cost: int, other: int) -> int:
        """For how many of the first objectives the two have the same values."""
        return sum(cost >> place == other >> place for place in self.places)
