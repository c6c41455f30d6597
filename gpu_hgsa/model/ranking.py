"""Several objectives as one cost: a whole number, with the first one's value in its high bits."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from gpu_hgsa.model.objectives import Objective

_COST_BITS = 62
UNWORKABLE = 2**_COST_BITS  # the cost of a plan that breaks a rule


@dataclass(frozen=True)
class Ranking:
    objectives: tuple[Objective, ...]
    shifts: tuple[int, ...]  # the low bits that a later value loses, where not all would fit
    places: tuple[int, ...]  # the lowest bit that each takes in a cost

    @classmethod
    def of(cls, objectives: Sequence[Objective], greatest: Sequence[int]) -> "Ranking":
        needed, widths = [value.bit_length() for value in greatest], list[int]()
        for bits in needed:
            widths.append(min(bits, _COST_BITS - sum(widths)) if widths else bits)
        shifts = (bits - width for bits, width in zip(needed, widths, strict=True))
        places = (sum(widths[rank + 1 :]) for rank in range(len(widths)))
        return cls(tuple(objectives), tuple(shifts), tuple(places))

    @property
    def tie_bits(self) -> int:
        """Those below the first objective's value."""
        return self.places[0]

    def cost(self, values: Sequence[Any]) -> Any:
        """From each objective's value, or from arrays of them."""
        parts = zip(values, self.shifts, self.places, strict=True)
        return sum(value >> shift << place for value, shift, place in parts)

    def ranks_alike(self, cost: int, other: int) -> int:
        """For how many of the first objectives the two have the same values."""
        return sum(cost >> place == other >> place for place in self.places)
