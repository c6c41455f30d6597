"""--previous, --now, --freeze and --stability, in the numbers of an instance."""

import math
from dataclasses import replace
from datetime import datetime, timedelta
from numbers import Real
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.calendar import UNIT_SECONDS
from gpu_hgsa.model.instance import Instance, routes_of, shop_of
from gpu_hgsa.model.progress import Status
from gpu_hgsa.model.replanning.previous import Previous
from gpu_hgsa.model.replanning.replan import Terms
from gpu_hgsa.model.replanning.untimed import with_times
from gpu_hgsa.model.revision import Instant
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.readers.moments import check_kind, read_instant, read_length
from gpu_hgsa.readers.reading import Reading
from gpu_hgsa.readers.replanning.matching import matched
from gpu_hgsa.readers.replanning.written import WrittenPlan


def read_terms(
    instance: Instance, shop: Shop, plan: WrittenPlan | None, now: Any, freeze: Any, stability: Any
) -> tuple[Terms, list[str]]:
    """Also warnings."""
    reading = Reading(warnings=[*plan.warnings] if plan else [])
    for flag, given in {"--now": now, "--freeze": freeze, "--stability": stability}.items():
        check_kind(flag, given)
        if plan is None and given is not None and flag != "--now":
            raise InputError(f"{flag} needs the plan to keep to. Give it with --previous.")
    _check_shop(plan, shop_of(instance, shop), instance)
    own = plan.facts.get("now") if plan else None
    earlier = None if own in (None, "") else read_instant(own, instance, reading, "the plan's now")
    instant = _now(now, earlier, plan, instance, reading)
    previous = Previous.empty(len(routes_of(instance)), has_dates=bool(instance.calendar))
    if plan:
        previous = replace(matched(plan, instance, instant, reading.warnings), now=earlier)
        previous = previous if plan.is_timed else _timed(plan, previous, instance, shop, reading)
        _check_begin(plan, instance, reading)
    if any(x.casefold() == "sheet progress" for x in instance.ignored):
        reading.warn("The sheet 'Progress' was left out. To use it, give --progress Progress.")
    price = None if stability is None else read_length("--stability", stability, instance)
    return Terms(
        previous, instant, _frozen_until(freeze, instant, instance), price
    ), reading.warnings


def _check_shop(plan: WrittenPlan | None, shop: Shop, instance: Instance) -> None:
    kind = plan.facts.get("shop") if plan else None
    is_looser = kind in (Shop.BLOCKING, Shop.NO_WAIT) and shop is Shop.ORDINARY
    if plan and is_looser and not instance.plant.job_columns and not instance.plant.has_rules:
        raise InputError(f"{plan.origin} is a plan of a {kind} shop. Give --shop {kind}.")


def _now(
    given: Any,
    earlier: Instant | None,
    plan: WrittenPlan | None,
    instance: Instance,
    reading: Reading,
) -> Instant:
    calendar = instance.calendar
    begin = Instant(0, calendar.begin if calendar else None)
    if given is None:
        now = max(earlier or begin, begin)
        for report in [x for x in instance.plant.progress if x.status >= Status.RUNNING]:
            if plan or max(report.start or 0, report.end or 0) > 0:
                raise InputError(
                    f"{report.place}: Progress needs the moment of which it tells. Give --now."
                )
        return now
    now = read_instant(given, instance, reading, "--now")
    limits = [(begin, "the begin"), (earlier, f"the now of {plan and plan.origin}")]
    if plan and (own := plan.fact_as_date("begin")) and calendar:
        limits.insert(
            0, (Instant(float(calendar.working_time(own)), own), f"the begin of {plan.origin}")
        )
    for limit, name in limits:
        if limit and now < limit:
            raise InputError(
                f"--now {now.date or now.time} is before {name}, which is "
                f"{limit.date or limit.time}. Give a later moment."
            )
    return now


def _frozen_until(freeze: Any, now: Instant, instance: Instance) -> Instant | None:
    """By the clock."""
    if freeze is None:
        return None
    length = (
        math.inf
        if str(freeze).strip().casefold() == "all"
        else read_length("--freeze", freeze, instance)
    )
    if not (now.date and (calendar := instance.calendar)):
        return Instant(now.time + length)
    if (seconds := length * UNIT_SECONDS[calendar.unit]) > 3e9:
        return Instant(math.inf, datetime.max)
    until = now.date + timedelta(seconds=seconds)
    return Instant(float(calendar.working_time(until)), until)


def _timed(
    plan: WrittenPlan, previous: Previous, instance: Instance, shop: Shop, reading: Reading
) -> Previous:
    previous = with_times(previous, instance, shop)
    makespan = plan.facts.get("makespan")
    if previous.gone or not (
        isinstance(makespan, Real) and np.isclose(np.nanmax(previous.times), float(makespan))
    ):
        reading.warn(
            f"{plan.origin} holds no times, and today's input gives its sequences others than they "
            "had. For the true past, give a plan that was saved with --output."
        )
    return previous


def _check_begin(plan: WrittenPlan, instance: Instance, reading: Reading) -> None:
    """Where it was guessed, it matters to what counts from it."""
    calendar = instance.calendar
    is_guessed = calendar and not plan.facts.get("begin") and calendar.begin == plan.begin
    if (
        is_guessed
        and (instance.release is not None or instance.due is not None)
        and not instance.due_dates
    ):
        reading.warn(
            f"{plan.origin} doesn't say when it began, so numbers count from its first start, "
            f"{plan.begin}. If they shouldn't, give --begin."
        )
