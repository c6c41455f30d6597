"""First orders, built by inserting jobs one at a time where they cost least."""

import numpy as np

from gpu_hgsa.backends.base import Array, Population
from gpu_hgsa.search.hgsa import BUILD
from gpu_hgsa.search.run import Finished, Pace, Run


def neh(run: Run) -> Population:
    """Nawaz, Enscore and Ham's one order: the longest jobs go in first."""
    longest_first = np.argsort(-run.problem.times.sum(axis=1), kind="stable")
    return _inserted(run, run.backend.upload(longest_first.astype(np.int32)[None]))


def mme(run: Run, members: int) -> Population:
    """The paper's section 3.3: a MinMax order first, then insertion."""
    backend, jobs = run.backend, run.problem.jobs
    shortest_first = np.argsort(run.problem.times.sum(axis=1), kind="stable").astype(np.int32)
    line = np.concatenate([shortest_first[:1], shortest_first[2:], shortest_first[1:2]])
    orders = backend.upload(np.tile(line, (members, 1)))
    # As written, all but the first two jobs go in at random, so only those need lining up.
    as_written = run.settings.mme_order != "minmax"
    last = min(2, jobs - 1) if as_written else jobs - 1
    for positions in run.launches(_pace(run, members), 1, last):
        backend.min_max(orders, run.key(BUILD, 0), positions)
    if as_written:
        backend.shuffle(orders, run.key(BUILD, 1), 2)
    return _inserted(run, orders)


def random_orders(run: Run, members: int) -> Population:
    orders = run.backend.upload(np.tile(np.arange(run.problem.jobs, dtype=np.int32), (members, 1)))
    run.backend.shuffle(orders, run.key(BUILD, 1), 0)
    return run.backend.scored(orders)


def _inserted(run: Run, orders: Array) -> Population:
    try:
        for positions in run.launches(_pace(run, len(orders)), 1, run.problem.jobs):
            run.backend.insert(orders, positions)
    except Finished:  # half-built orders are still orders, and far better than none
        run.offer_fittest(run.backend.scored(orders))
        raise
    population = run.backend.scored(orders)
    run.offer_fittest(population)
    return population


def _pace(run: Run, members: int) -> Pace:
    backend = run.backend
    rounds = -(-members // backend.chains)
    seconds = rounds * backend.slowness * (1e-7 + 3e-10 * run.problem.times.size)
    return Pace(seconds, fewest=1 + backend.shortest_walk // 32)
