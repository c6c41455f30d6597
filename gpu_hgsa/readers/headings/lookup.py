"""Find one table's names in another, though a spreadsheet has turned 007 into 7."""

import unicodedata
from collections import Counter
from collections.abc import Sequence

from gpu_hgsa.readers.headings.measures import without_unit


class Lookup:
    def __init__(self, names: Sequence[str]) -> None:
        self.names, uses = names, Counter(map(_loosely, names))
        self._exact = {name: position for position, name in enumerate(names)}
        self._loose = {_loosely(x): i for i, x in enumerate(names) if uses[_loosely(x)] == 1}

    def find(self, name: str) -> int | None:
        return self._exact[name] if name in self._exact else self._loose.get(_loosely(name))

    def count(self, names: Sequence[str]) -> int:
        """How many different ones are known."""
        return len(set(map(self.find, set(names))) - {None})


class MachineLookup(Lookup):
    """In which "Bend" finds "Bend (min)"."""

    def find(self, name: str) -> int | None:
        if (position := super().find(name)) is not None:
            return position
        found = headed(name, self.names)
        return found[0] if len(found) == 1 else None


def headed(wanted: str, headings: Sequence[str]) -> list[int]:
    """The headings that are spelt so, or else in any letter case, or else but for a unit."""
    for spelling in str.strip, _folded, lambda text: _folded(without_unit(text)):
        spelt = spelling(wanted)
        if found := [at for at, heading in enumerate(headings) if spelling(heading) == spelt]:
            return found
    return []


def spelt_alike(names: Sequence[str]) -> list[str]:
    """With Red and RED both as whichever came first."""
    first: dict[str, str] = {}
    spelling = {name: first.setdefault(_loosely(name), name) for name in dict.fromkeys(names)}
    return [spelling[name] for name in names]


def _folded(name: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split())


def _loosely(name: str) -> str:
    name = _folded(name).removesuffix(".")
    return (name.lstrip("0") or "0") if name.isdecimal() else name
