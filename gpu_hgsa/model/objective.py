"""What a search makes least."""

from enum import StrEnum


class Objective(StrEnum):
    MAKESPAN = "makespan"  # when the last job ends
    FLOWTIME = "flowtime"  # the sum of weight × (end − release)
    TARDINESS = "tardiness"  # the sum of weight × max(0, end − due); ties go by makespan

    @property
    def label(self) -> str:
        return "flow time" if self is Objective.FLOWTIME else self.value
