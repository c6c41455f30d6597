"""A list for each machine's operator: what to set up and run, and in which turn."""

from collections.abc import Iterator
from datetime import datetime

import numpy as np

from gpu_hgsa.model.instance import single_machine_names
from gpu_hgsa.model.progress import Status
from gpu_hgsa.model.schedule import Schedule, options_of
from gpu_hgsa.writers.dates import date_text
from gpu_hgsa.writers.names import label
from gpu_hgsa.writers.schedules.jobs import for_planners, jobs, own_columns, with_own_columns
from gpu_hgsa.writers.schedules.operations import families_of, operations
from gpu_hgsa.writers.schedules.table import Column, Table, names_column, with_carried
from gpu_hgsa.writers.view import View

DAY, ORDER = "day", "order"


def dispatch_lists(schedule: Schedule, view: View) -> Iterator[tuple[str, Table]]:
    """By the machine's name. Work that is done is left out, and so is any empty column."""
    table, is_shown = _all_rows(schedule), view.shows(schedule)
    if schedule.revision:
        is_shown &= schedule.revision.statuses != Status.DONE
    for name, turns in zip(single_machine_names(schedule.instance), schedule.turns, strict=True):
        own = {key: column.at(turns[is_shown[turns]]).compacted() for key, column in table.items()}
        yield name, {key: x for key, x in own.items() if key == ORDER or not x.is_empty}


def title_of_lists(schedule: Schedule) -> str:
    """So that the floor can tell an old list from a new one."""
    instance, revision = schedule.instance, schedule.revision
    parts = [label(instance.name, 40)] * bool(instance.name)
    if instance.calendar:
        since = revision.now.date if revision else None
        parts.append(f"plan from {date_text(since or instance.calendar.begin)}")
    return ", ".join([*parts, f"made {datetime.now():%Y-%m-%d %H:%M}"])


def _all_rows(schedule: Schedule) -> Table:
    instance, each, given = schedule.instance, schedule.operations, operations(schedule)
    table, begins = {}, given.get("setup_start", given["start"])
    if begins.has_dates:
        days, numbers = np.unique(begins.values.astype("datetime64[D]"), return_inverse=True)
        table[DAY] = Column(numbers, [f"{day:%a} {day}" for day in days.tolist()])
    if each.setup is not None:
        table["set up from"] = begins.blank_where(each.setup == 0)
        table["changeover"] = _changeovers(schedule).blank_where(each.setup == 0)
    table |= {"start": given["start"], "end": given["end"], ORDER: given["job"]}
    table |= {key: given[key] for key in ("step", "kW") if key in given}
    table = with_own_columns(table, instance, schedule.order[each.position])
    table = with_carried(table, instance.plant.option_columns, options_of(schedule))
    following = np.roll(each.machine, -1)
    following[each.lasts] = -1
    table["then to"] = Column(following, given["machine"].names)
    by_job = for_planners(jobs(schedule))
    table |= {key: by_job[key].at(each.position) for key in ("due", "late") if key in by_job}
    if schedule.revision:
        table["status"] = given["status"].blank_where(schedule.revision.statuses == Status.PLANNED)
    return table


def _changeovers(schedule: Schedule) -> Column:
    """From which family to which, or where there are none, after which job."""
    instance, plant = schedule.instance, schedule.instance.plant
    owners, names = (
        schedule.order[schedule.operations.position],
        np.array([*plant.family_names, ""]),
    )
    if instance.setups is None:
        return Column(0 * owners - 1, [""])
    if plant.family_names:
        now = names[families_of(schedule)]
    else:
        now = own_columns(instance).get("family", np.array(instance.job_names))[owners]
    before = np.full(len(now), "", object)
    for machine, turns in enumerate(schedule.turns):
        first = "" if plant.first_families is None else names[plant.first_families[machine]]
        before[turns] = [first, *now[turns]][:-1]
    pairs = zip(before.tolist(), now.tolist(), strict=True)
    return names_column([f"{x} → {y}".strip() if y != "" and x != y else "" for x, y in pairs])
