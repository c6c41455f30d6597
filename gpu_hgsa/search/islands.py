"""One search on each MPI rank, trading best orders. The loop sees only a Watcher.

In a timed run no rank waits for another. Under a generation budget all meet every few
generations, so that the result repeats.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from gpu_hgsa.search.run import Finished, Run, Watcher
from gpu_hgsa.search.world import MpiWorld

_MIGRANT, _REPORT, _STOP, _SWAP = range(4)  # tags of messages: a makespan and an order, as int32
_INTERVAL = 0.02  # seconds between migrations, at least
_MEETING = 4  # generations between meetings


class Islands(Watcher):
    def __init__(self, world: MpiWorld) -> None:
        self.mpi, self.comm = world.mpi, world.comm
        self.seconds = 0.0  # spent communicating; after the finish, the mean over ranks
        self.arrivals = 0  # migrants; after the finish, on all ranks
        self._sends: dict[tuple[int, int], tuple[Any, np.ndarray]] = {}
        self._migrations, self._due, self._reported = 0, 0.0, 2**31
        self._told_to_stop = self._met_for_the_last_time = False

    def on_launch(self, run: Run) -> None:
        with self._timing():
            self._receive(run)
            if self.comm.rank and run.best_span < self._reported and self._send(run, 0, _REPORT):
                self._reported = run.best_span
        if self._told_to_stop:
            raise Finished("another rank")

    def on_generation(self, run: Run) -> None:
        with self._timing():
            if run.timed and run.seconds >= self._due:
                self._due = run.seconds + _INTERVAL
                self._send(run, self._partners()[0], _MIGRANT)
            elif not run.timed and run.generation and run.generation % _MEETING == 0:
                self._meet(run)

    def on_finish(self, run: Run) -> None:
        # Waiting for the next meeting keeps a proof repeatable. Nothing else need repeat.
        is_news = run.reason != "optimal" or run.timed
        if is_news and run.reason not in ("time", "generations", "another rank"):
            for rank in set(range(self.comm.size)) - {self.comm.rank}:
                self._send(run, rank, _STOP)
        if not run.timed and not self._met_for_the_last_time:
            self._anyone_finished(run, True)
        # Once every send has been matched and all ranks are here, no message is left in flight.
        for request, _ in list(self._sends.values()):
            self._wait(run, request)
        self._wait(run, self.comm.Ibarrier())
        self._pool_results(run)

    def _partners(self) -> tuple[int, int]:
        """Whom to send to, and hear from. The distance doubles, so news spreads in log₂ rounds."""
        rank, size = self.comm.rank, self.comm.size
        distance = 2 ** (self._migrations % (size - 1).bit_length())
        self._migrations += 1
        return (rank + distance) % size, (rank - distance) % size

    def _meet(self, run: Run) -> None:
        if self._anyone_finished(run, False):
            raise Finished("another rank")
        target, source = self._partners()
        message = _message(run)
        self.comm.Sendrecv_replace(message, target, _SWAP, source, _SWAP)
        self._welcome(run, message)

    def _anyone_finished(self, run: Run, finished: bool) -> bool:
        mine, anyone = np.array([finished], np.int32), np.zeros(1, np.int32)
        self._wait(run, self.comm.Iallreduce(mine, anyone, self.mpi.MAX))
        self._met_for_the_last_time = bool(anyone[0])
        return self._met_for_the_last_time

    def _send(self, run: Run, rank: int, tag: int) -> bool:
        """Skips a rank that hasn't taken the last message yet, so that nothing piles up."""
        if (rank, tag) in self._sends and not self._sends[rank, tag][0].Test():
            return False
        message = _message(run)
        self._sends[rank, tag] = self.comm.Issend(message, rank, tag), message
        return True

    def _receive(self, run: Run) -> None:
        for tag in _MIGRANT, _REPORT, _STOP:
            while arrived := self.comm.Improbe(self.mpi.ANY_SOURCE, tag):
                message = np.empty(run.problem.jobs + 1, np.int32)
                arrived.Recv(message)
                self._told_to_stop |= tag == _STOP
                if tag == _MIGRANT:
                    self._welcome(run, message)
                elif tag == _REPORT:
                    run.hold_in_reserve(message[1:], int(message[0]))

    def _welcome(self, run: Run, message: np.ndarray) -> None:
        run.welcome(message[1:], int(message[0]))
        self.arrivals += 1

    def _wait(self, run: Run, request: Any) -> None:
        while not request.Test():
            self._receive(run)
            time.sleep(1e-4)

    def _pool_results(self, run: Run) -> None:
        mine = {name: getattr(run, name) for name in _POOLED}
        mine |= {"best": (run.best_span, run.best_order), "talk": (self.seconds, self.arrivals)}
        ranks = self.comm.gather(mine)
        if ranks is None:  # only rank 0 gets them
            return
        span, order = min((rank["best"] for rank in ranks), key=lambda best: best[0])
        run.best_span, run.best_order = span, order
        run.proved = any(rank["proved"] for rank in ranks)
        run.moves = sum(rank["moves"] for rank in ranks)
        run.history = _earliest_records([point for rank in ranks for point in rank["history"]])
        run.warnings = list(dict.fromkeys(line for rank in ranks for line in rank["warnings"]))
        faults = (f"Rank {i}: {rank['fault']}" for i, rank in enumerate(ranks) if rank["fault"])
        run.fault = next(faults, "")
        reasons = {rank["reason"] for rank in ranks}
        run.reason = next(reason for reason in _REASONS if reason in reasons)
        self.seconds = sum(rank["talk"][0] for rank in ranks) / len(ranks)
        self.arrivals = sum(rank["talk"][1] for rank in ranks)

    @contextmanager
    def _timing(self) -> Iterator[None]:
        began = time.perf_counter()
        try:
            yield
        finally:
            self.seconds += time.perf_counter() - began


_POOLED = ("proved", "moves", "history", "warnings", "fault", "reason")
_REASONS = ("fault", "terminated", "interrupted", "optimal", "time", "generations")  # by weight


def _message(run: Run) -> np.ndarray:
    return np.concatenate([[run.best_span], run.best_order]).astype(np.int32)


def _earliest_records(points: list[tuple[float, int]]) -> list[tuple[float, int]]:
    records: list[tuple[float, int]] = []
    for seconds, span in sorted(points):
        if not records or span < records[-1][1]:
            records.append((seconds, span))
    return records
