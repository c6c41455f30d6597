"""An exhaustive search between two launches: see kernels/cpu/explore.h."""

from base64 import b64decode, b64encode
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

DONE = -1
SIDE, JOB, PENDING = 0, 1, slice(2, None)  # a level's words


@dataclass(frozen=True)
class Findings:
    nodes: int  # visited
    order: np.ndarray | None = None  # the best within the target


class Walks:
    """A stack for each walker. Together they hold all that is left of the tree."""

    def __init__(self, jobs: int, walkers: int, saved: Sequence[str | None] = ()) -> None:
        walkers, words = max(walkers, len(saved)), 2 + -(-jobs // 32)
        self.levels = np.zeros((walkers, jobs, words), np.uint32)
        self.depths = np.full(walkers, DONE, np.int32)
        self.ceiling = 0  # no node on a stack has a higher bound
        for walker, text in enumerate(saved):
            if text is not None:
                stack = np.frombuffer(b64decode(text), "<u4").reshape(-1, words)
                self.levels[walker, : len(stack)], self.depths[walker] = stack, len(stack)

    def saved(self) -> list[str | None]:
        """Ready for JSON."""
        return [
            None if depth == DONE else b64encode(levels[:depth].astype("<u4").tobytes()).decode()
            for levels, depth in zip(self.levels, self.depths, strict=True)
        ]

    @property
    def are_done(self) -> bool:
        return not self._under_way()

    def start(self, target: int) -> None:
        self.depths[:], self.ceiling = DONE, target
        self.depths[0] = 0

    def stop(self) -> None:
        self.depths[:] = DONE

    def share_out(self) -> None:
        """Each walker who is done takes half of the pending children that are nearest the root."""
        for walker in np.flatnonzero(self.depths == DONE):
            nearest = [
                (depth, other)
                for other, size in self._under_way()
                for depth in np.flatnonzero(self.levels[other, :size, PENDING].any(axis=1))[:1]
            ]
            if not nearest:
                return
            depth, other = min(nearest)
            stack, theirs = self.levels[walker, : depth + 1], self.levels[other, depth, PENDING]
            stack[:], self.depths[walker] = self.levels[other, : depth + 1], depth + 1
            stack[:, PENDING] = 0
            jobs = jobs_in(theirs)
            stack[depth, JOB], stack[depth, PENDING] = jobs[0], as_bits(jobs[2::2], len(theirs))
            theirs[:] = as_bits(jobs[1::2], len(theirs))

    def _under_way(self) -> list[tuple[int, int]]:
        return [(walker, depth) for walker, depth in enumerate(self.depths.tolist()) if depth >= 0]


def jobs_in(words: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.unpackbits(words.view(np.uint8), bitorder="little"))


def as_bits(jobs: np.ndarray, words: int) -> np.ndarray:
    flags = np.zeros(32 * words, bool)
    flags[jobs] = True
    return np.packbits(flags, bitorder="little").view(np.uint32)
