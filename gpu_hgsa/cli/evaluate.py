"""gpu-hgsa evaluate"""

from pathlib import Path
from typing import Annotated

from typer import Exit

from gpu_hgsa.cli import options

_ORDER_HELP = "Job names, or numbers from 1, with commas between; or an earlier RESULT.json."


def evaluate(
    source: options.Source,
    order: Annotated[str, options.option(options.EVERYDAY, "A,B,...", _ORDER_HELP)],
    outputs: options.Outputs = None,
    gantt: options.Gantt = None,
    shop: options.ShopName = "ordinary",
    objective: options.ObjectiveName = "makespan",
    as_json: options.AsJson = False,
    sheet: options.Sheet = None,
    columns: options.Columns = None,
    jobs_in: options.JobsIn = None,
    instance_name: options.InstanceName = None,
    encoding: options.Encoding = None,
) -> None:
    """Work out the schedule of an order that you give."""
    from gpu_hgsa.api.summary import summarise
    from gpu_hgsa.cli import display, orders
    from gpu_hgsa.cli.delivery import Delivery
    from gpu_hgsa.readers import read
    from gpu_hgsa.runtime.answers import evaluated
    from gpu_hgsa.runtime.settings import checked_objective, checked_shop
    from gpu_hgsa.runtime.signals import Interruption

    kind, delivery = checked_shop(shop), Delivery(outputs or [], gantt)
    delivery.check(source)
    machines = None if columns is None else orders.split_list(columns)
    instance = read(
        source,
        instance=instance_name,
        sheet=sheet,
        columns=machines,
        jobs_in=jobs_in,
        encoding=encoding,
    )
    if order.lower().endswith(".json") and "," not in order:
        rows = orders.order_from_result(Path(order), instance)
    else:
        rows = orders.order_from_text(order, instance)

    answer = evaluated(instance, rows, kind, checked_objective(objective))
    summary, interruption = summarise(answer, {}), Interruption.of_command().listen()
    display.show_what_was_read(instance, as_json)
    display.show_summary(summary, as_json)
    written = delivery.write(answer, summary)
    raise Exit(interruption.exit_status or int(not written))
