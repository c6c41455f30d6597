"""gpu-hgsa evaluate"""

from functools import partial
from typing import Annotated

from typer import BadParameter, Exit

from gpu_hgsa.cli import options

_ORDER_HELP = "Job names, or numbers from 1, with commas between; or an earlier RESULT.json."


@options.with_input_options
def evaluate(
    source: options.Source,
    *,
    order: Annotated[str | None, options.option(options.EVERYDAY, "A,B,...", _ORDER_HELP)] = None,
    outputs: options.Outputs = None,
    gantt: options.Gantt = None,
    dispatch: options.Dispatch = None,
    shop: options.ShopName = "ordinary",
    objective: options.ObjectiveName = "makespan",
    as_json: options.AsJson = False,
    colour_by: options.ColourBy = None,
    first: options.From = None,
    last: options.To = None,
    given: options.Input,
    deadline: options.Deadline = None,
    previous: options.Previous = None,
    now: options.Now = None,
) -> None:
    """Work out the schedule of an order that you give, or of a plan that you have edited."""
    if order is None and previous is None:
        raise BadParameter("Give --order, or a plan as --previous.")
    from gpu_hgsa.api.request import Request
    from gpu_hgsa.api.summary import summarise
    from gpu_hgsa.cli import display, orders
    from gpu_hgsa.cli.delivery import Delivery
    from gpu_hgsa.cli.summary import show_summary
    from gpu_hgsa.runtime.settings import Settings
    from gpu_hgsa.runtime.watchers.signals import Interruption

    settings = Settings.among(locals())
    delivery = Delivery(outputs or [], gantt or [], dispatch or [])
    delivery.check(source, *given.side_files, previous)
    request = Request.of(previous, now=now, deadline=deadline)
    instance, account = given.read(source, **request.usual_options)
    display.show_what_was_read(instance, account, as_json)  # a warning may explain an error
    delivery.choose_view(instance, colour_by, first, last)
    read_order = None if order is None else partial(orders.order_from_text, order, instance)
    answer, doubts, notes = request.evaluated(instance, settings, read_order)
    display.show_doubts(doubts, strict=given.strict)
    display.show_doubts(notes, strict=False)
    summary, interruption = summarise(answer, {}), Interruption.of_command().listen()
    show_summary(summary, answer, as_json)
    written = delivery.write(answer, summary)
    raise Exit(interruption.exit_status or int(not written))
