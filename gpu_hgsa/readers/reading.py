"""One call of `read`: what the user asked for, and what they must be told."""

from collections.abc import Sequence
from dataclasses import dataclass, field

from gpu_hgsa.errors import InputError


@dataclass
class Reading:
    instance: str | int | None = None
    sheet: str | int | None = None
    columns: Sequence[str] | None = None
    jobs_in: str | None = None

    # Filled in by the readers, and copied to the instance at the end.
    name: str = ""
    unit: str = ""
    ignored: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    decimal_comma_likely: bool = False  # semicolons are the separator where 1.234 is a thousand

    def __post_init__(self) -> None:
        if self.jobs_in not in (None, "rows", "columns"):
            raise InputError(f"--jobs-in must be rows or columns, not {self.jobs_in!r}.")
        if self.columns is not None:
            given = self.columns.split(",") if isinstance(self.columns, str) else self.columns
            self.columns = [str(column).strip() for column in given]
            if not self.columns:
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
        exact = [i for i, name in enumerate(names) if name == text]
        found = exact or [i for i, n in enumerate(names) if n.strip().casefold() == text.casefold()]
        if len(found) > 1:
            raise InputError(f"{flag} {text!r} fits {len(found)} names. Give a number instead.")
        if found:
            return found[0]
    if text in counted:
        return counted.index(text)
    choices = [name or number for name, number in zip(names, counted, strict=True)]
    raise InputError(f"{flag} {text!r} is not here. Choose from: {listing(choices)}.")


def listing(names: Sequence[str], most: int = 40) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(shorten, names[:most])) + more


def shorten(text: str, most: int = 60) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
