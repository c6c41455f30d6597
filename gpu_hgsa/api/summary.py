"""An answer's facts, as the object that --json prints and .json files hold."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.answer import Answer
from gpu_hgsa.model.closeness import percent_above
from gpu_hgsa.model.energy.meter import PARTS
from gpu_hgsa.model.objectives import FLOWTIME, MAKESPAN, SETUPS, TARDINESS, Objective, ranked
from gpu_hgsa.model.revision import Instant, Revision
from gpu_hgsa.model.rules import RULES
from gpu_hgsa.model.schedule import Schedule, build_schedule
from gpu_hgsa.model.stored_sequences import FORMAT_VERSION, named_sequences
from gpu_hgsa.readers.taillard import best_known
from gpu_hgsa.writers.dates import shown_job_spans, time_basis
from gpu_hgsa.writers.schedules.changes import job_dates, job_news
from gpu_hgsa.writers.schedules.curves import front
from gpu_hgsa.writers.schedules.table import Column
from gpu_hgsa.writers.schedules.text_files import records


def summarise(
    answer: Answer, search: Mapping[str, Any], *, compares: bool = True
) -> dict[str, Any]:
    """`search` holds the facts of any search that gave it. It `compares` with the input's order."""
    schedule, objective = answer.schedule, ranked(answer.objective)[0]
    instance, shop, value = schedule.instance, schedule.shop, answer.value
    record = _record(schedule) if objective is MAKESPAN else None
    compares &= not schedule.revision
    own = build_schedule(instance, np.arange(instance.jobs), shop) if compares else None
    by_due_date = _by_due_date(schedule) if compares else None
    dates, date_warnings = _dates(schedule)
    facts = {
        "format_version": FORMAT_VERSION,
        "instance": instance.name,
        "jobs": instance.jobs,
        "machines": instance.machines,
        "machine_names": list(instance.machine_names),
        "unit": instance.unit or None,
        "ignored": list(instance.ignored),
        "shop": shop.value,
        "makespan": schedule.makespan,
        **dates,
        "order": schedule.job_names,
        "order_rows": answer.order,
        "objective": answer.objective,
        "value": value,
        "values": answer.values,
        "lower_bound": answer.lower_bound,
        "optimal": answer.optimal,
        "proved_gap_percent": percent_above(value, answer.lower_bound),
        "best_known": record,
        "gap_percent": record and 100 * (schedule.makespan - record) / record,
        "flowtime": _sum(schedule, FLOWTIME),
        **_lateness(schedule),
        **({} if instance.setups is None else {"setup_time": _sum(schedule, SETUPS)}),
        **_energy(schedule),
        **({"deadline": _moment(answer.deadline.instant)} if answer.deadline else {}),
        **({"front": records(front(answer))} if answer.front else {}),
        "weighted": instance.weights is not None,
        "input_order_makespan": own and own.makespan,
        "input_order_value": own and _sum(own, objective),
        **({"due_date_order_value": _sum(by_due_date, objective)} if by_due_date else {}),
        "utilisation": schedule.utilisation.tolist(),
        **_stages(schedule),
        **(_replan(schedule, schedule.revision, objective) if schedule.revision else {}),
        "warnings": [*instance.warnings, *answer.warnings, *date_warnings, *unpriced(schedule)],
        **search,
    }
    return {key: None if _is_not_finite(fact) else fact for key, fact in facts.items()}


def histories(answer: Answer) -> dict[str, Any]:
    """What files and dicts hold beyond that."""
    series = {"history": answer.history, "bound_history": answer.bound_history}
    return {key: [[*x] for x in points if math.isfinite(x[1])] for key, points in series.items()}


def _by_due_date(schedule: Schedule) -> Schedule | None:
    """What a planner would do: of the jobs that wait, each machine takes the one due first."""
    if (due := schedule.instance.due) is not None:
        with suppress(InputError):  # a longest wait may rule it out
            return build_schedule(schedule.instance, due.argsort(kind="stable"), schedule.shop)
    return None


def _record(schedule: Schedule) -> int | None:
    instance = schedule.instance
    is_plain = not (schedule.revision or any(rule.is_in(instance) for rule in RULES))
    return best_known(instance, schedule.shop) if is_plain else None


def _dates(schedule: Schedule) -> tuple[dict[str, Any], list[str]]:
    """And a warning if there is no such date, since the order is still worth having."""
    if (calendar := schedule.instance.calendar) is None:
        return {}, []
    facts = {"time_basis": time_basis(schedule.instance), "begin": calendar.begin.isoformat()}
    try:
        return facts | {"end": shown_job_spans(schedule)[1].max().item().isoformat()}, []
    except InputError as error:
        return facts | {"end": None}, [str(error)]


def _lateness(schedule: Schedule) -> dict[str, Any]:
    if (lateness := schedule.lateness) is None:
        return {}
    return {
        "tardiness": _sum(schedule, TARDINESS),
        "late_jobs": schedule.late_jobs,
        "late_by": lateness[schedule.outcome.is_late].tolist(),
        **_bottleneck(schedule),
    }


def _energy(schedule: Schedule) -> dict[str, Any]:
    if (use := schedule.energy) is None:
        return {}
    parts = use.by_machine(use.readings.energy).sum(axis=1).round(9).tolist()
    facts = {"energy_kwh": use.kwh, "energy_parts": dict(zip(PARTS, parts, strict=True))}
    return facts | ({"energy_cost": use.cost} if use.meter.prices else {})


def unpriced(schedule: Schedule) -> list[str]:
    """A warning, if the plan runs past the tariff's end."""
    fault = schedule.energy and schedule.energy.fault
    return [f"The energy's cost is not known. {fault}"] if fault else []


def _bottleneck(schedule: Schedule) -> dict[str, Any]:
    """The stage before which late jobs queued longest."""
    queueing = schedule.causes.queueing
    if not queueing.any():
        return {"bottleneck": None, "bottleneck_share": None}
    name = schedule.instance.machine_names[queueing.argmax()]
    return {"bottleneck": name, "bottleneck_share": float(queueing.max() / queueing.sum())}


def _replan(schedule: Schedule, revision: Revision, objective: Objective) -> dict[str, Any]:
    facts: dict[str, Any] = {"now": _moment(revision.now)}
    if revision.has_previous:
        dates = {name: Column(own) for name, own in job_dates(schedule, revision).items()}
        table = {"job": Column(np.arange(schedule.instance.jobs), schedule.job_names), **dates}
        facts |= {
            "frozen_until": revision.frozen_until and _moment(revision.frozen_until),
            "stability": revision.stability,
            "previous_value": revision.old_values.get(objective),
            "changes": revision.changes,
            "gone_jobs": list(revision.gone),
        }
        for kind, positions in job_news(schedule, revision).items():
            own = {key: column.at(positions) for key, column in table.items()}
            facts[f"{kind.replace(' ', '_')}_jobs"] = records(own)
    return facts


def _moment(instant: Instant) -> str | float:
    if math.isinf(instant.time):
        return "all"
    return instant.date.isoformat() if instant.date else instant.time


def _stages(schedule: Schedule) -> dict[str, Any]:
    instance = schedule.instance
    if schedule.solution.plan is None:
        return named_sequences(schedule)
    return {
        "parallel": list(instance.parallel or [1] * instance.machines),
        **named_sequences(schedule),
    }


def _sum(schedule: Schedule, objective: Objective) -> float:
    """Times that a makespan can hold may be too vast to add up over all jobs, or have no price."""
    try:
        with np.errstate(over="ignore"):
            return schedule.value(objective)
    except (OverflowError, InputError):
        return math.inf


def _is_not_finite(fact: Any) -> bool:
    return isinstance(fact, float) and not math.isfinite(fact)
