"""gpu-hgsa evaluate"""

from pathlib import Path
from typing import Annotated

from typer import Exit, Option

from gpu_hgsa.cli import options

_ORDER_HELP = "Job names, or numbers from 1, with commas between; or an earlier RESULT.json."


def evaluate(
    source: options.Source,
    order: Annotated[str, Option(metavar="A,B,...", help=_ORDER_HELP)],
    shop: options.ShopName = "ordinary",
    instance_name: options.InstanceName = None,
    sheet: options.Sheet = None,
    columns: options.Columns = None,
    jobs_in: options.JobsIn = None,
    outputs: options.Outputs = None,
    gantt: options.Gantt = None,
    as_json: options.AsJson = False,
) -> None:
    """Work out the schedule of an order that you give."""
    from gpu_hgsa.cli import display, orders
    from gpu_hgsa.cli.delivery import Delivery
    from gpu_hgsa.cli.summary import summarise
    from gpu_hgsa.model.bounds import bound_converter, lower_bound
    from gpu_hgsa.model.problem import Problem
    from gpu_hgsa.model.schedule import build_schedule
    from gpu_hgsa.model.ticks import search_ticks
    from gpu_hgsa.readers import read
    from gpu_hgsa.runtime.settings import checked_shop

    kind, delivery = checked_shop(shop), Delivery(outputs or [], gantt)
    delivery.check(source)
    machines = None if columns is None else orders.split_list(columns)
    instance = read(source, instance=instance_name, sheet=sheet, columns=machines, jobs_in=jobs_in)
    if order.lower().endswith(".json") and "," not in order:
        rows = orders.order_from_result(Path(order), instance)
    else:
        rows = orders.order_from_text(order, instance)

    schedule, ticks = build_schedule(instance, rows, kind), search_ticks(instance.times, kind)
    bound = bound_converter(instance, ticks, kind)(lower_bound(Problem(ticks.counts, kind)))
    bound = min(bound, schedule.makespan)
    summary = summarise(schedule, bound, optimal=ticks.exact and bound == schedule.makespan)
    display.show_what_was_read(instance, as_json)
    display.show_summary(summary, as_json)
    if not delivery.write(schedule, summary):
        raise Exit(1)
