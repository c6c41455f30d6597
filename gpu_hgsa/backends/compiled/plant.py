"""A plant's rules, laid out for the kernels in kernels/shared/plant/."""

from collections.abc import Callable
from itertools import chain, pairwise
from typing import Any

import numpy as np

from gpu_hgsa.backends.compiled.sources import pack_from, stated, structs
from gpu_hgsa.backends.interface import Array
from gpu_hgsa.model.plant import NO_FAMILY
from gpu_hgsa.model.problem import Problem
from gpu_hgsa.model.rules.hours import Hours

_RUNS_A_SPELL = 4  # of ticks in the indexes, so that few hold the start of another spell


class PackedPlant:
    def __init__(self, problem: Problem, upload: Callable[[np.ndarray], Array]) -> None:
        routes, steps = problem.routes, problem.steps
        tables, shift = _hours(problem.rule(Hours), steps.never)
        lengths = (
            x.clip(max=steps.never) for x in (steps.setups, steps.waits, steps.longest_waits)
        )
        no_family = problem.setups.tables.shape[1] if problem.setups else 1
        earlier = [steps.predecessors.get(job, ()) for job in range(problem.jobs)]
        tables |= {
            "first_free": steps.first_free,
            "first_places": np.append(steps.first_places, 0),  # so that there is an array
            "first_families": np.where(
                steps.first_families == NO_FAMILY, no_family, steps.first_families
            ),
            "first_predecessors": np.cumsum([0, *map(len, earlier)])
            if steps.predecessors
            else None,
            "predecessors": np.array([*chain(*earlier)]) if steps.predecessors else None,
        }
        self._arrays = {
            name: None if x is None else upload(x.astype(np.int32)) for name, x in tables.items()
        }
        self._arrays["steps"] = upload(
            structs(
                steps.hours.calendar_of[routes.machines] * ((steps.never >> shift) + 1),
                *lengths,
                *steps.ties[routes.operation_of].T,
                *steps.buffers.T,
                *steps.booked.T,
                steps.follows,
                0 * steps.follows,  # to its alignment
            )
        )
        fields = self._arrays | plant_sizes(problem) | {"shift": shift, "never": steps.never}
        fields["has_longest_waits"] = steps.longest_waits.min() < steps.never
        fields["hours"] = pack_from("Hours", fields)
        ranking = problem.ranking
        fields["stability"] = pack_from(
            "Stability",
            {
                "price": ranking.change_price,
                "value_place": ranking.tie_bits,
                "count_shift": ranking.change_shift,
                "count_place": ranking.change_place,
            },
        )
        self.packed = pack_from("Plant", fields)


def plant_sizes(problem: Problem) -> dict[str, int]:
    return {"places": problem.steps.place_count, "most_tied": problem.steps.most_tied}


def _hours(hours: Hours | None, never: int) -> tuple[dict[str, Any], int]:
    """The tables of `Hours`, and their shift."""
    names = "begins", "worked_before", "by_clock", "by_work"
    if hours is None:
        return dict.fromkeys(names), 0
    shift = (never // (_RUNS_A_SPELL * int(np.diff(hours.firsts).max()))).bit_length()
    runs, parts, first = np.arange((never >> shift) + 1) << shift, [], 0
    padding = stated("kSpellsBefore"), stated("kNearSpells")
    for own in (slice(*ends) for ends in pairwise(hours.firsts.tolist())):
        begins = np.pad(hours.begins[own], padding, constant_values=(0, 2**31 - 1))
        worked = np.pad(hours.worked_before[own], padding, constant_values=(0, 2**30))
        spells = (first + np.searchsorted(x, runs, side="right") - 1 for x in (begins, worked))
        parts.append((begins, worked, *spells))
        first += len(begins)
    return dict(zip(names, map(np.concatenate, zip(*parts, strict=True)), strict=True)), shift
