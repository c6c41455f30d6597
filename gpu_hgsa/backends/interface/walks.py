"""An exhaustive search between two launches: see kernels/shared/explore.h."""

from base64 import b64decode, b64encode
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from gpu_hgsa.model.problem import Problem

DONE = -1
SIDE, JOB, PENDING = 0, 1, slice(2, None)  # a level's words
_MOST_JOBS = 2000  # beyond that, a first trial takes seconds and gains next to nothing


def can_explore(problem: Problem) -> bool:
    return problem.jobs <= _MOST_JOBS and "destructive bound" in problem.methods("proof")


@dataclass(frozen=True)
class Findings:
    nodes: int  # visited
    order: np.ndarray | None = None  # the best within the target


class Walks:
    """A stack for each walker. Together they hold all that is left of the tree."""

    def __init__(self, jobs: int, walkers: int, saved: Sequence[str | None] = ()) -> None:
        """Where more are `saved` than there are to be `walkers`, the rest go as they finish."""
        self._walkers = walkers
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
        if len(self.depths) > self._walkers:
            is_done = self.depths == DONE
            stays = ~is_done | (is_done.cumsum() <= self._walkers - np.count_nonzero(~is_done))
            self.levels, self.depths = self.levels[stays], self.depths[stays]
        if self.depths.min() != DONE or self.depths.max() < 1:
            return
        levels, depths = self.levels[:, : self.depths.max()], self.depths
        forks = np.zeros(levels.shape[:2], bool)
        for words in levels[..., PENDING].transpose(2, 0, 1):  # far quicker than `any`
            forks |= words != 0
        forks &= np.arange(levels.shape[1]) < depths[:, None]
        idle, able = np.flatnonzero(depths == DONE), np.flatnonzero(depths > 0)
        while idle.size and (able := able[forks[able].any(axis=1)]).size:
            nearest = forks[able].argmax(axis=1)
            chosen = nearest.argsort(kind="stable")[: len(idle)]
            givers, at = able[chosen], nearest[chosen]
            takers, idle = np.split(idle, [len(chosen)])
            pending, top = _flags(levels[givers, at, PENDING]), slice(at.max() + 1)
            ranks = pending.cumsum(axis=1, dtype=np.uint16) * pending
            levels[takers, top, :2], levels[takers, top, PENDING] = levels[givers, top, :2], 0
            levels[takers, at, JOB], depths[takers] = pending.argmax(axis=1), at + 1
            for walkers, parity in (givers, 0), (takers, 1):
                share = (ranks > 1) & (ranks & 1 == parity)
                levels[walkers, at, PENDING], forks[walkers, at] = _words(share), share.any(axis=1)
            able = np.append(able, takers)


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
