"""A plant that is only a flow shop, as the table of times that the fastest kernels take."""

from dataclasses import replace

import numpy as np

from gpu_hgsa.model.checks import MAX_MACHINES
from gpu_hgsa.model.instance import (
    Instance,
    can_overtake,
    routes_of,
    single_machine_names,
    stage_of_machines,
)
from gpu_hgsa.model.plant import Plant
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.readers.layouts.routes import RoutesDiffer, route_by_ranks


def simplest(instance: Instance) -> Instance:
    """That, or else the instance as it is."""
    plant = _as_kind_of_shop(instance)
    is_small = len(stage_of_machines(instance)) <= MAX_MACHINES
    if (
        plant.has_rules
        or routes_of(instance).has_levels
        or not is_small
        or (route := _route(instance)) is None
    ):
        return instance
    flow_shop = _along(replace(instance, plant=plant), route)
    return instance if plant.shop is not Shop.ORDINARY and can_overtake(flow_shop) else flow_shop


def _as_kind_of_shop(instance: Instance) -> Plant:
    """With no waiting at all, or no buffers at all, said that way."""
    plant, routes = instance.plant, routes_of(instance)
    stages = stage_of_machines(instance)[routes.machines[routes.step_of[routes.operation_of] > 0]]
    if plant.longest_waits is not None and not plant.longest_waits[routes.goes_on].any():
        return replace(plant, longest_waits=None, buffers=None, shop=Shop.NO_WAIT)
    if plant.buffers is not None and not plant.buffers[stages].any():
        return replace(plant, buffers=None, shop=Shop.BLOCKING)
    return plant


def _route(instance: Instance) -> list[int] | None:
    """The stages that have work, in the one order that all jobs take them."""
    routes = routes_of(instance)
    stages = stage_of_machines(instance)[routes.machines]
    of_operations = stages[routes.first_options[:-1]]
    ranks = np.full((instance.jobs, instance.machines), -1)
    ranks[routes.job_of, of_operations] = routes.step_of
    if (stages != of_operations[routes.operation_of]).any() or (ranks >= 0).sum() < len(routes):
        return None
    try:
        return [stage for stage in route_by_ranks(ranks) if ranks[:, stage].max() >= 0]
    except RoutesDiffer:
        return None


def _along(instance: Instance, route: list[int]) -> Instance:
    routes, stage_of, setups = routes_of(instance), stage_of_machines(instance), instance.setups
    members = [np.flatnonzero(stage_of == stage) for stage in route]
    machines, names = np.concatenate(members), single_machine_names(instance)
    options = np.full((instance.jobs, len(stage_of)), -1)
    options[routes.job_of[routes.operation_of], routes.machines] = range(len(routes.times))
    options = options[:, machines]
    if setups is not None and setups.ndim == 3:
        setups = setups[machines if len(setups) == len(stage_of) else route]
    columns = {"step": routes.step_numbers[routes.operation_of], **instance.plant.option_columns}
    columns = {heading: cells[options[options >= 0]] for heading, cells in columns.items()}
    power = instance.plant.power and instance.plant.power.of_only(machines, options[options >= 0])
    return replace(
        instance,
        times=instance.times[:, route],
        machine_names=tuple(
            instance.machine_names[stage_of[own[0]]]
            if len(machines) > len(route)
            else names[own[0]]
            for own in members
        ),
        routes=None,
        parallel=tuple(map(len, members)),
        parallel_names=tuple(names[x] for x in machines if len(machines) > len(route)),
        parallel_times=np.where(options < 0, np.inf, routes.times[options]),
        setups=setups,
        plant=replace(instance.plant, option_columns=columns, power=power),
    )
