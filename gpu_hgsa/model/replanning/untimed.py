"""A result that holds only sequences gets the times that today's instance gives them."""

from dataclasses import replace
from graphlib import CycleError

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance, can_overtake, routes_of
from gpu_hgsa.model.replanning.previous import Previous
from gpu_hgsa.model.schedule import build_schedule, numbers_of
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.solution import Solution


def with_times(previous: Previous, instance: Instance, shop: Shop) -> Previous:
    """New operations come last, where they delay none."""
    routes = routes_of(instance)
    turns = np.where(
        previous.is_old, previous.turns, previous.turns.max() + 1 + np.arange(len(routes))
    )
    order, plan = turns[routes.firsts[:-1]].argsort(kind="stable"), None
    if can_overtake(instance):
        is_usable = np.logical_or.reduceat(
            routes.machines == previous.machines[routes.operation_of], routes.first_options[:-1]
        )
        machines = np.where(
            is_usable, previous.machines, routes.machines[routes.first_options[:-1]]
        )
        ranked = turns.argsort(kind="stable")
        queues = [ranked[machines[ranked] == x].tolist() for x in range(routes.machine_count)]
        try:
            plan = routes.plan_of(queues, ranks=dict(enumerate(turns.tolist())))
        except CycleError:
            raise InputError(
                f"{previous.origin} holds no times, and its queues don't suit today's routes. Give "
                "a plan that was saved with --output."
            ) from None
    schedule = build_schedule(instance, Solution(order, plan), shop)
    each, numbers = schedule.operations, numbers_of(schedule)
    begun = each.start if each.setup_start is None else each.setup_start
    times, setups = np.full((4, len(routes)), np.nan), np.zeros(len(routes))
    times[:, numbers] = begun, each.start, each.end, each.leave
    setups[numbers] = 0 if each.setup is None else each.setup
    times[:, ~previous.is_old], dates = np.nan, None
    if calendar := instance.calendar:
        known = np.nan_to_num(times)
        dates = np.vstack([calendar.moments(known[:2], starts=True), calendar.moments(known[2:])])
        dates[:, ~previous.is_old] = np.datetime64("NaT")
    return replace(previous, times=times, dates=dates, setups=setups)
