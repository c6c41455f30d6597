"""Which of the extras gives each fact: one that an option names, or one that is used unasked."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from typing import TypeVar

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.values import Uncalculated, refuse_uncalculated
from gpu_hgsa.readers.headings.lookup import headed
from gpu_hgsa.readers.layouts.extras import Extra, blaming
from gpu_hgsa.readers.layouts.findings import LEFT_OUT, Findings
from gpu_hgsa.readers.reading import Reading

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


@dataclass(frozen=True)
class Account:
    """How a source was understood, where the instance doesn't show it."""

    columns: dict[str, str] = field(default_factory=dict)  # what each became, by its label
    remarks: list[str] = field(default_factory=list)
    families: list[str] = field(default_factory=list)  # their names
    unit: str = ""  # of the times, even if only their headings name it


class Offers:
    def __init__(self, job_data: list[Extra], found: Findings, reading: Reading) -> None:
        self.reading, self._found, self._offered = reading, found, [*job_data, *found.extras]
        self.account = Account({**found.columns} | {x.label: LEFT_OUT for x in self._offered})
        unwanted = [x for name in reading.planning.ignore for x in self._ignored(name)]
        self.all = [x for x in self._offered if x not in unwanted]  # the first that fits wins
        self._used: dict[Extra, str] = {}  # with the fact that each gave
        self._faulty: set[Extra] = set()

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
                self._faulty.add(extra)
                cause = str(error).removeprefix(f"{self.reading.origin}: ")
                self.reading.warn(f"{extra.label!r} was left out. {cause}")
        return None

    def use(self, fact: str, extra: Extra, parse: Callable[[Extra, Reading], T]) -> T:
        """Its warnings count only if it is used."""
        own, body = replace(self.reading, warnings=[]), extra.body
        body = body if extra.origin else body.noting(decimal_mark=self._found.decimal_mark)
        with blaming(extra.origin or self.reading.origin):
            refuse_uncalculated(body)
            result = parse(replace(extra, body=body), own)
        for warning in own.warnings:
            self.reading.warn(f"{extra.origin}: {warning}" if extra.origin else warning)
        self._used[extra], uses = fact, self.account.columns
        if extra in self.all:
            earlier = f"{uses[extra.label]}; " * (uses[extra.label] != LEFT_OUT)
            uses[extra.label] = earlier + _BECOMES[fact]
        return result

    def note_the_unused(self) -> None:
        for extra in [extra for extra in self._offered if extra not in self._used]:
            self.reading.ignore(extra.label)
            is_moot = extra in self._faulty or extra.moot_with in self._used.values()
            if extra.warning and extra in self.all and not is_moot:
                self.reading.warn(extra.warning)

    def of_jobs(self) -> Iterator[tuple[str, Extra]]:
        """Columns for people to read, by heading, unless they became dates or the weights."""
        for extra in [x for x in self.all if x.is_of_jobs and x.body.width == 1]:
            if (fact := self._used.get(extra)) in (None, "quantity", "rank", "family"):
                yield fact if fact == "family" else extra.label, extra

    def _ignored(self, wanted: str) -> list[Extra]:
        found = _labelled(wanted, self._offered)
        if not (found or headed(wanted, self._found.sheet_names)):
            labels = listing([*self.account.columns, *self._found.sheet_names])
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
