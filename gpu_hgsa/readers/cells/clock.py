"""Hours, weekdays and months as people write them."""

import re
from collections.abc import Sequence

from gpu_hgsa.readers.headings import words as lexicon

HOUR = r"\d\d?(?:[:.h]\d\d(?::\d\d(?:[.,]\d+)?)?)?\s*(?:[ap]\.?m\b\.?|uhr|h\b)?"
DAY_SECONDS = 86400


def seconds_of(hour: str) -> int | None:
    """After midnight, for a lower-case text that fits HOUR. None if no clock shows it."""
    hours, minutes, seconds = [*map(int, re.findall(r"\d+", hour)), 0, 0][:3]
    if half := re.search("[ap]", hour):
        if not 1 <= hours <= 12:
            return None
        hours = hours % 12 + 12 * (half[0] == "p")
    total = (hours * 60 + minutes) * 60 + seconds
    return total if max(minutes, seconds) < 60 and total <= DAY_SECONDS else None


def weekday_of(word: str) -> int | None:
    """With Monday as 0."""
    return _abbreviated(word, lexicon.WEEKDAYS) if len(word) >= 2 else None


def month_of(word: str) -> int | None:
    """With January as 1."""
    position = _abbreviated(word, lexicon.MONTHS) if len(word) >= 3 else None
    return None if position is None else position + 1


def _abbreviated(word: str, spellings: Sequence[str]) -> int | None:
    found = [i for i, names in enumerate(spellings) if f" {word}" in f" {names}"]
    return found[0] if len(found) == 1 else None
