"""The options that choose what a chart or a list shows, checked against an instance."""

from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.revision import Instant
from gpu_hgsa.model.wording import listing, wrong_argument
from gpu_hgsa.writers.view import WHOLE, View


def view_of(instance: Instance, colour_by: Any = None, between: Any = None) -> View:
    if colour_by is None and between is None:
        return WHOLE
    if between is not None and not (isinstance(between, tuple | list) and len(between) == 2):
        raise wrong_argument("between", "a pair of moments, of which one may be None", between)
    first, last = _instants(instance, *between or (None, None))
    if last and last.time <= max(first.time if first else 0, 0):
        raise InputError("No working time lies between --from and --to. Correct one of them.")
    return View(None if colour_by is None else _column(instance, colour_by), first, last)


def _instants(instance: Instance, first: Any, last: Any) -> list[Instant | None]:
    """A date with no hour takes in its day."""
    from gpu_hgsa.readers.cells.clock import DAY_SECONDS
    from gpu_hgsa.readers.moments import read_instant
    from gpu_hgsa.readers.reading import Reading

    return [
        None if given is None else read_instant(given, instance, Reading(), flag, seconds)
        for given, flag, seconds in ((first, "--from", 0), (last, "--to", DAY_SECONDS))
    ]


def _column(instance: Instance, wanted: Any) -> str | None:
    from gpu_hgsa.readers.headings.lookup import headed
    from gpu_hgsa.writers.groups import choices_of

    choices = choices_of(instance)
    if found := headed(str(wanted), choices):
        return choices[found[0]]
    if str(wanted).casefold() in ("order", "job"):
        return None
    cure = f"Choose from: {listing(choices)}." if choices else "The input has only times."
    raise InputError(f"--colour-by {str(wanted)!r} is no column of the orders. {cure}")
