"""Lists the public surface of the installed gpu-hgsa, one fact a line, as a user meets it.

To pin a release, run this file with that release's Python, and keep as COMMIT.txt the lines that
earlier releases lack.
"""

import csv
import inspect
import json
import subprocess
import sys
import tempfile
from pathlib import Path

import openpyxl
import typer.main

import gpu_hgsa
from gpu_hgsa.cli.commands import app

PLANT = "job,due_date,price,cut,mill\ngear,9,5,4,2\nshaft,9,5,1,3\ncap,9,5,2,6\n"
BOOK = """order,promised,ready,urgency,pieces,colour,cut,paint
gear,2027-05-03 09:00,2027-05-03,2,2,red,2,3
shaft,2027-05-03 12:00,2027-05-03 09:00,1,1,blue,1,4
cap,2027-05-05,2027-05-03,3,3,red,1,-
"""
PLANNING = {
    "due": "promised",
    "release": "ready",
    "weight": "urgency",
    "quantity": "pieces",
    "family": "colour",
    "setups": "setups.csv",
    "begin": "2027-05-03 07:00",
    "time_unit": "h",
    "shifts": "Mon-Fri 07:00-15:00",
    "holidays": "2027-05-04",
    "parallel": "paint=2",
}


def signature_facts(name, function):
    parameters = inspect.signature(function).parameters.values()
    for position, parameter in enumerate(parameters):
        place = "by name" if parameter.kind is parameter.KEYWORD_ONLY else f"at {position}"
        default = "" if parameter.default is parameter.empty else f" = {parameter.default!r}"
        yield f"{name} takes {parameter.name}{default} {place}"
    # One line for all, so that a new required argument is a change and not an addition.
    yield f"{name} requires {[p.name for p in parameters if p.default is p.empty]}"


def python_facts():
    for name in gpu_hgsa.__all__:
        value = getattr(gpu_hgsa, name)
        if isinstance(value, type) and issubclass(value, Exception):
            yield from (f"{name} is a {base.__name__}" for base in value.__mro__)
        else:
            yield from signature_facts(name, value)
    result = gpu_hgsa.solve([[4, 2], [1, 3]], generations=1)
    for value in result, result.schedule, gpu_hgsa.read("ta001"):
        yield from attribute_facts(type(value).__name__, value)


def attribute_facts(owner, value):
    for name in dir(value):
        if not name.startswith("_"):
            yield f"{owner}.{name}: {type(getattr(value, name)).__name__}"


def flag_facts():
    group = typer.main.get_command(app)
    for name, command in {"gpu-hgsa": group, **group.commands}.items():
        for option in command.params:
            form = "flag" if getattr(option, "is_flag", False) else "value"
            for flag in option.opts:
                yield f"{name} {flag}: {form}{'...' * option.multiple} = {option.default!r}"
        yield f"{name} requires {[option.opts[0] for option in command.params if option.required]}"


def field_facts(path, value):
    """Nulls tell nothing of a type, and which back ends are present depends on the machine."""
    yield path if value is None else f"{path}: {type(value).__name__}"
    if isinstance(value, dict) and not path.endswith((".devices", ".left_out")):
        for key, item in value.items():
            yield from field_facts(f"{path}.{key}", item)
    elif isinstance(value, list):
        for item in value:
            yield from field_facts(f"{path}[]", item)


def output_facts(folder):
    def fields(*arguments):
        command = [sys.executable, "-m", "gpu_hgsa", *arguments, "--json"]
        return field_facts(arguments[0], json.loads(subprocess.check_output(command, cwd=folder)))

    (folder / "plant.csv").write_text(PLANT)
    yield from fields("solve", "ta001", "--generations", "1")
    yield from fields("doctor")
    yield from fields("bench", "--sizes", "4x2", "--populations", "2", "--repeats", "1")
    yield from fields("evaluate", "plant.csv", "--order", "1,2,3")
    for shop in "ordinary", "blocking", "no-wait":
        outputs = [f"--output=plan.{suffix}" for suffix in ("csv", "json", "xlsx")]
        yield from fields("solve", "plant.csv", "--generations", "1", "--shop", shop, *outputs)
        yield from field_facts(f"{shop} file", json.loads((folder / "plan.json").read_text()))
        header = next(csv.reader((folder / "plan.csv").read_text("utf-8-sig").splitlines()))
        yield from (f"{shop} CSV column {i}: {name}" for i, name in enumerate(header))
        book = openpyxl.load_workbook(folder / "plan.xlsx")
        yield f"{shop} workbook opens with {book.sheetnames[0]}"
        for i, cell in enumerate(book["Schedule"][1]):
            yield f"{shop} Schedule column {i}: {cell.value}"
        yield from (f"{shop} Summary row: {cell.value}" for cell in book["Summary"]["A"])


def planning_facts(folder):
    (folder / "book.csv").write_text(BOOK)
    (folder / "setups.csv").write_text("from,to,time\nred,blue,2\nblue,red,1\n")
    flags = [f"--{name.replace('_', '-')}={value}" for name, value in PLANNING.items()]
    outputs = [f"--output=book.plan.{suffix}" for suffix in ("csv", "json", "xlsx")]
    command = [sys.executable, "-m", "gpu_hgsa", "solve", "book.csv", "--generations=1"]
    command += ["--objective=tardiness", *flags, *outputs]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    yield from field_facts("book file", json.loads((folder / "book.plan.json").read_text()))
    header = next(csv.reader((folder / "book.plan.csv").read_text("utf-8-sig").splitlines()))
    yield from (f"book CSV column {i}: {name}" for i, name in enumerate(header))
    book = openpyxl.load_workbook(folder / "book.plan.xlsx")
    for name in "Schedule", "Jobs":
        yield from (f"book {name} column {i}: {x.value}" for i, x in enumerate(book[name][1]))
    yield from (f"book Summary row: {cell.value}" for cell in book["Summary"]["A"])

    instance = gpu_hgsa.read(folder / "book.csv", **PLANNING | {"setups": folder / "setups.csv"})
    for objective in "makespan", "flowtime", "tardiness":
        result = gpu_hgsa.solve(instance, generations=1, objective=objective)
        yield f"book's {objective}: {result.value!r}"
    for value in instance, result, result.schedule:
        yield from attribute_facts(f"book's {type(value).__name__}", value)
    for rows in "operations", "jobs":
        yield from (f"book's {rows} column {i}: {x}" for i, x in enumerate(result.to_pandas(rows)))


def surface():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        return {*python_facts(), *flag_facts(), *output_facts(folder), *planning_facts(folder)}


if __name__ == "__main__":
    print(*sorted(surface()), sep="\n")
