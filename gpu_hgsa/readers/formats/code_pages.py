"""Guess the code page of a text that isn't Unicode."""

import re
from contextlib import suppress

from gpu_hgsa.readers.headings.vocabulary import Role, role_of

# A few names are too little for a detector, so what we know of such files is tried first.
_COMMON = "gb18030", "cp1251", "cp932", "cp949", "cp950"
_NOT_WESTERN = re.compile(r"\ufffd|[^\x00-\x7f]{3}|[a-z][¡-¿†‡‰ƒ][a-z]")
_RUSSIAN_WORD = re.compile(r"(?i:(?=.*[аеиоуыэюяё]))[А-ЯЁ]?[а-яё]+|[А-ЯЁа-яё]")
_COMMON_RUSSIAN = "оеаинтсрвлкмдпуб"


def guess_code_page(data: bytes) -> str:
    # Western accented letters stand among plain ones. Other scripts give runs of them, or symbols.
    if not _NOT_WESTERN.search(data.decode("cp1252", errors="replace")):
        return "cp1252"
    sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:1000])
    for encoding in _COMMON:
        with suppress(UnicodeDecodeError):
            if {*map(role_of, _foreign_words(sample.decode(encoding))[:50])} - {None, Role.MEASURE}:
                return encoding
    if _is_russian(_foreign_words(sample.decode("cp1251", errors="replace"))):
        return "cp1251"
    from charset_normalizer import from_bytes

    guess = from_bytes(sample).best()
    return guess.encoding if guess and "1,2".encode(guess.encoding) == b"1,2" else "cp1252"


def _foreign_words(text: str) -> list[str]:
    return [word for word in re.findall(r"[^\s\d!-@\[-`{-~]+", text) if not word.isascii()]


def _is_russian(words: list[str]) -> bool:
    letters = "".join(words).lower()
    is_usual = sum(letter in _COMMON_RUSSIAN for letter in letters) >= 0.7 * len(letters)
    return is_usual and sum(not _RUSSIAN_WORD.fullmatch(word) for word in words) <= len(words) / 10
