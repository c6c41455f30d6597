"""Add what a planner knows beside the times: stages, job data, setups and a calendar."""

from dataclasses import replace

from gpu_hgsa.model.instance import Instance, with_added_times
from gpu_hgsa.readers.layouts.extras import Extra, blaming
from gpu_hgsa.readers.layouts.planning.job_data import with_job_data, with_quantities
from gpu_hgsa.readers.layouts.planning.job_table import job_columns
from gpu_hgsa.readers.layouts.planning.offers import Offers
from gpu_hgsa.readers.layouts.planning.parallel import with_stages
from gpu_hgsa.readers.layouts.planning.setups import with_setups
from gpu_hgsa.readers.layouts.planning.timeline import Timeline
from gpu_hgsa.readers.layouts.planning.units import Units
from gpu_hgsa.readers.reading import Reading


def planned(
    instance: Instance, job_data: Extra | None, setups: Extra | None, reading: Reading
) -> Instance:
    """`job_data` and `setups` are the tables that those options name."""
    with blaming(reading.origin):
        units = Units.of(reading)
    offers = Offers(job_columns(job_data, instance, reading) if job_data else [], reading)
    instance = with_quantities(units.of_times(instance), offers)
    if reading.own_setups:
        instance = with_added_times(instance, units.of_times(reading.own_setups))
        reading.account.remarks.append("each setup is added to its time")
    with blaming(reading.origin):
        instance = with_stages(instance, reading)
    timeline = Timeline.of(units, offers.all, reading)
    instance = with_job_data(instance, offers, timeline)
    instance = with_setups(instance, setups, offers, units)
    offers.warn_of_unused()
    reading.unit, reading.account.unit = units.shown, units.name
    return replace(instance, calendar=timeline.calendar) if timeline.calendar else instance
