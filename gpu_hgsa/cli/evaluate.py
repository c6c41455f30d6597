"""gpu-hgsa evaluate"""

from pathlib import Path
from typing import Annotated

from typer import Exit

from gpu_hgsa.cli import options

_ORDER_HELP = "Job names, or numbers from 1, with commas between; or an earlier RESULT.json."


@options.with_input_options
def evaluate(
    source: options.Source,
    *,
    order: Annotated[str, options.option(options.EVERYDAY, "A,B,...", _ORDER_HELP)],
    outputs: options.Outputs = None,
    gantt: options.Gantt = None,
    shop: options.ShopName = "ordinary",
    objective: options.ObjectiveName = "makespan",
    as_json: options.AsJson = False,
    given: options.Input,
) -> None:
    """Work out the schedule of an order that you give."""
    from gpu_hgsa.api.arguments import order_from_result
    from gpu_hgsa.api.summary import summarise
    from gpu_hgsa.cli import display, orders
    from gpu_hgsa.cli.delivery import Delivery
    from gpu_hgsa.runtime.answers import evaluated
    from gpu_hgsa.runtime.settings import Settings
    from gpu_hgsa.runtime.watchers.signals import Interruption

    settings = Settings.among(locals())
    delivery = Delivery(outputs or [], gantt)
    delivery.check(source, given.job_data, given.setups)
    instance, account = given.read(source)
    if order.lower().endswith(".json") and "," not in order:
        rows = order_from_result(Path(order), instance)
    else:
        rows = orders.order_from_text(order, instance)

    display.show_what_was_read(instance, account, as_json)  # a warning may explain an error below
    answer = evaluated(instance, rows, settings)
    summary, interruption = summarise(answer, {}), Interruption.of_command().listen()
    display.show_summary(summary, instance.warnings, as_json)
    written = delivery.write(answer, summary)
    raise Exit(interruption.exit_status or int(not written))
