"""The one builder: adds stages, job data, setups and a calendar to the times that were found."""

from dataclasses import replace

from gpu_hgsa.model.instance import Instance, with_added_times
from gpu_hgsa.readers.layouts.extras import Extra, blaming
from gpu_hgsa.readers.layouts.findings import Findings
from gpu_hgsa.readers.layouts.planning.job_data import with_job_data, with_notes, with_quantities
from gpu_hgsa.readers.layouts.planning.job_table import job_columns
from gpu_hgsa.readers.layouts.planning.offers import Account, Offers
from gpu_hgsa.readers.layouts.planning.parallel import with_stages
from gpu_hgsa.readers.layouts.planning.setups import with_setups
from gpu_hgsa.readers.layouts.planning.timeline import Timeline
from gpu_hgsa.readers.layouts.planning.units import Units
from gpu_hgsa.readers.reading import Reading

__all__ = ["Account", "built"]


def built(
    found: Findings, job_data: Extra | None, setups: Extra | None, reading: Reading
) -> tuple[Instance, Account]:
    """`job_data` and `setups` are the tables that those options name."""
    with blaming(reading.origin):
        units = Units.of(found, reading)
    columns = job_columns(job_data, found.instance, reading) if job_data else []
    offers = Offers(columns, found, reading)
    instance = with_quantities(units.of_times(found.instance), offers)
    if found.own_setups:
        instance = with_added_times(instance, units.of_times(found.own_setups))
        offers.account.remarks.append("each setup is added to its time")
    with blaming(reading.origin):
        instance = with_stages(instance, reading)
    timeline = Timeline.of(units, offers.all, reading)
    instance = with_job_data(instance, offers, timeline)
    instance = with_setups(instance, setups, offers, units, found.machines_in_source)
    offers.note_the_unused()
    instance = replace(with_notes(instance, offers), unit=units.shown, calendar=timeline.calendar)
    return instance, replace(offers.account, unit=units.name)
