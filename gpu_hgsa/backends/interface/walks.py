"""An exhaustive search between two launches: see kernels/shared/explore.h."""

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
        return bool(self.depths.max() == DONE)

    def start(self, target: int) -> None:
        self.depths[:], self.ceiling = DONE, target
        self.depths[0] = 0

    def stop(self) -> None:
        self.depths[:] = DONE

    def share_out(self) -> None:
        """Each walker who is done takes half of some pending children that are near the root."""
        if self.depths.min() != DONE or self.depths.max() < 1:
            return
        levels, below = self.levels[:, : self.depths.max()], np.arange(self.depths.max())
        forks = levels[..., PENDING].any(axis=2) & (below < self.depths[:, None])
        while (idle := np.flatnonzero(self.depths == DONE)).size and forks.any():
            nearest = np.where(forks.any(axis=1), forks.argmax(axis=1), len(below))
            givers = nearest.argsort(kind="stable")[: min(len(idle), forks.any(axis=1).sum())]
            takers, at = idle[: len(givers)], nearest[givers]
            pending = _flags(levels[givers, at, PENDING])
            ranks = pending.cumsum(axis=1, dtype=np.uint16) * pending
            levels[takers], self.depths[takers] = levels[givers], at + 1
            levels[takers, :, PENDING], levels[takers, at, JOB] = 0, pending.argmax(axis=1)
            for walkers, parity in (givers, 0), (takers, 1):
                share = (ranks > 1) & (ranks % 2 == parity)
                levels[walkers, at, PENDING], forks[walkers, at] = _words(share), share.any(axis=1)


def _flags(words: np.ndarray) -> np.ndarray:
    return np.unpackbits(np.ascontiguousarray(words).view(np.uint8), axis=-1, bitorder="little")


def _words(flags: np.ndarray) -> np.ndarray:
    return np.packbits(flags, axis=-1, bitorder="little").view(np.uint32)


def jobs_in(words: np.ndarray) -> np.ndarray:
    return np.flatnonzero(_flags(words))


def as_bits(jobs: np.ndarray, words: int) -> np.ndarray:
    flags = np.zeros(32 * words, bool)
    flags[jobs] = True
    return _words(flags)
