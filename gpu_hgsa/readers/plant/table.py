"""One of a plant's tables, with its columns known by their headings."""

import re
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from typing import Any

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.wording import listing, shorten
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.cells.values import as_values, parse_numbers, refuse_uncalculated
from gpu_hgsa.readers.headings.lookup import headed
from gpu_hgsa.readers.headings.measures import UNIT_OF
from gpu_hgsa.readers.headings.spelling import words_of
from gpu_hgsa.readers.headings.vocabulary import Role, role_of
from gpu_hgsa.readers.layouts.extras import blaming
from gpu_hgsa.readers.layouts.findings import LEFT_OUT
from gpu_hgsa.readers.layouts.header import holds_units
from gpu_hgsa.readers.layouts.planning.units import Units
from gpu_hgsa.readers.plant.vocabulary import column_headed, columns_of, phrase_of, power_unit
from gpu_hgsa.readers.reading import Reading

_TITLE_ROWS = 12
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
_NOTHING = re.compile(r"[-–—−]*|n/a|nan|nat|null", re.IGNORECASE)


@dataclass(frozen=True)
class Table:
    name: str
    origin: str  # the file or sheet, for messages
    whole: Grid  # with its titles and its header
    headings: list[str]
    body: Grid
    columns: dict[str, int]  # by the names in `COLUMNS`
    has_typed_dates: bool = False  # in which midnight looks like no hour at all
    uses: dict[int, str] = field(default_factory=dict)  # of other columns, once one is found

    @classmethod
    def of(cls, name: str, origin: str, grid: Grid, has_typed_dates: bool = False) -> "Table":
        """Its header is the first of the top rows with the most headings that are known."""
        tops = [plain_headings(grid.row_texts(row)) for row in range(min(grid.height, _TITLE_ROWS))]
        counts = [len({column_headed(name, x) for x in row} - {None}) for row in tops]
        header = max(range(len(tops)), key=lambda row: (counts[row], len({*tops[row]} - {""}) > 1))
        headings, body = tops[header], grid.take(slice(header + 1, None))
        if body.height > 1 and _holds_units(body.row_texts(0)):
            units = (text.strip("()[]-") for text in body.row_texts(0))
            headings = [
                f"{x} ({unit})" if unit and "(" not in x else x
                for x, unit in zip(headings, units, strict=True)
            ]
            body = body.take(slice(1, None))
        body = _without_notes(body, grid.row_texts(header))
        return cls(name, origin, grid, headings, body, {}, has_typed_dates)

    def known_as(self, names: list[str], ignored: Sequence[str], named: dict[str, str]) -> "Table":
        """With its columns found, among those of these tables. Options may have `named` some."""
        unwanted = {at for wanted in ignored for at in headed(wanted, self.headings)}
        columns = {name: self._column_named(name, wanted) for name, wanted in named.items()}
        fitting: dict[str, list[int]] = {}
        for at, heading in enumerate(self.headings):
            name = next(filter(None, (column_headed(x, heading) for x in names)), None)
            if name and name not in columns and at not in {*unwanted, *columns.values()}:
                fitting.setdefault(name, []).append(at)
        columns |= {name: self._plainest(name, own) for name, own in fitting.items()}
        return replace(self, columns=columns, uses=dict.fromkeys(unwanted, LEFT_OUT))

    def __len__(self) -> int:
        return self.body.height

    def __contains__(self, column: str) -> bool:
        return column in self.columns

    def rows(self, which: Any) -> "Table":
        return replace(self, body=self.body.take(which))

    @property
    def others(self) -> list[int]:
        """The columns that no rule reads, and that aren't to be left out."""
        taken = {*self.columns.values(), *(x for x in self.uses if self.uses[x] == LEFT_OUT)}
        return [at for at, heading in enumerate(self.headings) if heading and at not in taken]

    def require(self, *choices: str) -> None:
        if not any(name in self for name in choices):
            wanted = " or ".join(map(repr, choices))
            raise InputError(
                f"{self.origin}: No column is headed {wanted}. Add one, or rename one of: "
                f"{listing([x for x in self.headings if x], 12)}."
            )

    def cells(self, column: str | int) -> Grid:
        cells = self.body.take(columns=[self._at(column)])
        with self.blamed():
            refuse_uncalculated(cells)
        return cells

    def heading(self, column: str | int) -> str:
        return self.headings[self._at(column)]

    def texts(self, column: str | int) -> list[str]:
        """Blank for a dash, or where there is no such column."""
        if isinstance(column, str) and column not in self:
            return [""] * len(self)
        texts = self.cells(column).column_texts(0)
        blanks = {text for text in set(texts) if _NOTHING.fullmatch(text)}
        return ["" if text in blanks else text for text in texts]

    def names(self, column: str) -> list[str]:
        if "" in (names := self.texts(column)):
            raise self.fault(names.index(""), column, f"is empty. Name the {column}.")
        return names

    def numbers(
        self,
        column: str | int,
        if_blank: float,
        reading: Reading,
        units: Units | None = None,
        *,
        may_be_negative: bool = False,
    ) -> np.ndarray:
        """With `units` they are lengths of time, and come in the plant's unit."""
        values, is_given = (
            np.full(len(self), if_blank, float),
            np.array(self.texts(column), object) != "",
        )
        if not is_given.any():
            return values
        cells, own = self.cells(column).take(is_given), replace(reading, warnings=[])
        noun = column if isinstance(column, str) else "run"
        with self.blamed():
            if units:
                values[is_given] = units.amounts(cells, self.heading(column), noun, own)[:, 0]
            elif (numbers := parse_numbers(cells, own, noun, may_be_negative)).unit:
                raise InputError(
                    f"The {noun} at {cells.place(0)} is a duration. Give a plain number."
                )
            else:
                values[is_given] = numbers.values[:, 0]
        for warning in own.warnings:
            reading.warn(f"{self.origin}: {warning}")
        return values

    def carried(
        self, rows: np.ndarray, also: Sequence[str] = (), without: Sequence[int] = ()
    ) -> dict[str, np.ndarray]:
        """The other columns at those rows, by heading."""
        columns = [*(self.columns[name] for name in also if name in self), *self.others]
        texts = {self.headings[x]: self.body.column_texts(x) for x in columns if x not in without}
        return {heading: as_values(own)[rows] for heading, own in texts.items()}

    def refuse_any(self, is_wrong: np.ndarray, column: str | int, complaint: str) -> None:
        for row in np.flatnonzero(is_wrong)[:1]:
            raise self.fault(row, column, complaint)

    def fault(self, row: Any, column: str | int, complaint: str) -> InputError:
        return InputError(self.about(row, column, complaint))

    def about(self, row: Any, column: str | int, sentence: str) -> str:
        text = self.body.row_texts(row)[self._at(column)]
        subject = repr(shorten(text)) if text else f"The {self.heading(column)!r}"
        return f"{self.origin}: {subject} at {self.place(row, column)} {sentence}"

    def place(self, row: Any, column: str | int) -> str:
        return self.body.place(row, self._at(column))

    def blamed(self) -> AbstractContextManager[None]:
        return blaming(self.origin)

    def warn_of_near_misses(self, reading: Reading) -> None:
        """A misspelt heading would lose its rule in silence."""
        lacking = [name for name in columns_of(self.name) if name not in self]
        for at in [at for at in self.others if at not in self.uses]:
            phrase = phrase_of(heading := self.headings[at])
            near = get_close_matches(phrase, lacking, 1, 0.8)
            near += [name for name in lacking if name in words_of(heading) and len(name) > 2]
            near += [name for name in lacking if f"{name} ".startswith(f"{phrase} k")]
            is_rule = role_of(heading) is Role.CONSTRAINT or power_unit(heading)[:2] == "kw"
            if near or (is_rule and self.body.filled[:, at].any()):
                cure = (
                    f"If it is the {near[0]}, head it so"
                    if near
                    else "docs/plant.md lists the rules"
                )
                reading.warn(
                    f"{self.origin}: The column {heading!r} has no say in the plan. {cure}."
                )

    def _at(self, column: str | int) -> int:
        return self.columns[column] if isinstance(column, str) else column

    def _column_named(self, name: str, wanted: str) -> int:
        numbered = [at for at, x in enumerate(self.body.columns.tolist()) if str(x) == wanted]
        if found := headed(wanted, self.headings) or numbered:
            return found[0]
        choices = listing([x for x in self.headings if x])
        raise InputError(
            f"{self.origin}: --{name} {wanted!r} is no column. Choose from: {choices}."
        )

    def _plainest(self, name: str, fitting: list[int]) -> int:
        """Of "Product" and "Product name", the first."""

        def distance(at: int) -> tuple[bool, bool, int]:
            phrase = phrase_of(self.headings[at])
            return phrase != name, phrase.endswith("name"), len(phrase.split())

        best, *others = sorted(fitting, key=distance)
        if others and distance(others[0]) == distance(best):
            raise InputError(
                f"{self.origin}: {self.headings[best]!r} and {self.headings[others[0]]!r} may both "
                f"be the {name}. Head the right one {name!r}, and rename the other."
            )
        return best


def plain_headings(texts: list[str]) -> list[str]:
    """On one line, and with full-width brackets and letters as the usual ones."""
    return [" ".join(text.translate(_FULL_WIDTH).split()) for text in texts]


def among(name: str, choices: Sequence[str]) -> str:
    """The cure for a name that isn't known."""
    near = get_close_matches(name, choices[:5000], 1, 0.7)
    return f"Is it {near[0]!r}?" if near else f"Choose from: {listing(choices, 12)}."


def _holds_units(texts: list[str]) -> bool:
    """With no name in its first cell."""
    others = [text for text in texts if text.strip("()[]-") not in ("", *UNIT_OF)]
    return not texts[0].strip("-") and (not others or holds_units(["", *others]))


def _without_notes(body: Grid, header: list[str]) -> Grid:
    """Nor headers that a printed page repeats, nor totals at the foot."""
    repeats = np.flatnonzero(body.cells[:, 0] == header[0]).tolist()
    kept = np.ones(body.height, bool)
    kept[[row for row in repeats if body.row_texts(row) == header]] = False
    for row in range(body.height - 1, 0, -1):
        first, *others = dict.fromkeys(x for x in body.row_texts(row) if x) or [""]
        is_sentence = first.count(" ") > 1 and not others and np.count_nonzero(header) > 1
        if not (is_sentence or role_of(first) is Role.TOTAL):
            break
        kept[row] = False
    return body if kept.all() else body.take(kept)
