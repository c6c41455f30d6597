"""Whatever the input, a reader gives an instance or an InputError."""

import io
import json
from contextlib import suppress
from unittest.mock import patch

import openpyxl
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.readers import read
from tests.readers.test_benchmarks import OR_LIBRARY, TAILLARD
from tests.readers.test_structured import NAMED_JSON
from tests.readers.test_tables import CLEAR, DOUBTFUL

WORDS = ["", "job", "machine", "step", "time", "times", "jobs", "total", "qty", "J1", "M1", "M2"]
ODDITIES = ["1,5", "1.234", "1:30:00", "1/3", "-1", "1e999", "n/a", "²", "٣", '"', "#", "9" * 400]
SAMPLES = [*CLEAR.values(), *DOUBTFUL.values(), TAILLARD, OR_LIBRARY]
SAMPLES += map(json.dumps, NAMED_JSON.values())

words = st.sampled_from(WORDS)
cells = st.integers(0, 4) | words | st.sampled_from(ODDITIES) | st.floats() | st.none()
tables = st.lists(st.lists(cells, max_size=5), max_size=6)
values = st.recursive(
    cells, lambda x: st.lists(x, max_size=4) | st.dictionaries(words, x, max_size=4), max_leaves=12
)
options = st.just({}) | st.fixed_dictionaries(
    {},
    optional={
        "jobs_in": st.sampled_from(["rows", "columns"]),
        "columns": st.lists(st.sampled_from(["1", "2", "saw", "job"]), min_size=1, max_size=2),
    },
)
quick = settings(max_examples=100)


def check(source, chosen):
    piped = isinstance(source, bytes)
    stdin = io.TextIOWrapper(io.BytesIO(source if piped else b""))
    with suppress(InputError), patch("sys.stdin", stdin):
        assert isinstance(read("-" if piped else source, **chosen), Instance)


@quick
@given(st.sampled_from([b"", b"PK\x03\x04", b"\xff\xfe", b"\x1f\x8b", b"1,2\n"]), st.binary())
def test_any_bytes(start, rest):
    check(start + rest, {})


@quick
@given(tables, st.sampled_from(",;\t "), options)
def test_any_text_table(rows, separator, chosen):
    check("\n".join(separator.join(map(str, row)) for row in rows).encode(), chosen)


@quick
@given(st.sampled_from(SAMPLES), st.integers(0, 300), st.integers(0, 300), cells, options)
def test_any_damage_to_a_good_file(text, start, length, filling, chosen):
    start %= len(text)
    check(f"{text[:start]}{filling}{text[start + length :]}".encode(), chosen)


@quick
@given(values | tables, options)
def test_any_json(value, chosen):
    check(json.dumps(value).encode(), chosen)


@quick
@given(tables, st.lists(words, min_size=5, max_size=5), st.booleans(), options)
def test_any_frame(rows, headings, labelled, chosen):
    frame = pd.DataFrame([dict(enumerate(row)) for row in rows], dtype=object)
    check(frame.set_axis(headings[: frame.shape[1]], axis=1) if labelled else frame, chosen)


@settings(max_examples=25)
@given(tables, options)
def test_any_workbook(rows, chosen):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    book.save(file)
    check(file.getvalue(), chosen)
