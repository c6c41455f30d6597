"""Why a plant can't run a plan, in the user's own names."""

from collections.abc import Iterator
from contextlib import contextmanager

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.evaluator.plant import Unworkable
from gpu_hgsa.model.instance import Instance, single_machine_names
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.wording import shorten

_REASONS = {
    "hours": (
        "doesn't end on {machine!r} within that machine's hours, as far ahead as they can be "
        "planned. Check its shifts and downtime, and the unit of the times"
    ),
    "longest-waits": (
        "can't go on from {machine!r} within its longest wait: no time was found at which the "
        "steps' hours and setups allow that. Allow a longer wait, or let their hours meet"
    ),
    "buffers": (
        "would hold {machine!r} for ever, since the buffer before its next step stays full. "
        "Give the buffers that the plan was made for, or plan afresh"
    ),
    "precedence": "starts on {machine!r} before an order that it follows has ended. Plan afresh",
}


@contextmanager
def refusing_in_words(instance: Instance, problem: Problem) -> Iterator[None]:
    try:
        yield
    except Unworkable as fault:
        routes = problem.routes
        operation = routes.operation_of[fault.option]
        step = routes.step_numbers[operation]
        job = shorten(instance.job_names[routes.job_of[operation]])
        machine = shorten(single_machine_names(instance)[routes.machines[fault.option]])
        reason = _REASONS[fault.rule].format(machine=machine)
        raise InputError(f"Step {step} of order {job!r} {reason}.") from None
