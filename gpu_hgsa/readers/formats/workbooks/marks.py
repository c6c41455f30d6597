"""What a sheet shows beyond the values that calamine gives. Rows and columns count from 0."""

from dataclasses import dataclass, field

Span = tuple[tuple[int, int], tuple[int, int]]  # the first cell and the last


@dataclass
class Marks:
    faults: dict[tuple[int, int], str] = field(default_factory=dict)  # "#REF!", or UNCALCULATED
    merges: list[Span] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
