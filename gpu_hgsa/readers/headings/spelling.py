"""A heading as plain words, however it is typed."""

import re
import unicodedata
from typing import TypeVar

from gpu_hgsa.readers.headings import words as lexicon

T = TypeVar("T")

# Chinese and Japanese have no spaces, so the words that we know are cut out of the rest.
_KNOWN = " ".join(x for name, x in vars(lexicon).items() if name.isupper() and isinstance(x, str))
_UNSPACED = re.compile(
    "|".join(sorted(set(re.findall("[\u3040-\ud7af]{2,}", _KNOWN)), key=len, reverse=True))
)


def plain(text: str) -> str:
    """In lower case, and without accents."""
    letters = unicodedata.normalize("NFKD", text)
    bare = "".join(x for x in letters if not unicodedata.combining(x))
    return unicodedata.normalize("NFC", bare).casefold()


def words_of(heading: str) -> list[str]:
    """Plain lower-case words: "dueDate (h)" gives due, date, h."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:200])
    cut = _UNSPACED.sub(r" \g<0> ", plain(spaced))
    joined = re.sub(r"\b(work|batch|lot|set|кол)[ _-](cent(?:er|re)|size|up|во)\b", r"\1\2", cut)
    parted = re.sub(
        r"\b(job|order|part|machine|auftrag)s?(id|n[or]|num\w*|name)\b", r"\1 \2", joined
    )
    return re.findall(r"[^\W\d_]+|\d+", parted)


def without_brackets(heading: str) -> str:
    return re.sub(r"(?<=\w)\s*[(\[][^()\[\]]*[)\]]", "", heading[:200])


def meanings(*lists: tuple[str, T]) -> dict[str, T]:
    """From lists of words, each with what they mean."""
    return {plain(word): meaning for words, meaning in lists for word in words.split()}
