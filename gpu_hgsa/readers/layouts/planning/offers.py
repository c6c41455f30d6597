"""Which of the extras gives each fact: one that an option names, or one that is used unasked."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import listing, shorten
from gpu_hgsa.readers.layouts.extras import Extra, blaming
from gpu_hgsa.readers.reading import Reading

T = TypeVar("T")


class Offers:
    def __init__(self, job_data: list[Extra], reading: Reading) -> None:
        self.reading = reading
        self.all: list[Extra] = [*job_data, *reading.extras]  # the first that fits wins
        self._settled: set[Extra] = set()  # used, or warned of

    def take(self, fact: str, parse: Callable[[Extra, Reading], T]) -> T | None:
        """A fault in what nobody asked for is only a warning, since the times can do without."""
        named = self.reading.planning.named_columns
        if fact in named:
            return self.use(self._named(fact, named[fact]), parse)
        taken = [self._named(*option) for option in named.items()]
        for extra in [x for x in self.all if x.unasked == fact and x not in taken][:1]:
            try:
                return self.use(extra, parse)
            except InputError as error:
                self._settled.add(extra)
                cause = str(error).removeprefix(f"{self.reading.origin}: ")
                self.reading.warn(f"{extra.label!r} was left out. {cause}")
        return None

    def use(self, extra: Extra, parse: Callable[[Extra, Reading], T]) -> T:
        """Its warnings count only if it is used."""
        own = replace(self.reading, warnings=[])
        if extra.origin:
            own.decimal_mark, own.decimal_comma_likely = None, extra.has_semicolons
        with blaming(extra.origin or self.reading.origin):
            result = parse(extra, own)
        for warning in own.warnings:
            self.reading.warn(f"{extra.origin}: {warning}" if extra.origin else warning)
        if extra in self.all and extra not in self._settled:
            self._settled.add(extra)
            with suppress(ValueError):  # one block may give several facts
                self.reading.ignored.remove(shorten(extra.label))
        return result

    def warn_of_unused(self) -> None:
        for extra in self.all:
            if extra.warning and extra not in self._settled:
                self.reading.warn(extra.warning)

    def _named(self, fact: str, wanted: str) -> Extra:
        found = [x for x in self.all if x.label == wanted]
        found = found or [x for x in self.all if x.label.casefold() == wanted.casefold()]
        found = [x for x in found if x.unasked == fact] or found
        found = found or [x for x in self.all if x.number and str(x.number) == wanted][:1]
        if not found:
            labels = list(dict.fromkeys(extra.label for extra in self.all))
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
