"""One call of `read`: what the user asked for, and what they must be told."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from numbers import Integral

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import flag_of, listing, shorten, wrong_argument
from gpu_hgsa.readers.headings.lookup import headed
from gpu_hgsa.readers.reading.planning import Planning


@dataclass(frozen=True)
class Reading:
    instance: str | int | None = None
    sheet: str | int | None = None
    columns: Sequence[str] | None = None
    jobs_in: str | None = None
    encoding: str | None = None
    planning: Planning = field(default_factory=Planning)
    origin: str = ""  # the file and sheet, for messages
    look_for_plant: Callable[..., None] | None = None  # in a table's headings and body: it raises

    ignored: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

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

    def chosen_instance(self, names: Sequence[str]) -> tuple[int, str]:
        """Its position among a file's instances, whose names may be blank, and what to call it."""
        if self.instance is None and len(names) > 1:
            shown = [name or str(number) for number, name in enumerate(names, 1)]
            raise InputError(
                f"It holds {len(names)} instances: {listing(shown)}. "
                "Pick one with --instance, by name or counting from 1."
            )
        chosen = 0 if self.instance is None else pick(self.instance, names, "--instance")
        return chosen, names[chosen] or str(chosen + 1)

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
