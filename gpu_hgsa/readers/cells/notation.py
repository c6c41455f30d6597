"""How a table writes its numbers."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Notation:
    has_semicolons: bool = False  # they part the cells where 1.234 is a thousand
    decimal_mark: str | None = None  # if some number has proved one
    units: Mapping[str, str] = field(default_factory=dict)  # by heading, as a row of units says

    def with_unit(self, heading: str) -> str:
        """As if a row of units were part of the header."""
        unit = self.units.get(heading, "").strip("()[]-")
        return f"{heading} ({unit})" if heading and unit else heading
