"""The numbers that put a job's steps in order."""

import re

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.headings.vocabulary import numbers_in

_NUMBER = re.compile(r"\+?\d{1,15}([.,]\d*)?([eE]\+?0?\d)?")


def holds_steps(cells: Grid) -> bool:
    """Whether a column numbers the steps, as 10 and 20 or as Op1 and Op2, bar some faults."""
    texts = cells.column_texts(0)
    return bool(numbers_in(texts)) or 2 * sum(map(bool, map(_NUMBER.fullmatch, texts))) > len(texts)


def step_numbers(cells: Grid) -> np.ndarray:
    texts = cells.column_texts(0)
    if numbers := numbers_in(texts):
        return np.array(numbers)
    number_of, text_of = dict[str, float](), dict[float, str]()
    for text in dict.fromkeys(texts):
        if _NUMBER.fullmatch(text):
            number = number_of[text] = float(text.replace(",", "."))
            if number.is_integer() or text_of.setdefault(number, text) == text:
                continue  # or else 1.1 and 1.10 may be two steps
        raise InputError(
            f"The step at {cells.place(texts.index(text))} is {repr(text) if text else 'empty'}. "
            "Give each row a whole number there, rising along the job's route."
        )
    return np.array([number_of[text] for text in texts])
