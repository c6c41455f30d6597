"""Each option that a message suggests does what it promises."""

import re
import shlex

import pytest
import typer.main

from gpu_hgsa import InputError
from gpu_hgsa.cli.commands import app
from gpu_hgsa.cli.options import Input
from tests.readers.test_faults import FAULTS

SHOW = typer.main.get_command(app).commands["show"]
SUGGESTION = re.compile(
    r"""--[a-z-]+(?: "[^"]*"| '[^']*'| [\w=]+(?:,[\w=]+)*(?=[.,;] |\.$| or --))?"""
)
# Where a message can't know the value, a user would give one like these.
VALUES = {
    "--columns": "saw,oven",
    "--encoding": "cp1252",
    "--time-unit": "h",
    "--instance": "1",
    "--sheet": "1",
    "--jobs-in": "rows",
    "--due": "2",
    "--quantity": "2",
    "--setups": "setups.csv --family 2",
    "--family": "2",
}


def table(heading, *values):
    rows = zip("abc", values, ("12,7", "5,41", "23,8"), strict=True)
    return f"job,{heading},saw,oven\n" + "".join(f"{job},{x},{times}\n" for job, x, times in rows)


TEXTS = [
    table("Order qty", 10, 20, 30),
    table("Ready date", "2027-05-03", "2027-05-04", "2027-05-05"),
    table("Ship by", "2027-05-03", "2027-05-04", "2027-05-05"),
    table("due", "2027-05-03", "2027-05-04", "2027-05-05"),
    table('"Weight, net"', 1, 2, 3),
    table("Priority!", 1, 2, 3),
    table("Priority", "High", "Low", "High"),
    table("family", "red", "blue", "red"),
    table("transport", 4, 2, 3),
    table("määrä", 3000, 1200, 900),
    table("Weight check", 4, 2, 3),
    table("note", "ä", "ö", "ü").encode("cp1252"),
    "job,Hot press 1,Hot press 2,saw\na,30,34,12\nb,28,25,15\nc,41,37,10\n",
    "3 5 7\n2 4 9\n",
    "3 2\n1 5\n4 9\n7 3\n\n3 2\n2 5\n4 8\n7 1\n",
    "Release dates\n0 4 2\nProcessing times\n12 7\n5 41\n23 8\n",
    '{"times": [[12, 7], [5, 41], [23, 8]], "weights": [1, 2, 3]}',
]
FILES = [
    *("thickness.csv", "fixed.csv", "ovens.csv", "two_sheets.xlsx"),
    "orders_routings.xlsx --time-unit min --begin 2027-05-03",
    *("rank.csv", "status.csv", "setups.json", "tags.txt", "due_last.csv"),
    'friday.csv --time-unit h --begin 2027-03-04 --shifts "Mon-Fri 07-15; Fri 07-11"',
]


def messages(source, arguments):
    """Also whether they are only warnings."""
    values = SHOW.make_context("show", [str(source), *arguments]).params
    options = {key: value for key, value in values.items() if key not in ("source", "as_json")}
    try:
        given = Input(**options | {key: options[key] or None for key in ("shifts", "holidays")})
        return given.read(str(source))[0].warnings, True
    except InputError as error:
        return [str(error)], False


def follow(source, arguments, depth=0):
    """Each suggestion ends its message, and any error that it leads to has a cure in turn."""
    found, is_read = messages(source, arguments)
    suggestions = [(text, x) for text in found for x in SUGGESTION.findall(text)]
    suggestions = [(text, x) for text, x in suggestions if " " in x or x not in arguments]
    assert depth < 4 and (suggestions or (is_read and depth)), found
    for text, suggestion in suggestions if not (is_read and depth) else ():
        words = shlex.split(f"{suggestion} {VALUES.get(suggestion, '')}")
        if words[0] == "--columns" and "list it in" in text:
            words[1] = text.split("'")[1]
        replaced = arguments.index(words[0]) if words[0] in arguments else len(arguments)
        followed = [*arguments[:replaced], *words, *arguments[replaced + 2 :]]
        later, _ = messages(source, followed)
        assert text not in later or "--time-unit" in text, suggestion
        follow(source, followed, depth + 1)


@pytest.mark.parametrize("text", TEXTS)
def test_advice_about_a_table(text, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "setups.csv").write_text("from,to,time\nred,blue,2\nblue,red,1\n")
    (tmp_path / "plan").write_bytes(text if isinstance(text, bytes) else text.encode())
    follow(tmp_path / "plan", [])


@pytest.mark.parametrize("line", FILES)
def test_advice_about_a_file_that_is_easy_to_misread(line):
    name, *arguments = shlex.split(line)
    follow(FAULTS / name, arguments)
