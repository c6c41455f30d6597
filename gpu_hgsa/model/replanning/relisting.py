"""A list that keeps given sequences, as far as ties and buffers let it."""

from collections import Counter, defaultdict
from heapq import heapify, heappop, heappush
from itertools import pairwise

import numpy as np

from gpu_hgsa.model.problem import Problem


def relisted(
    problem: Problem, options: np.ndarray, starts: np.ndarray, ranks: np.ndarray
) -> np.ndarray:
    """Machines take operations by their `starts`. Else they go by `ranks`. It may fall short."""
    routes, steps, of = problem.routes, problem.steps, problem.steps.as_lists
    chosen, (leads, trails) = options.tolist(), steps.ties.T
    run_of = (np.arange(len(routes)) - leads).tolist()  # each run of tied steps goes by its first
    firsts = np.flatnonzero(leads == 0)
    keys = dict(zip(firsts.tolist(), ranks[firsts].tolist(), strict=True))

    musts = [(x - 1, x) for x in firsts[routes.step_of[firsts] > 0].tolist()]
    musts += [(x, routes.firsts[job]) for x, jobs in steps.followers.items() for job in jobs]
    turns = np.lexsort((starts, routes.machines[options])).tolist()
    wishes = [x for x in pairwise(turns) if of.machines[chosen[x[0]]] == of.machines[chosen[x[1]]]]
    followers, lacking = (
        defaultdict[int, list[tuple[int, bool]]](list),
        (Counter[int](), Counter[int]()),
    )
    for is_must, pairs in enumerate([wishes, musts]):
        for earlier, later in ((run_of[x], run_of[y]) for x, y in pairs if run_of[x] != run_of[y]):
            followers[earlier].append((later, bool(is_must)))
            lacking[is_must][later] += 1

    # A run that still waits for a wish is taken only when no other can be.
    ready = [(lacking[False][x] > 0, key, x) for x, key in keys.items() if not lacking[True][x]]
    heapify(ready)
    bookings = Counter(of.buffers[chosen[x]] for x in routes.firsts[:-1].tolist())
    listed, shut_out = list[int](), defaultdict[range | None, list[int]](list)
    while ready:
        if (run := heappop(ready)[-1]) not in keys:
            continue
        own = chosen[run : run + 1 + trails[run]]
        if (booked := of.booked[own[-1]]) and bookings[booked] >= len(booked):
            shut_out[booked].append(run)
            continue
        del keys[run]
        listed += own
        bookings.update([booked])
        bookings.subtract([of.buffers[own[0]]])
        woken = shut_out.pop(of.buffers[own[0]], [])
        for later, is_must in followers[run]:
            lacking[is_must][later] -= 1
            woken += [later] * (not lacking[is_must][later] and not lacking[True][later])
        for other in [x for x in woken if x in keys]:
            heappush(ready, (lacking[False][other] > 0, keys[other], other))
    return np.array(listed, np.int32)
