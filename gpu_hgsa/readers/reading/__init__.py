"""One call of `read`: what the user asked for, and what they must be told."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from numbers import Integral
from typing import Any

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.wording import flag_of, listing, shorten, wrong_argument
from gpu_hgsa.readers.headings.lookup import headed
from gpu_hgsa.readers.reading.planning import Planning, names_in

LEFT_OUT = "left out"


@dataclass
class Account:
    """How a source was understood, where the instance doesn't show it."""

    columns: dict[str, str] = field(default_factory=dict)  # what each became, by its label
    remarks: list[str] = field(default_factory=list)
    unit: str = ""  # of the times, even if only their headings name it
    families: list[str] = field(default_factory=list)  # their names


@dataclass
class Reading:
    instance: str | int | None = None
    sheet: str | int | None = None
    columns: Sequence[str] | None = None
    jobs_in: str | None = None
    encoding: str | None = None
    planning: Planning = field(default_factory=Planning)

    # Filled in by the readers, and copied to the instance at the end.
    name: str = ""
    unit: str = ""
    ignored: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    account: Account = field(default_factory=Account)

    # What one step of reading leaves for the next.
    origin: str = ""  # the file and sheet, for messages
    decimal_comma_likely: bool = False  # semicolons are the separator where 1.234 is a thousand
    decimal_mark: str | None = None  # if the times prove one
    time_headings: list[str] = field(default_factory=list)  # which may name a unit
    units_below: dict[str, str] = field(default_factory=dict)  # from a row of units, by heading
    machines_in_source: list[str] = field(default_factory=list)  # before --columns chose
    own_setups: Instance | None = None  # whose times are added to the jobs', after any quantity
    sheet_names: list[str] = field(default_factory=list)
    extras: list[Any] = field(default_factory=list)  # of `Extra`, which is a layer above
    side_sheets: dict[str, Any] = field(default_factory=dict)  # likewise, by option

    def __post_init__(self) -> None:
        if self.jobs_in is not None and str(self.jobs_in) not in ("rows", "columns"):
            raise wrong_argument(flag_of("jobs_in"), "rows or columns", self.jobs_in)
        for option in "instance", "sheet":
            if not isinstance(value := getattr(self, option), str | Integral | None):
                raise wrong_argument(f"--{option}", "a name, or a number from 1", value)
        if self.encoding is not None:
            try:
                b"1,2 ".decode(self.encoding, errors="replace")
            except (LookupError, TypeError, ValueError):
                wanted = "a code page such as cp1252 or gbk"
                raise wrong_argument("--encoding", wanted, self.encoding) from None
        self.columns = names_in("--columns", self.columns)
        if self.columns == []:
            raise InputError("--columns is empty. Name at least one machine.")

    def refuse(self, *options: str, source: str) -> None:
        for option in options:
            if getattr(self, option) is not None:
                flag = "--" + option.replace("_", "-")
                raise InputError(f"{flag} doesn't apply to {source}. Leave it out.")

    def ignore(self, label: str) -> None:
        self.ignored.append(shorten(label))

    def warn(self, sentence: str) -> None:
        self.warnings.append(sentence)

    def with_unit(self, heading: str) -> str:
        """As if a row of units were part of the header."""
        unit = self.units_below.get(heading, "").strip("()[]-")
        return f"{heading} ({unit})" if heading and unit else heading

    def chosen_instance(self, names: Sequence[str]) -> int:
        """Its position among a file's instances, whose names may be blank."""
        if self.instance is None and len(names) > 1:
            shown = [name or str(number) for number, name in enumerate(names, 1)]
            raise InputError(
                f"It holds {len(names)} instances: {listing(shown)}. "
                "Pick one with --instance, by name or counting from 1."
            )
        chosen = 0 if self.instance is None else pick(self.instance, names, "--instance")
        self.instance, name = None, names[chosen] or str(chosen + 1)
        self.name = f"{self.name} {name}"
        return chosen

    def chosen_machines(self, names: Sequence[str], numbers: Sequence[int] = ()) -> list[int]:
        """The positions that --columns picks, or all of them without it."""
        if self.columns is None:
            return list(range(len(names)))
        chosen = [pick(column, names, "--columns", numbers) for column in self.columns]
        if len(set(chosen)) < len(chosen):
            raise InputError("--columns names a machine twice. Give each once.")
        return chosen


def pick(wanted: str | int, names: Sequence[str], flag: str, numbers: Sequence[int] = ()) -> int:
    """The position of a name or else of a number. `numbers` count from 1 unless given."""
    text = str(wanted).strip()
    counted = [str(number) for number in numbers or range(1, len(names) + 1)]
    if isinstance(wanted, str) and text:
        found = headed(text, names)
        if len(found) > 1:
            raise InputError(f"{flag} {text!r} fits {len(found)} names. Give a number instead.")
        if found:
            return found[0]
    if text in counted:
        return counted.index(text)
    choices = [name or number for name, number in zip(names, counted, strict=True)]
    raise InputError(f"{flag} {text!r} is not here. Choose from: {listing(choices)}.")
