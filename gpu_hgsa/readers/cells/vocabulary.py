"""What the words of a heading say about its column."""

import re
import unicodedata
from collections.abc import Sequence
from enum import Enum, auto
from typing import Any

from gpu_hgsa.readers.cells import words as lexicon


class Role(Enum):
    JOB = auto()
    MACHINE = auto()
    STEP = auto()  # an operation's place in its job's route
    TIME = auto()
    TOTAL = auto()
    STATISTIC = auto()
    DETAIL = auto()  # no bearing on the makespan
    CONSTRAINT = auto()  # would change the answer if it were honoured


def plain(text: str) -> str:
    """In lower case, and without accents."""
    letters = unicodedata.normalize("NFKD", text)
    bare = "".join(x for x in letters if not unicodedata.combining(x))
    return unicodedata.normalize("NFC", bare).casefold()


def _meanings(*lists: tuple[str, Any]) -> dict[str, Any]:
    return {plain(word): meaning for words, meaning in lists for word in words.split()}


_FACTS: dict[str, str] = _meanings(
    (lexicon.DUE, "due"),
    (lexicon.WEIGHT, "weight"),
    (lexicon.RELEASE, "release"),
    (lexicon.QUANTITY, "quantity"),
    (lexicon.SETUPS, "setups"),
)
_ROLES: dict[str, Role] = _meanings(
    (lexicon.JOB, Role.JOB),
    (lexicon.MACHINE, Role.MACHINE),
    (lexicon.STEP, Role.STEP),
    (lexicon.TOTAL, Role.TOTAL),
    (lexicon.STATISTIC, Role.STATISTIC),
    *((words, Role.DETAIL) for words in (lexicon.DETAIL, lexicon.DUE, lexicon.WEIGHT)),
    *((words, Role.CONSTRAINT) for words in (lexicon.RELEASE, lexicon.QUANTITY, lexicon.SETUPS)),
    (lexicon.CONSTRAINT, Role.CONSTRAINT),
)
SYMBOLS = {"d": "due", "w": "weight", "r": "release", "q": "quantity"}  # as textbooks have them
_SYMBOL = re.compile(r"([dwrq])[ij]|(d)d")
_UNIT_OF: dict[str, str] = _meanings(*((words, unit) for unit, words in lexicon.UNITS.items()))
_TIME, _ID, _FILLER = map(re.compile, (lexicon.TIME, lexicon.ID, lexicon.FILLER))
# Chinese and Japanese have no spaces, so the words that we know are cut out of the rest.
_UNSPACED = re.compile(
    "|".join(sorted((x for x in [*_ROLES, "编号", "番号"] if x >= "\u3040"), key=len, reverse=True))
)
_NUMBERED = {
    Role.JOB: re.compile(r"(j|job|order|auftrag|task|part|item|product) ?(\d+)|job \w"),
    Role.MACHINE: re.compile(
        r"(m|mc|mach|machine|maschine|maquina|stage|station|step|op|operation) ?(\d+)|machine \w"
    ),
}


def words_of(heading: str) -> list[str]:
    """Plain lower-case words: "dueDate (h)" gives due, date, h."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])
    cut = _UNSPACED.sub(r" \g<0> ", plain(spaced))
    joined = re.sub(r"\b(work|batch|lot|set|кол)[ _-](cent(?:er|re)|size|up|во)\b", r"\1\2", cut)
    parted = re.sub(
        r"\b(job|order|part|machine|auftrag)s?(id|n[or]|num\w*|name)\b", r"\1 \2", joined
    )
    return re.findall(r"[^\W\d_]+|\d+", parted)


def role_of(heading: str) -> Role | None:
    """The role of a heading that says nothing else: "Total time" has one, "Total wash" none."""
    words = words_of(_without_brackets(heading))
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
    for role in Role.TOTAL, Role.STATISTIC, Role.CONSTRAINT, Role.DETAIL:
        if role in roles:
            return role
    if any(_TIME.fullmatch(word) or word in _UNIT_OF for word in words):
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
    words = words_of(_without_brackets(heading))
    dated = [word for word in words if word in lexicon.DATE.split()]
    telling = [x for x in words if not (x in dated or _is_filler(x) or _ROLES.get(x) is Role.JOB)]
    # A delivery's time is how long it takes, and its number is a name.
    is_other = "due" not in words and any(_ID.fullmatch(x) or _TIME.fullmatch(x) for x in words)
    promises = lexicon.PROMISE.split() if dated else []
    are_due = [_FACTS.get(word) == "due" or word in promises for word in telling]
    return _symbolised(words) == "due" or (bool(are_due) and all(are_due) and not is_other)


def names_stages(heading: str) -> bool:
    """Unlike a step or an operation, a stage may hold several machines."""
    return role_of(heading) is Role.STEP and bool({*words_of(heading)} & {*lexicon.STAGE.split()})


def _without_brackets(heading: str) -> str:
    return re.sub(r"(?<=\w)\s*[(\[][^()\[\]]*[)\]]", "", heading[:200])


def _symbolised(words: list[str]) -> str | None:
    symbol = _SYMBOL.fullmatch("".join(words))
    return SYMBOLS[symbol[1] or symbol[2]] if symbol else None


def _is_filler(word: str) -> bool:
    return word in _UNIT_OF or any(x.fullmatch(word) for x in (_TIME, _ID, _FILLER))


def hints_at_other_role(heading: str) -> bool:
    """Whether a word suggests no machine, as in "weight check" or "promised due"."""
    others = Role.TOTAL, Role.DETAIL, Role.CONSTRAINT
    return any(_ROLES.get(word) in others or word == "id" for word in words_of(heading))


def unit_of(heading: str) -> str | None:
    words = words_of(heading)
    stated = len(words) > 1 and (len(words[-1]) > 1 or heading.endswith((")", "]")))
    return _UNIT_OF.get(words[-1]) if stated else None


def stated_unit(heading: str) -> str | None:
    """Also where a heading with a role is, or ends in, a bare unit: "minutes" or "time_h"."""
    last = "".join(words_of(heading)[-1:])
    if last == "d" and heading.endswith((")", "]")):
        return last
    return unit_of(heading) or (_UNIT_OF.get(last) if role_of(heading) else None)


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
