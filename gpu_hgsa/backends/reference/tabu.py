"""Tabu search, with all times worked out afresh: see kernels/shared/lists/tabu.h."""

from collections.abc import Iterator
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np

from gpu_hgsa.backends.interface import Chains, TabuSweep
from gpu_hgsa.backends.randomness.rng import draw, draw_below, mix
from gpu_hgsa.backends.reference.list_moves import Timetable
from gpu_hgsa.backends.reference.lists import by_start
from gpu_hgsa.model.evaluator.costs import cost_of
from gpu_hgsa.model.problem import Problem

_WORD = 0xFFFFFFFF


class _Move(NamedTuple):
    estimate: int
    own: int  # like the next two, a position
    previous: int  # on its new machine, or -1
    next: int
    option: int
    arcs: list[tuple[int, int]]  # that it makes: between operations, or from the option


def search(problem: Problem, chains: Chains, key: int, steps: range, sweep: TabuSweep) -> None:
    length, size = problem.length, min(sweep.window, problem.length)
    for member, plan in enumerate(chains.current):
        for step in steps:
            step_key = draw(draw(key, member), step)
            first = min(
                max(draw_below(step_key, sweep.burst, length + size) - size, 0), length - size
            )
            last, found, estimated = _burst(
                problem, by_start(problem, plan), range(first, first + size), step_key, sweep
            )
            found = by_start(problem, found)
            plan[:] = last if size == length else found
            chains.moves[member] += estimated
            if (cost := cost_of(problem, problem.solution(found))) <= chains.best.costs[member]:
                chains.best.orders[member], chains.best.costs[member] = found, cost


def _burst(
    problem: Problem, plan: np.ndarray, window: range, key: int, sweep: TabuSweep
) -> tuple[np.ndarray, np.ndarray, int]:
    """Where it ends, its best, and how many moves it estimated."""
    until, least, estimated = dict[int, int](), 2**31, 0
    for turn in count():
        graph, turn_key = _Graph(problem, plan, window), draw(key, turn)
        span, path = graph.critical_path(turn_key)
        if span <= least:
            least, found = span, plan
        if turn == sweep.burst or not (moves := list(graph.moves(path, span))):
            break
        estimated, ranks = estimated + len(moves), []
        for move in moves:
            is_tabu = any(until.get(_slot(arc, sweep.memory_bits), 0) > turn for arc in move.arcs)
            score = move.estimate + 2 * (problem.routes.times[move.option] - graph.times[move.own])
            machine = problem.routes.machines[move.option]
            node = graph.operations[move.previous] if move.previous >= 0 else len(plan) + machine
            tie = mix(int(turn_key + 0x9E3779B1 * int(graph.operations[move.own]) + node) & _WORD)
            ranks.append((is_tabu and move.estimate >= least, min(max(score, 0), 2**31 - 1), tie))
        move = moves[ranks.index(min(ranks))]
        old = graph.options[move.own]
        for arc in [arc[::-1] for arc in move.arcs] if old == move.option else [(old, _WORD)]:
            until[_slot(arc, sweep.memory_bits)] = (
                turn + 1 + sweep.tenure + draw_below(turn_key, 0, sweep.tenure_spread)
            )
        plan = graph.after_move(move)
    return plan, found, estimated


def _slot(arc: tuple[int, ...], bits: int) -> int:
    source, target = arc
    return (source * 0x9E3779B1 + target * 0x85EBCA6B & _WORD) >> 32 - bits


class _Graph(Timetable):
    def __init__(self, problem: Problem, plan: np.ndarray, window: range) -> None:
        super().__init__(problem, plan)
        self._window, self.tails = window, [0] * (len(plan) + 1)
        self.ends.append(0)  # for position -1
        for i in reversed(range(len(plan))):
            self.tails[i] = self.times[i] + max(self.tails[self.after[i]], self.tails[self.next[i]])
        releases = problem.earliest[self.jobs].tolist()
        self.ready = [self.ends[x] if x >= 0 else releases[i] for i, x in enumerate(self.before)]

    def critical_path(self, coins: int) -> tuple[int, list[int]]:
        window = self._window
        exits = [(i, self.after[i]) for i in window if self.after[i] not in window]
        exits += [(i, self.next[i]) for i in window if window.stop <= self.next[i] < self.length]
        span, _, own = max(
            (self.ends[i] + self.tails[to], self.operations[i] ^ coins, i) for i, to in exits
        )
        path = list[int]()
        while own in window:
            by_machine = (
                self.ends[self.previous[own]] + (coins >> len(path) % 32 & 1) > self.ready[own]
            )
            path.append(own)
            own = (self.previous if by_machine else self.before)[own]
        return span, path[::-1]

    def moves(self, path: list[int], span: int) -> Iterator[_Move]:
        cuts = [i + 1 for i, (x, y) in enumerate(pairwise(path)) if self.next[x] != y]
        for block in (path[low:high] for low, high in pairwise([0, *cuts, len(path)])):
            last, opens = len(block) - 1, self.starts[block[0]] > 0
            pairs = [(0, i) for i in range(1, last + 1) if opens] + [
                (i, 0) for i in range(2, last + 1) if opens
            ]
            for i in range(opens, last) if self.ends[block[-1]] < span else ():
                pairs += [(last, i), (i, last)][: 1 + (i < last - 1)]
            yield from filter(None, (self._in_block(block, *pair) for pair in pairs))
        for own in path:
            for option in set(self.routes.options(self.operations[own])) - {self.options[own]}:
                yield from self._on_machine(own, option)

    def after_move(self, move: _Move) -> np.ndarray:
        """Where a link would point back, its target and all that follows from that go later."""
        previous = dict(enumerate(self.previous))
        previous[self.next[move.own]] = self.previous[move.own]
        previous[move.own], previous[move.next] = move.previous, move.own
        low, high = min(move.own, move.next), max(move.own, move.previous)
        later = {low}
        for i in range(low + 1, high + 1):
            later |= {i} if {self.before[i], previous[i]} & later else set()
        positions = sorted(range(self.length), key=lambda i: (i > high, i in later))
        return np.array(
            [move.option if i == move.own else self.options[i] for i in positions], np.int32
        )

    def _is_no_path(self, source: int, target: int) -> bool:
        if source > target:
            return True
        is_longer = self.tails[target] > self.tails[source] - self.times[source]
        return source != target and (is_longer or self.ends[source] > self.starts[target])

    def _in_block(self, block: list[int], source: int, target: int) -> _Move | None:
        own, other = block[source], block[target]
        if source < target:
            run, is_sound = (
                [*block[source + 1 : target + 1], own],
                self._is_no_path(self.after[own], other),
            )
            arcs, between = [(x, own) for x in run[:-1]], (other, self.next[other])
        else:
            run, is_sound = [own, *block[target:source]], self._is_no_path(other, self.before[own])
            arcs, between = [(own, x) for x in run[1:]], (self.previous[other], other)
        clock, estimate = self.ends[self.previous[min(run)]], 0
        for i in run:
            clock = max(clock, self.ready[i]) + self.times[i]
            estimate = max(estimate, clock + self.tails[self.after[i]])
        estimate = max(estimate, clock + self.tails[self.next[max(run)]])
        arcs = [(self.operations[x], self.operations[y]) for x, y in arcs]
        return _Move(estimate, own, *between, self.options[own], arcs) if is_sound else None

    def _on_machine(self, own: int, option: int) -> Iterator[_Move]:
        window, ready, rest = self._window, self.ready[own], self.tails[self.after[own]]
        queue = [
            i for i, machine in enumerate(self.machines) if machine == self.routes.machines[option]
        ]
        for previous, following in pairwise([-1, *queue, self.length]):
            if following < window.start or (following in window and self.ends[following] <= ready):
                continue
            if not self._is_no_path(self.after[own], previous):
                return
            if following not in window or self._is_no_path(following, self.before[own]):
                end = max(ready, self.ends[previous]) + int(self.routes.times[option])
                yield _Move(
                    end + max(rest, self.tails[following]),
                    own,
                    previous,
                    following,
                    option,
                    [(option, _WORD)],
                )
                if following not in window or self.tails[following] <= rest:
                    return
