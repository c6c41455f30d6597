"""What a heading says that its numbers count: a unit of time, another unit, or a rate."""

import re

from gpu_hgsa.readers.headings import words as lexicon
from gpu_hgsa.readers.headings.spelling import meanings, plain, words_of

UNIT_OF = meanings(*((words, unit) for unit, words in lexicon.UNITS.items()))

_ANY_UNIT = "|".join([*UNIT_OF, "shift"])
_CLOCK = re.compile(r"[\s_(\[]*\b(h+:m+(?::s+)?|(?:m+|min):(?:s+|sec))[)\]]?$", re.IGNORECASE)
_PER = r"(?:[ _]+(?:per|pro|por|par|je)[ _]+|\s*/\s*)"
_PER_TIME = re.compile(rf"(?:([^\W_]*){_PER}|(?<=[a-z])per)(?:{_ANY_UNIT})\.?[)\]]?$")
_PER_PIECE = re.compile(rf"(?<![^\W_])({_ANY_UNIT})\.?{_PER}(?:\d+ ?)?[^\W\d_]+\.?[)\]]?$")
_LAST_UNIT = re.compile(
    rf"(?<=[\w)\]])(?:\s*[(\[](?:in )?(?:{_ANY_UNIT}|d)\b[^()\[\]]*[)\]]"
    rf"|[\s_,/-]+(?:in[ _])?(?:{_ANY_UNIT})(?<![^\W_][\W_][hs])\.?|_[hs])$",
    re.IGNORECASE,
)
_OTHER_UNITS = f"{lexicon.OTHER_UNITS}|{lexicon.OTHER_UNITS_IN_BRACKETS}"
# After a number, a unit is part of a name: "Drill 8 mm", "Oven (200 °C)".
_OTHER_UNIT = re.compile(
    rf"\w\.?\s*[(\[](?:in )?(?:{_OTHER_UNITS})(?:\s*/\s*\w+)?\.?[)\]]$"
    rf"|[^\W\d_](?:[\s_,/]+(?:in[ _])?|(?=[%€$£°]))(?:{lexicon.OTHER_UNITS})\.?$"
)


def unit_of(heading: str) -> str | None:
    """Of time, after a name: "saw (min)", "saw minutes" or "saw (min/piece)"."""
    if per_piece := _PER_PIECE.search(plain(heading[:200])):
        return UNIT_OF.get(per_piece[1])
    words = words_of(heading)
    stated = len(words) > 1 and (len(words[-1]) > 1 or heading.endswith((")", "]")))
    return UNIT_OF.get(words[-1]) if stated and not clock_form(heading) else None


def clock_form(heading: str) -> str | None:
    """What a clock's first number counts, if the heading says: "h" for "saw (hh:mm)", or "m"."""
    form = _CLOCK.search(heading[:200])
    return form[1][0].lower() if form else None


def without_unit(heading: str) -> str:
    return _LAST_UNIT.sub("", _CLOCK.sub("", heading)) if len(heading) < 200 else heading


def has_other_unit(heading: str) -> bool:
    """As "Thickness (mm)" and "scrap %" do."""
    spaced = re.sub(r"(?<=[a-z]{3})(?=[A-Z][a-z]$)", " ", heading[:200])
    spaced = re.sub(r"\bm[²³]", "sqm", spaced)  # M2 is a machine
    return bool(_OTHER_UNIT.search(plain(spaced))) and not unit_of(heading)


def is_rate(heading: str) -> bool:
    """As "units per hour" and "fill (pcs/h)" are. But "fill / min" is a time in minutes."""
    text = plain(heading[:200])
    if not (found := _PER_TIME.search(text)):
        return False
    counted = found[1] or ""
    if "/" not in found[0]:
        return found[1] is not None or text[: found.start()].endswith("s")
    if re.fullmatch(f"t|{lexicon.TIME}", counted):
        return False
    is_bracketed = text.endswith((")", "]"))
    return is_bracketed or bool(re.fullmatch(rf"{_OTHER_UNITS}|m|\w{{2,}}[^s]s", counted))
