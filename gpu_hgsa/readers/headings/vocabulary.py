"""What the words of a heading say about its column."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache

from gpu_hgsa.readers.headings import words as lexicon
from gpu_hgsa.readers.headings.measures import UNIT_OF, has_other_unit, is_rate, unit_of
from gpu_hgsa.readers.headings.spelling import meanings, without_brackets, words_of


class Role(Enum):
    JOB = auto()
    MACHINE = auto()
    STEP = auto()  # an operation's place in its job's route
    TIME = auto()
    TOTAL = auto()
    STATISTIC = auto()
    DETAIL = auto()  # no bearing on the makespan
    CONSTRAINT = auto()  # would change the answer if it were honoured
    MEASURE = auto()  # of something other than time, such as a thickness
    RATE = auto()  # pieces in a unit of time


_FACTS: dict[str, str] = meanings(
    (lexicon.DUE, "due"),
    (f"{lexicon.WEIGHT} {lexicon.PRIORITY}", "weight"),
    (lexicon.RELEASE, "release"),
    (lexicon.QUANTITY, "quantity"),
    (lexicon.SETUPS, "setups"),
)
_ROLES: dict[str, Role] = meanings(
    (lexicon.JOB, Role.JOB),
    (lexicon.MACHINE, Role.MACHINE),
    (lexicon.STEP, Role.STEP),
    (lexicon.TOTAL, Role.TOTAL),
    (lexicon.STATISTIC, Role.STATISTIC),
    *((words, Role.DETAIL) for words in (lexicon.DETAIL, lexicon.DUE, lexicon.WEIGHT)),
    (lexicon.PRIORITY, Role.DETAIL),
    *((words, Role.CONSTRAINT) for words in (lexicon.RELEASE, lexicon.QUANTITY, lexicon.SETUPS)),
    (lexicon.CONSTRAINT, Role.CONSTRAINT),
    (lexicon.MEASURE, Role.MEASURE),
    (lexicon.RATE, Role.RATE),
)
SYMBOLS = {"d": "due", "w": "weight", "r": "release", "q": "quantity"}  # as textbooks have them
_SYMBOL = re.compile(r"([dwrq])[ij]|(d)d")
_TIME, _ID, _FILLER = map(re.compile, (lexicon.TIME, lexicon.ID, lexicon.FILLER))
_HEADS = meanings(*((x, True) for x in (lexicon.HEAD_NOUNS, lexicon.MEASURE, lexicon.RATE)))
_PRIORITIES = meanings((lexicon.PRIORITY, True))
_NUMBERED = {
    Role.JOB: re.compile(r"(j|job|order|auftrag|task|part|item|product) ?(\d+)|job \w"),
    Role.MACHINE: re.compile(
        r"(m|mc|mach|machine|maschine|maquina|stage|station|step|op|operation) ?(\d+)|machine \w"
    ),
}


@lru_cache(2**12)
def role_of(heading: str) -> Role | None:
    """The role of a heading that says nothing else: "Total time" has one, "Total wash" none."""
    words = words_of(without_brackets(heading))
    role = _role_of_words(heading, words) or _role_of_last_word(heading, words)
    if is_rate(heading):
        return Role.DETAIL if Role.DETAIL in map(_ROLES.get, words) else Role.RATE
    is_count = role in (Role.CONSTRAINT, Role.TOTAL, Role.RATE)  # "qty (pcs)" is still a quantity
    return Role.MEASURE if not is_count and has_other_unit(heading) else role


def _role_of_last_word(heading: str, words: list[str]) -> Role | None:
    """A "sheet thickness" is a thickness, but "check weight" and "cut to length" are work."""
    words = [word for word in words if word not in UNIT_OF]
    if not words or words[-1] not in _HEADS or set(words) & set(lexicon.DOING.split()):
        return None
    return None if unit_of(heading) and not is_rate(heading) else _ROLES[words[-1]]


def _role_of_words(heading: str, words: list[str]) -> Role | None:
    if heading == "#" or words[:1] == ["unnamed"]:
        return Role.JOB if words[1:] in ([], ["0"]) else None
    if fact := _symbolised(words):
        return _ROLES[fact]
    if words[:1] in (["setup"], ["changeover"]) and numbered_role(" ".join(words[1:])):
        return Role.CONSTRAINT
    if len(words) == 1 and len(words[0]) == 1 and words[0].isascii():
        return None  # machines are often just letters
    telling = [word for word in words if not _is_filler(word)]
    roles = [_ROLES.get(word) for word in telling]
    if None in roles:
        is_date = "due" in words or words[-1] == "date"
        return (Role.CONSTRAINT if Role.CONSTRAINT in roles else Role.DETAIL) if is_date else None
    for role in Role.TOTAL, Role.STATISTIC, Role.RATE, Role.CONSTRAINT, Role.DETAIL:
        if role in roles:
            return role
    if Role.MEASURE in roles and (unit_of(heading) or any(map(_TIME.fullmatch, words))):
        return None  # "size time" is spent on sizing
    if any(_TIME.fullmatch(word) or word in UNIT_OF for word in words):
        return Role.TIME
    if roles:
        return roles[0]
    return Role.JOB if any(map(_ID.fullmatch, words)) else None


def fact_of(heading: str) -> str | None:
    """Which fact about jobs it names: "due", "weight", "release", "quantity" or "setups"."""
    if role_of(heading) not in (Role.DETAIL, Role.CONSTRAINT):
        return None
    words = words_of(heading)
    return _symbolised(words) or next(filter(None, map(_FACTS.get, words)), None)


def names_due_dates(heading: str) -> bool:
    """Whether it says so and no more: "Due date" does, and "Delivery note" doesn't."""
    words = words_of(without_brackets(heading))
    dated = [word for word in words if word in lexicon.DATE.split()]
    owners = Role.JOB, Role.STEP  # as in "order due" and "OpDue"
    telling = [x for x in words if not (x in dated or _is_filler(x) or _ROLES.get(x) in owners)]
    # A delivery's time is how long it takes, and its number is a name.
    is_other = "due" not in words and any(_ID.fullmatch(x) or _TIME.fullmatch(x) for x in words)
    promises = lexicon.PROMISE.split() if dated else []
    are_due = [_FACTS.get(word) == "due" or word in promises for word in telling]
    return _symbolised(words) == "due" or (bool(are_due) and all(are_due) and not is_other)


def names_stages(heading: str) -> bool:
    """Unlike a step or an operation, a stage may hold several machines."""
    return role_of(heading) is Role.STEP and bool({*words_of(heading)} & {*lexicon.STAGE.split()})


def _symbolised(words: list[str]) -> str | None:
    symbol = _SYMBOL.fullmatch("".join(words))
    return SYMBOLS[symbol[1] or symbol[2]] if symbol else None


def _is_filler(word: str) -> bool:
    return word in UNIT_OF or any(x.fullmatch(word) for x in (_TIME, _ID, _FILLER))


def hints_at_other_role(heading: str) -> bool:
    """Whether a word suggests no machine, as in "weight check" or "promised due"."""
    others, words = (Role.TOTAL, Role.DETAIL, Role.CONSTRAINT, Role.RATE), words_of(heading)
    is_id = len(words) > 1 and len(words[-1]) > 1 and _ID.fullmatch(words[-1])
    return bool(is_id) or any(_ROLES.get(word) in others or word == "id" for word in words)


def is_id_word(word: str) -> bool:
    return bool(_ID.fullmatch(word))


def names_priority(heading: str) -> bool:
    """Unlike a weight, a priority may count either way."""
    return fact_of(heading) == "weight" and bool({*words_of(heading)} & _PRIORITIES.keys())


def stated_unit(heading: str) -> str | None:
    """Also where a heading with a role is, or ends in, a bare unit: "minutes" or "time_h"."""
    last = "".join(words_of(heading)[-1:])
    if last == "d" and heading.endswith((")", "]")):
        return last
    return unit_of(heading) or (UNIT_OF.get(last) if role_of(heading) else None)


def numbered_role(label: str) -> Role | None:
    """JOB for labels like "J1", MACHINE for labels like "Stage 2"."""
    phrase = " ".join(words_of(label))
    return next((role for role, pattern in _NUMBERED.items() if pattern.fullmatch(phrase)), None)


def shared_role(labels: Sequence[str]) -> Role | None:
    """The numbered role of most labels."""
    roles = [numbered_role(label) for label in labels[:50]]
    return next((role for role in _NUMBERED if 2 * roles.count(role) > len(roles)), None)


def numbers_in(labels: Sequence[str]) -> list[int]:
    """The numbers of labels that differ only in a number, like S1, S2, S10; else nothing."""
    parts = [re.fullmatch(r"(\D*)(\d{1,18})(\D*)", label) for label in labels]
    matched = [part for part in parts if part]
    stems = {(part[1].casefold(), part[3].casefold()) for part in matched}
    return [int(part[2]) for part in matched] if all(parts) and len(stems) == 1 else []
