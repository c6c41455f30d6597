"""One search on each MPI rank, trading best orders. The loop sees only a Watcher.

In a timed run no rank waits for another. Under a generation budget all meet every few
generations, so that the result repeats.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

from gpu_hgsa.runtime.hardware.world import MpiWorld
from gpu_hgsa.runtime.watchers import Ending, Snapshot, Watcher
from gpu_hgsa.search.budget import Budget
from gpu_hgsa.search.immigrants import Immigrants
from gpu_hgsa.search.incumbent import Incumbent
from gpu_hgsa.search.pacing import Finished

# Tags of messages. Each holds a cost, a bound and an order, as int64.
_MIGRANT, _REPORT, _STOP, _SWAP = range(4)
_INTERVAL = 0.02  # seconds between migrations, at least
_MEETING = 4  # generations between meetings


class Islands(Watcher):
    def __init__(
        self, world: MpiWorld, budget: Budget, incumbent: Incumbent, immigrants: Immigrants
    ) -> None:
        self._budget, self._incumbent, self._immigrants = budget, incumbent, immigrants
        self.mpi, self.comm = world.mpi, world.comm
        self.seconds = 0.0  # spent communicating; after the finish, the mean over ranks
        self.arrivals = 0  # migrants; after the finish, on all ranks
        self._sends: dict[tuple[int, int], tuple[Any, np.ndarray]] = {}
        self._migrations, self._due, self._reported = 0, 0.0, 2**63
        self._told_to_stop = self._met_for_the_last_time = False

    def on_launch(self) -> None:
        with self._timing():
            self._receive()
            if self.comm.rank and self._incumbent.cost < self._reported and self._send(0, _REPORT):
                self._reported = self._incumbent.cost
        if self._told_to_stop:
            raise Finished("another rank")

    def on_generation(self, snapshot: Snapshot) -> None:
        with self._timing():
            if self._budget.timed and self._budget.seconds >= self._due:
                self._due = self._budget.seconds + _INTERVAL
                self._send(self._partners()[0], _MIGRANT)
            elif (
                not self._budget.timed
                and snapshot.generation
                and snapshot.generation % _MEETING == 0
            ):
                self._meet()

    def on_finish(self, ending: Ending) -> None:
        # Waiting for the next meeting keeps a proof repeatable. Nothing else need repeat.
        is_news = ending.reason not in ("optimal", "gap") or self._budget.timed
        if is_news and ending.reason not in ("time", "generations", "another rank"):
            for rank in set(range(self.comm.size)) - {self.comm.rank}:
                self._send(rank, _STOP)
        if not self._budget.timed and not self._met_for_the_last_time:
            self._anyone_finished(True)
        # Once every send has been matched and all ranks are here, no message is left in flight.
        for request, _ in list(self._sends.values()):
            self._wait(request)
        self._wait(self.comm.Ibarrier())
        self._pool_results(ending)

    def _partners(self) -> tuple[int, int]:
        """Whom to send to, and hear from. The distance doubles, so news spreads in log₂ rounds."""
        rank, size = self.comm.rank, self.comm.size
        distance = 2 ** (self._migrations % (size - 1).bit_length())
        self._migrations += 1
        return (rank + distance) % size, (rank - distance) % size

    def _meet(self) -> None:
        if self._anyone_finished(False):
            raise Finished("another rank")
        target, source = self._partners()
        message = _message(self._incumbent)
        self.comm.Sendrecv_replace(message, target, _SWAP, source, _SWAP)
        self._take_migrant(message)

    def _anyone_finished(self, finished: bool) -> bool:
        mine, anyone = np.array([finished], np.int32), np.zeros(1, np.int32)
        self._wait(self.comm.Iallreduce(mine, anyone, self.mpi.MAX))
        self._met_for_the_last_time = bool(anyone[0])
        return self._met_for_the_last_time

    def _send(self, rank: int, tag: int) -> bool:
        """Skips a rank that hasn't taken the last message yet, so that nothing piles up."""
        if (rank, tag) in self._sends and not self._sends[rank, tag][0].Test():
            return False
        message = _message(self._incumbent)
        self._sends[rank, tag] = self.comm.Issend(message, rank, tag), message
        return True

    def _receive(self) -> None:
        for tag in _MIGRANT, _REPORT, _STOP:
            while arrived := self.comm.Improbe(self.mpi.ANY_SOURCE, tag):
                message = np.empty(len(self._incumbent.order) + 2, np.int64)
                arrived.Recv(message)
                self._told_to_stop |= tag == _STOP
                if tag == _MIGRANT:
                    self._take_migrant(message)
                elif tag == _REPORT:
                    self._incumbent.hold_in_reserve(
                        self._incumbent.problem.solution(message[2:].astype(np.int32)),
                        int(message[0]),
                    )

    def _take_migrant(self, message: np.ndarray) -> None:
        self._immigrants.add(message[2:].astype(np.int32), int(message[0]))
        self._incumbent.raise_bound(int(message[1]))
        self.arrivals += 1

    def _wait(self, request: Any) -> None:
        while not request.Test():
            self._receive()
            time.sleep(1e-4)

    def _pool_results(self, ending: Ending) -> None:
        incumbent = self._incumbent
        mine = vars(ending) | {name: getattr(incumbent, name) for name in _POOLED}
        ranks = self.comm.gather(mine | {"talk": (self.seconds, self.arrivals)})
        if ranks is None:  # only rank 0 gets them
            return
        best = min(ranks, key=lambda rank: rank["cost"])
        incumbent.cost, incumbent.order = best["cost"], best["order"]
        for cost, solution in filter(None, (rank["polished"] for rank in ranks)):
            incumbent.offer_plan(solution, cost)
        incumbent.raise_bound(max(rank["best_bound"] for rank in ranks))
        incumbent.history = _earliest_records(
            [point for rank in ranks for point in rank["history"]]
        )
        ending.moves = sum(rank["moves"] for rank in ranks)
        ending.nodes = sum(rank["nodes"] for rank in ranks)
        ending.used_gpu = any(rank["used_gpu"] for rank in ranks)
        ending.warnings = list(dict.fromkeys(line for rank in ranks for line in rank["warnings"]))
        faults = (f"Rank {i}: {rank['fault']}" for i, rank in enumerate(ranks) if rank["fault"])
        ending.fault = next(faults, "")
        reasons = {rank["reason"] for rank in ranks}
        ending.reason = next(reason for reason in _REASONS if reason in reasons)
        self.seconds = sum(rank["talk"][0] for rank in ranks) / len(ranks)
        self.arrivals = sum(rank["talk"][1] for rank in ranks)

    @contextmanager
    def _timing(self) -> Iterator[None]:
        began = time.perf_counter()
        try:
            yield
        finally:
            self.seconds += time.perf_counter() - began


_POOLED = ("cost", "order", "polished", "best_bound", "history")  # of the incumbent
# The weightiest first.
_REASONS = ("fault", "terminated", "interrupted", "optimal", "gap", "time", "generations")


def _message(incumbent: Incumbent) -> np.ndarray:
    return np.concatenate(
        [[incumbent.cost, incumbent.lower_bound], incumbent.order], dtype=np.int64
    )


def _earliest_records(points: list[tuple[float, int]]) -> list[tuple[float, int]]:
    records: list[tuple[float, int]] = []
    for seconds, cost in sorted(points):
        if not records or cost < records[-1][1]:
            records.append((seconds, cost))
    return records
