"""--previous, --now, --freeze and --stability, in the numbers of an instance."""

import math
from dataclasses import replace
from datetime import date, datetime, timedelta
from numbers import Real
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.calendar import UNIT_SECONDS
from gpu_hgsa.model.checks import MAX_TIME
from gpu_hgsa.model.instance import Instance, routes_of, shop_of
from gpu_hgsa.model.progress import Status
from gpu_hgsa.model.replanning.previous import Previous
from gpu_hgsa.model.replanning.replan import Terms
from gpu_hgsa.model.replanning.untimed import with_times
from gpu_hgsa.model.revision import Instant
from gpu_hgsa.model.shop import Shop
from gpu_hgsa.model.wording import wrong_argument
from gpu_hgsa.readers.cells.dates import Dates
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.kinds import as_cell
from gpu_hgsa.readers.cells.values import parse_numbers
from gpu_hgsa.readers.layouts.planning.timeline import LAST_YEAR, read_dates
from gpu_hgsa.readers.reading import Reading
from gpu_hgsa.readers.reading.planning import SECONDS
from gpu_hgsa.readers.replanning.matching import matched
from gpu_hgsa.readers.replanning.written import WrittenPlan


def read_terms(
    instance: Instance, shop: Shop, plan: WrittenPlan | None, now: Any, freeze: Any, stability: Any
) -> tuple[Terms, list[str]]:
    """Also warnings."""
    reading = Reading(warnings=[*plan.warnings] if plan else [])
    for flag, given in {"--now": now, "--freeze": freeze, "--stability": stability}.items():
        is_number = isinstance(given, int | float | np.number) and -MAX_TIME <= given <= MAX_TIME
        if not (is_number or isinstance(given, str | date | timedelta | np.datetime64 | None)):
            raise wrong_argument(flag, "a text or a number", given)
        if plan is None and given is not None and flag != "--now":
            raise InputError(f"{flag} needs the plan to keep to. Give it with --previous.")
    _check_shop(plan, shop_of(instance, shop), instance)
    own = plan.facts.get("now") if plan else None
    earlier = None if own in (None, "") else _instant(own, instance, reading, "the plan's now")
    instant = _now(now, earlier, plan, instance, reading)
    previous = Previous.empty(len(routes_of(instance)), has_dates=bool(instance.calendar))
    if plan:
        previous = replace(matched(plan, instance, instant, reading.warnings), now=earlier)
        previous = previous if plan.is_timed else _timed(plan, previous, instance, shop, reading)
        _check_begin(plan, instance, reading)
    if any(x.casefold() == "sheet progress" for x in instance.ignored):
        reading.warn("The sheet 'Progress' was left out. To use it, give --progress Progress.")
    price = None if stability is None else _length("--stability", stability, instance)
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
    now = _instant(given, instance, reading, "--now")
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


def _instant(given: Any, instance: Instance, reading: Reading, name: str) -> Instant:
    text, calendar = str(given).strip(), instance.calendar
    dates = Dates(calendar.begin.date() if calendar else date.today())
    if calendar is None:
        if dates.is_date(text):
            raise InputError(
                f"{name} is a date, but the input has none. Give a number, or --begin."
            )
        return Instant(_length(name, given, instance, may_be_negative=True))
    if text.casefold() == "now":
        moment = datetime.now().replace(second=0, microsecond=0)
    elif dates.is_date(text):
        moment = read_dates(dates, [text], [f"in {name}"], reading)[0].at(0)
    else:
        raise wrong_argument(name, 'a date such as "2027-04-30 12:00"', given)
    if moment.year > min(LAST_YEAR, calendar.begin.year + 15):
        raise InputError(f"{name} is in the year {moment.year}. Check it.")
    return Instant(float(calendar.working_time(moment)), moment)


def _frozen_until(freeze: Any, now: Instant, instance: Instance) -> Instant | None:
    """By the clock."""
    if freeze is None:
        return None
    length = (
        math.inf
        if str(freeze).strip().casefold() == "all"
        else _length("--freeze", freeze, instance)
    )
    if not (now.date and (calendar := instance.calendar)):
        return Instant(now.time + length)
    if (seconds := length * UNIT_SECONDS[calendar.unit]) > 3e9:
        return Instant(math.inf, datetime.max)
    until = now.date + timedelta(seconds=seconds)
    return Instant(float(calendar.working_time(until)), until)


def _length(flag: str, given: Any, instance: Instance, *, may_be_negative: bool = False) -> float:
    """A number, or a duration in the instance's unit."""
    wanted = "a number from 0, or a time such as 4h" + ", or all" * (flag == "--freeze")
    unit, text = "", str(given).strip()
    if isinstance(given, Real) and not isinstance(given, bool):
        value = float(given)
    else:
        if text.endswith("d") and text[:-1].strip().isdecimal():
            text = f"{24 * int(text[:-1][:9])}h"
        cell = (
            as_cell(given)
            if isinstance(given, timedelta)
            else text.removeprefix("-" * may_be_negative)
        )
        try:
            numbers = parse_numbers(Grid.untrimmed([[cell]], lambda *_: flag), Reading(), "time")
        except InputError:
            raise wrong_argument(flag, wanted, given) from None
        value, unit = numbers.values.item() * (-1 if text.startswith("-") else 1), numbers.unit
    if not -MAX_TIME * may_be_negative <= value <= MAX_TIME:
        raise wrong_argument(flag, wanted, given)
    if unit and not instance.unit:
        raise InputError(
            f"{flag} {given} is a duration, but the times are plain numbers. Give their unit with "
            "--time-unit, or a number."
        )
    return float(value * SECONDS[unit] / SECONDS[instance.unit]) if unit else value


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
