"""gpu-hgsa show"""

import json
from dataclasses import replace

from gpu_hgsa.cli import options


@options.with_input_options
def show(source: options.Source, *, as_json: options.AsJson = False, given: options.Input) -> None:
    """Print how a source is understood, and solve nothing."""
    from gpu_hgsa.api.preview import preview
    from gpu_hgsa.cli import display
    from gpu_hgsa.model.wording import refuse_doubts

    instance, account = replace(given, strict=False).read(source)
    facts = preview(instance, account)
    if as_json:
        print(json.dumps(facts), flush=True)
    else:
        display.show_preview(instance, account, facts)
    if given.strict:
        refuse_doubts(instance.warnings, source)
    for warning in instance.warnings:
        display.complain("warning", warning)
