"""Which of the extras gives each fact: one that an option names, or one that is used unasked."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import listing, shorten
from gpu_hgsa.readers.cells.values import Uncalculated, refuse_uncalculated
from gpu_hgsa.readers.headings.lookup import headed
from gpu_hgsa.readers.layouts.extras import Extra, blaming
from gpu_hgsa.readers.reading import LEFT_OUT, Reading

T = TypeVar("T")

_BECOMES = {
    "due": "due dates",
    "release": "releases",
    "weight": "weights: the highest counts most",
    "rank": "ranks: the first counts most",
    "quantity": "quantities, which multiply the times",
    "family": "families",
    "setups": "setups",
}


class Offers:
    def __init__(self, job_data: list[Extra], reading: Reading) -> None:
        self.reading = reading
        self._offered: list[Extra] = [*job_data, *reading.extras]
        unwanted = [x for name in reading.planning.ignore for x in self._ignored(name)]
        self.all = [x for x in self._offered if x not in unwanted]  # the first that fits wins
        self._settled: set[Extra] = set()  # used, or warned of
        self._given: set[str] = set()  # facts

    def take(self, fact: str, parse: Callable[[Extra, Reading], T]) -> T | None:
        """A fault in what nobody asked for is only a warning, since the times can do without."""
        named = self.reading.planning.named_columns
        if fact in named:
            return self.use(fact, self._named(fact, named[fact]), parse)
        taken = [self._named(*option) for option in named.items()]
        for extra in [x for x in self.all if x.unasked == fact and x not in taken][:1]:
            try:
                return self.use(fact, extra, parse)
            except Uncalculated:
                raise
            except InputError as error:
                self._settled.add(extra)
                cause = str(error).removeprefix(f"{self.reading.origin}: ")
                self.reading.warn(f"{extra.label!r} was left out. {cause}")
        return None

    def use(self, fact: str, extra: Extra, parse: Callable[[Extra, Reading], T]) -> T:
        """Its warnings count only if it is used."""
        own = replace(self.reading, warnings=[])
        if extra.origin:
            own.decimal_mark, own.decimal_comma_likely = None, extra.has_semicolons
        with blaming(extra.origin or self.reading.origin):
            refuse_uncalculated(extra.body)
            result = parse(extra, own)
        for warning in own.warnings:
            self.reading.warn(f"{extra.origin}: {warning}" if extra.origin else warning)
        self._given.add(fact)
        if extra in self.all:
            uses = self.reading.account.columns
            earlier = f"{uses[extra.label]}; " * (uses[extra.label] != LEFT_OUT)
            uses[extra.label] = earlier + _BECOMES[fact]
        if extra in self.all and extra not in self._settled:
            self._settled.add(extra)
            with suppress(ValueError):  # one block may give several facts
                self.reading.ignored.remove(shorten(extra.label))
        return result

    def warn_of_unused(self) -> None:
        for extra in self.all:
            if extra.warning and extra not in self._settled and extra.moot_with not in self._given:
                self.reading.warn(extra.warning)

    def _ignored(self, wanted: str) -> list[Extra]:
        found = _labelled(wanted, self._offered)
        if not (found or headed(wanted, self.reading.sheet_names)):
            labels = listing([*self.reading.account.columns, *self.reading.sheet_names])
            choices = f"Choose from: {labels}." if labels else "It has only the times."
            raise InputError(
                f"{self.reading.origin}: --ignore {wanted!r} is nothing to leave out. {choices}"
            )
        return found

    def _named(self, fact: str, wanted: str) -> Extra:
        of_jobs = [extra for extra in self.all if extra.is_of_jobs]
        found = _labelled(wanted, of_jobs)
        found = [x for x in found if x.unasked == fact] or found
        if not found:
            labels = list(dict.fromkeys(extra.label for extra in of_jobs))
            choices = f"Choose from: {listing(labels)}." if labels else "It has only the times."
            origin = next((x.origin for x in self.all if x.origin), None)
            elsewhere = "" if origin else " Another file or sheet is named with --job-data."
            raise InputError(
                f"{origin or self.reading.origin}: --{fact} {wanted!r} is no column of job data. "
                f"{choices}{elsewhere}"
            )
        if len(twins := [x for x in found if x.origin == found[0].origin]) > 1:
            raise InputError(
                f"{found[0].origin or self.reading.origin}: --{fact} {wanted!r} fits "
                f"{len(twins)} columns. Give its number instead."
            )
        return found[0]


def _labelled(wanted: str, extras: list[Extra]) -> list[Extra]:
    found = [extras[at] for at in headed(wanted, [extra.label for extra in extras])]
    return found or [x for x in extras if x.number and str(x.number) == wanted][:1]
