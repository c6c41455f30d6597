"""Working hours as people write them: "Mon-Fri 06:00-14:00, 14:30-22:00; Sat 22:00-06:00"."""

import re
from itertools import permutations

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.calendar import DAYS, Shift, shifts_in_words
from gpu_hgsa.model.wording import shorten
from gpu_hgsa.readers.cells.clock import DAY_SECONDS, HOUR, seconds_of, weekday_of
from gpu_hgsa.readers.reading import Reading

_TO = r"\s*(?:[-–—−]|\bto\b|\bbis\b)\s*"
_PIECE = re.compile(
    rf"(?P<begins>{HOUR}){_TO}(?P<ends>{HOUR})(?![\d:])"
    rf"|(?P<first>[a-z]+)\.?(?:{_TO}(?P<last>[a-z]+)\.?)?|[^\s,&+:/]+"
)
_WEEK, _WHOLE_DAY = range(7), (0, DAY_SECONDS)
_GROUPS = {"daily": _WEEK, "weekdays": range(5), "weekend": (5, 6), "weekends": (5, 6), "and": ()}

_Days = list[int]
_Hours = list[tuple[int, int]]


def parse_shifts(text: str, reading: Reading) -> tuple[Shift, ...]:
    """Hours with no days hold daily, and days with no hours are worked round the clock."""
    groups = [
        [Shift(day, *span) for day in days or _WEEK for span in hours or [_WHOLE_DAY]]
        for part in re.split(r"[;\n]", text.casefold())
        for days, hours in _groups(part)
    ]
    _warn_of_days_named_twice(groups, reading)
    return tuple(shift for group in groups for shift in group)


def _warn_of_days_named_twice(groups: list[list[Shift]], reading: Reading) -> None:
    """Overlapping hours for fewer days are likely meant to replace the others."""
    for wide, narrow in permutations(groups, 2):
        days = {shift.weekday for shift in narrow}
        replaced = [shift for shift in wide if shift.weekday in days]
        overlap = any(x.begins < y.ends and y.begins < x.ends for x in replaced for y in narrow)
        if overlap and len(replaced) < len(wide) and len(days) <= len({x.weekday for x in wide}):
            kept = [x for group in groups for x in group if group is not wide or x not in replaced]
            reading.warn(
                f"--shifts names {DAYS[replaced[0].weekday]} twice, and the hours were joined. To "
                f'shorten a day, name it once: --shifts "{"; ".join(shifts_in_words(kept))}".'
            )
            return


def _groups(part: str) -> list[tuple[_Days, _Hours]]:
    groups: list[tuple[_Days, _Hours]] = [([], [])]
    for piece in _PIECE.finditer(part):
        if piece["begins"]:
            groups[-1][1].append(_span(piece))
        elif days := _days(piece):
            if groups[-1][1]:
                groups.append(([], []))
            groups[-1][0].extend(days)
    if len(groups) == 2 and not groups[0][0] and not groups[1][1]:  # "06:00-22:00 Mon-Fri"
        return [(groups[1][0], groups[0][1])]
    if len(groups) > 1 and not all(map(all, groups)):
        raise _refusal(part.strip(), "doesn't say which hours go with which days")
    return [group for group in groups if any(group)]


def _days(piece: re.Match[str]) -> _Days:
    if piece[0] in _GROUPS:
        return list(_GROUPS[piece[0]])
    first, last = (weekday_of(x or "") for x in (piece["first"], piece["last"] or piece["first"]))
    if first is None or last is None:
        raise _refusal(piece[0], "is neither days nor a range of hours")
    return [(first + step) % 7 for step in range((last - first) % 7 + 1)]


def _span(piece: re.Match[str]) -> tuple[int, int]:
    text, begins, ends = piece[0].strip(), seconds_of(piece["begins"]), seconds_of(piece["ends"])
    if begins is None or ends is None or begins == DAY_SECONDS:
        raise _refusal(text, "has an hour that no clock shows")
    if begins == ends:
        raise InputError(
            f"--shifts: {text!r} holds no working time. For a whole day, write 00:00-24:00."
        )
    halves = len(re.findall("[ap]", text))
    may_end_after_noon = ends < begins < 13 * 3600 and piece["ends"][0] != "0"  # as 9-5 does
    if halves == 1 or (may_end_after_noon and not halves):
        raise _refusal(text, "can be read in two ways")
    return begins, ends + DAY_SECONDS * (ends < begins)


def _refusal(text: str, complaint: str) -> InputError:
    return InputError(
        f"--shifts: {shorten(text)!r} {complaint}. "
        'Write them like "Mon-Fri 06:00-14:00,14:30-22:00; Sat 22:00-06:00".'
    )
