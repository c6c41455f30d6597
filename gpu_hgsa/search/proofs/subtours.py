"""Telling a tour from arcs that only pass for one."""

import heapq
from collections import Counter

import numpy as np

TOLERANCE = 1e-6


def order_along(followers: np.ndarray) -> np.ndarray | None:
    """The jobs as they follow the last city, which is both ends. None if that misses any."""
    ends, order = len(followers) - 1, [int(followers[-1])]
    while order[-1] != ends and len(order) <= ends:
        order.append(int(followers[order[-1]]))
    return np.array(order[:-1], np.int32) if order[ends:] == [ends] else None


def overfull_sets(
    cities: int, tails: np.ndarray, heads: np.ndarray, flows: np.ndarray
) -> list[np.ndarray]:
    """Sets that hold more flow than a tour could. It joins the most tightly tied sets first."""
    ties = [Counter[int]() for _ in range(cities)]
    used = flows > TOLERANCE
    for a, b, flow in zip(*(x[used].tolist() for x in (tails, heads, flows)), strict=True):
        ties[a][b] = ties[b][a] = ties[a][b] + flow
    members = {city: [city] for city in range(cities)}
    lack = dict.fromkeys(members, 0.0)  # how much more flow a set may hold
    queue = sorted((-flow, a, b) for a in members for b, flow in ties[a].items() if a < b)
    found = []
    while queue:
        _, a, b = heapq.heappop(queue)
        if a not in members or b not in members:
            continue
        members[a] += members.pop(b)
        lack[a] += lack[b] + 1 - ties[a].pop(b)
        del ties[b][a]
        for other, flow in ties[b].items():
            ties[a][other] = ties[other][a] = ties[a][other] + flow
            del ties[other][b]
            heapq.heappush(queue, (-ties[a][other], a, other))
        if lack[a] < -100 * TOLERANCE and len(members[a]) < cities:
            inside = np.zeros(cities, bool)
            inside[members[a]] = True
            found.append(inside if 2 * len(members[a]) <= cities else ~inside)  # the same cut
    return list({cut.tobytes(): cut for cut in found}.values())
