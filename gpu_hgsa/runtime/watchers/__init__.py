"""What follows a search without being part of it: progress, checkpoints, islands, signals."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from gpu_hgsa.backends.interface import Population


@dataclass(frozen=True)
class Snapshot:
    """All that decides how a search goes on from between two generations."""

    generation: int
    population: Population
    best_order: np.ndarray
    notes: dict[str, Any]  # the preset's own, ready for JSON
    proof: dict[str, Any]  # the prover's, likewise


@dataclass
class Ending:
    reason: str = "generations"
    fault: str = ""  # what went wrong, if that was the reason
    moves: int = 0  # priced by annealing
    nodes: int = 0  # expanded by beams
    used_gpu: bool = False
    warnings: list[str] = field(default_factory=list)


class Watcher:
    def on_launch(self) -> None:
        """Called between kernel launches. May raise Finished."""

    def on_generation(self, snapshot: Snapshot) -> None:
        """Called between generations. May raise Finished."""

    def on_finish(self, ending: Ending) -> None:
        """Called once, and may add to the ending."""
