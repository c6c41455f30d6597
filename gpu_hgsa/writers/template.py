"""A small plant that works, as a workbook for a planner to fill in."""

from datetime import date, datetime, time, timedelta
from io import BytesIO
from pathlib import Path
from typing import Any

from gpu_hgsa.errors import Error, InputError
from gpu_hgsa.writers.paths import check_paths

_NOTES = {
    "Orders": {
        "order": "Its name. Each order needs one of its own.",
        "product": "Which rows of Routings it follows.",
        "quantity": "Pieces. They multiply each run.",
        "due": "A date with no hour is due at that day's end. Blank for none.",
        "release": "It can't start before this. Blank for at once.",
        "weight": "How much its lateness counts. If 1 is the most urgent, head this column rank.",
        "family": "What changeovers are between, at steps that have no family of their own.",
        "after": "Orders that must have ended before this one starts, with commas between.",
        "status": "Done and cancelled orders are left out.",
        "customer": "Any other column, like this one, is only carried to the plan.",
    },
    "Routings": {
        "product": "To give one order steps of its own, add a column order.",
        "step": "Steps run in rising order. Several rows for one step are a choice.",
        "stage": "Any machine of this stage.",
        "machine": "Or only this machine. Its row overrules one for its stage.",
        "run (min)": "Time a piece, divided by the machine's speed. The heading gives the unit.",
        "rate (pcs/h)": "In place of a run: pieces an hour.",
        "setup (min)": "Once for each order, on top of any changeover, perhaps before it arrives.",
        "family": "At this step, if not the order's: the material at the laser, say.",
        "wait (h)": "The least clock time from this step's end to the next one's start.",
        "longest wait (h)": "The most. Blank for no limit.",
        "kW": "Its power, if not the machine's. Two rows for one step and machine are two speeds.",
    },
    "Machines": {
        "machine": "Its name.",
        "stage": "Machines of one stage can do the same steps. Blank if it stands alone.",
        "count": "How many like it there are. Blank for 1.",
        "speed": "2 halves each run. Blank for 1.",
        "shifts": "Like Mon-Thu 06:00-12:00,12:30-15:00; Fri 06:00-12:00. Blank for --shifts.",
        "buffer": "How many orders may wait before this stage. Blank for no limit.",
        "family": "What it is set up for at the start.",
        "working kW": "For the energy that a plan uses. Delete these four if you don't count that.",
        "setup kW": "While it is set up.",
        "idle kW": "In gaps within its hours, between its first operation and its last.",
        "restart kWh": "It is switched off wherever idling would use more. Blank for never.",
    },
    "Setups": {
        "machine": "A machine or a stage. Blank for all.",
        "from": "The family before. * is any other.",
        "to": "The family after. * is any other.",
        "time (min)": "The changeover. A pair that isn't listed needs none.",
    },
    "Calendar": {
        "machine": "A machine or a stage. Blank for all.",
        "from": "A date, and perhaps an hour.",
        "to": "With no hour, the end of that day. 9999-12-31 is until further notice.",
        "kind": "down or overtime. One row may say when the plan is to begin, unless --begin does.",
    },
    "Tariff": {
        "hours": "Like shifts, * for all, or dates: 2027-03-01 17:00 to 2027-03-02 06:00.",
        "price": "Of a kWh, for --objective tardiness,energy-cost. A later row wins.",
    },
    "Progress": {
        "order": "Only for a replan, with --previous and --now: where the floor left the plan.",
        "step": "As in Routings.",
        "status": "done, running, fixed, or open if it hasn't started.",
        "machine": "Blank for the planned one.",
        "start": "When it started. Blank for as planned.",
        "end": "When it was done. Blank for as planned.",
        "remaining (min)": "The work that a running step still needs.",
    },
}


def _rows(monday: date) -> dict[str, list[tuple[Any, ...]]]:
    def day(number: int, hour: int | None = None) -> date:
        own = monday + timedelta(number)
        return own if hour is None else datetime.combine(own, time(hour))

    early, both = "Mon-Fri 06:00-14:00", "Mon-Fri 06:00-22:00"
    return {
        "Orders": [
            ("A-101", "bracket", 120, day(1), None, 2, "red", None, "open", "North Works"),
            ("A-102", "cabinet", 12, day(2), None, 1, "grey", None, "open", "Harbour Yard"),
            ("A-103", "door", 24, day(1), None, 1, "grey", None, "open", "Harbour Yard"),
            ("A-104", "bracket", 200, day(3), day(1, 10), 1, "grey", None, "open", "Mill Lane"),
            ("A-105", "door", 30, day(2), None, 3, "red", None, "open", "North Works"),
            ("A-106", "kit", 12, day(3), None, 1, "grey", "A-102, A-103", "open", "Harbour Yard"),
            ("A-100", "door", 10, day(-3), None, 1, "red", None, "done", "Mill Lane"),
        ],
        "Routings": [
            ("bracket", 10, "cut", None, None, 80, 10, "steel"),
            ("bracket", 20, "bend", None, 1, None, 15),
            ("bracket", 30, "paint", None, 0.5, None, None, None, 12),
            ("bracket", 40, "pack", None, 0.25),
            ("cabinet", 10, "cut", None, 9, None, 10, "steel"),
            ("cabinet", 20, None, "big press", 15, None, 30, None, None, 4),
            ("cabinet", 30, "paint", None, 10, None, None, None, 12),
            ("cabinet", 40, "pack", None, 5),
            ("door", 10, "cut", None, 4, None, 10, "aluminium"),
            ("door", 20, "bend", None, 5, None, 20),
            ("door", 30, "paint", None, 3, None, None, None, 12),
            ("door", 40, "pack", None, 1.5),
            ("kit", 10, "pack", None, 10),
        ],
        "Machines": [
            ("laser", "cut", None, None, both, None, "steel", 60, 20, 16, 12),
            ("big press", "bend", None, None, early, 2, None, 22, 6, 4, 1),
            ("small press", "bend", None, 1.25, early, None, None, 12, 4, 2, 1),
            ("booth", "paint", None, None, both, None, "grey", 90, 56, 48, 100),
            ("bench", "pack", 2, None, early, None, None, 1, 1, 1),
        ],
        "Setups": [
            ("laser", "*", "*", 20),
            ("booth", "grey", "red", 15),
            ("booth", "red", "grey", 40),
        ],
        "Calendar": [
            (None, day(0, 6), None, "begin"),
            ("laser", day(0, 8), day(0, 10), "down"),
            ("pack", day(1, 14), day(1, 17), "overtime"),
        ],
        "Tariff": [("*", 0.26), ("11:00-14:00", 0.14), ("Mon-Fri 17:00-20:00", 0.45)],
        "Progress": [],
    }


def write_template(path: Path) -> None:
    """Its plan begins next Monday."""
    if path.exists() or path.is_symlink():
        raise InputError(f"{path} exists already, and was left as it is. Choose another name.")
    check_paths([("template", path, (".xlsx",))], [])
    content = _workbook(date.today() + timedelta(7 - date.today().weekday()))
    try:
        with path.open("xb") as file:
            file.write(content)
    except OSError as error:
        raise Error(f"Couldn't write {path}: {error.strerror}. Choose another name.") from None


def _workbook(monday: date) -> bytes:
    from xlsxwriter import Workbook

    with Workbook(content := BytesIO(), {"in_memory": True}) as book:
        header = book.add_format({"bold": True, "bottom": 1})
        formats: dict[type, Any] = {
            date: book.add_format({"num_format": "yyyy-mm-dd", "align": "left"}),
            datetime: book.add_format({"num_format": "yyyy-mm-dd hh:mm", "align": "left"}),
        }
        for title, rows in _rows(monday).items():
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            for column, (heading, note) in enumerate(_NOTES[title].items()):
                cells = [row[column] if column < len(row) else None for row in rows]
                sheet.set_column(column, column, max(len(str(x)) for x in [heading, *cells]) + 3)
                sheet.write(0, column, heading, header)
                sheet.write_comment(0, column, note, {"width": 260})
                for row, cell in enumerate(cells, 1):
                    sheet.write(row, column, cell, formats.get(type(cell)))
    return content.getvalue()
