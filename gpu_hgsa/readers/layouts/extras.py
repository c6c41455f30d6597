"""What a source holds beside the times: a column, a block, a key or a sheet.

Layouts return these as they meet them. `planning` takes what is wanted, and warns of the rest.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.headings.lookup import headed
from gpu_hgsa.readers.headings.vocabulary import fact_of, names_due_dates
from gpu_hgsa.readers.reading import Reading


@dataclass(frozen=True, eq=False)
class Extra:
    label: str
    body: Grid
    jobs: Sequence[str] = ()  # whose each row is, unless they come in the order of the times
    number: int = 0  # of a column, from 1
    unasked: str | None = None  # the fact that it gives if no option says otherwise
    warning: str = ""  # should it go unused
    origin: str = ""  # the file or sheet, if not that of the times
    moot_with: str = ""  # the fact that makes the warning needless, if another extra gives it
    is_of_jobs: bool = True


def named_columns(headings: Sequence[str], numbers: Iterable[int], reading: Reading) -> set[int]:
    """Those that --due and its like or --ignore name, and so are neither machines nor names."""
    found, planning = set(), reading.planning
    for wanted in [*planning.named_columns.values(), *planning.ignore]:
        if fitting := headed(wanted, headings):
            found |= set(fitting if wanted in planning.ignore else fitting[:1])
        elif planning.job_data is None:
            found |= {column for column, number in enumerate(numbers) if str(number) == wanted}
    return found


def is_fact(label: str, reading: Reading) -> bool:
    return bool(fact_of(label) or names_due_dates(label) or named_columns([label], [], reading))


def flag_with(option: str, label: str) -> str:
    """As it would be typed."""
    if option == "ignore" and "," in label:
        label = f'"{label}"'  # it takes a list
    if re.fullmatch(r"\w[\w=,]*", label):
        return f"--{option} {label}"
    quote = "'" if set(label) & set('"$`!\\') else '"'
    return f"--{option} {quote}{label}{quote}"


@contextmanager
def blaming(origin: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise type(error)(f"{origin}: {error}" if origin else str(error)) from None
