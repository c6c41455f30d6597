"""What a source holds beside the times: a column, a block, a key or a sheet.

Layouts offer these as they meet them. `planning` takes what is wanted, and warns of the rest.
"""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.vocabulary import Role, fact_of, names_due_dates, role_of, words_of
from gpu_hgsa.readers.reading import Reading

_USES = {
    "due": "If it holds due dates",
    "release": "To start no job before it",
    "weight": "To weigh flow time and tardiness by it",
    "quantity": "To multiply each job's times by it",
}


@dataclass(frozen=True, eq=False)
class Extra:
    label: str
    body: Grid
    jobs: Sequence[str] = ()  # whose each row is, unless they come in the order of the times
    number: int = 0  # of a column, from 1
    unasked: str | None = None  # the fact that it gives if no option says otherwise
    warning: str = ""  # should it go unused
    origin: str = ""  # the file or sheet, if not that of the times
    has_semicolons: bool = False  # that file does, which makes a decimal comma likely


def offer(extra: Extra, reading: Reading) -> None:
    reading.ignore(extra.label)
    reading.extras.append(extra)


def column_extra(
    label: str, body: Grid, jobs: Sequence[str] = (), number: int = 0, origin: str = ""
) -> Extra:
    unasked = "due" if names_due_dates(label) else None
    return Extra(label, body, jobs, number, unasked, unused_warning(label), origin)


def named_columns(headings: Sequence[str], numbers: Iterable[int], reading: Reading) -> set[int]:
    """Those that --due and its like name, and so are neither machines nor names."""
    found, folded = set(), [heading.casefold() for heading in headings]
    for wanted in reading.planning.named_columns.values():
        if wanted.casefold() in folded:
            found.add(folded.index(wanted.casefold()))
        elif reading.planning.job_data is None:
            found |= {column for column, number in enumerate(numbers) if str(number) == wanted}
    return found


def is_fact(label: str, reading: Reading) -> bool:
    return bool(fact_of(label) or names_due_dates(label) or named_columns([label], [], reading))


def unused_warning(label: str) -> str:
    """Empty for a label that has no bearing on a schedule."""
    fact = fact_of(label)
    if fact == "due" and not names_due_dates(label):
        return ""  # such as "delivery address"
    if fact in _USES:
        return f"{label!r} was left out. {_USES[fact]}, give {flag_with(fact, label)}."
    if {"family", "familie"} & set(words_of(label)):
        cure = f"give --setups and {flag_with('family', label)}"
        return f"{label!r} was left out. For setups between families, {cure}."
    if role_of(label) is not Role.CONSTRAINT:
        return ""
    between = " For setups that depend on the previous job, give --setups." * (fact == "setups")
    return (
        f"{label!r} was left out, though honouring it could change the schedule. "
        f"Work it into the times or, if it is a machine, list it in --columns.{between}"
    )


def flag_with(option: str, label: str) -> str:
    """As it would be typed."""
    return f"--{option} {label}" if label.isidentifier() else f'--{option} "{label}"'


@contextmanager
def blaming(origin: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"{origin}: {error}" if origin else str(error)) from None
