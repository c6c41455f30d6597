"""Options that several commands take."""

from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Option

EVERYDAY, READING, SEARCH = "Everyday", "If the file is misread", "Steering the search"
HARDWARE, ALGORITHM = "Hardware", "The algorithm"


def option(group: str, metavar: str | None, description: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=description, rich_help_panel=group)


Source = Annotated[
    str,
    Argument(
        metavar="SOURCE",
        help="A file, ta001 to ta120, or - for standard input.",
        rich_help_panel=EVERYDAY,
    ),
]
Outputs = Annotated[
    list[Path] | None,
    option(EVERYDAY, "FILE", "Write the schedule: .xlsx, .csv, .json. Repeatable.", "--output"),
]
Gantt = Annotated[Path | None, option(EVERYDAY, "FILE", "Draw the schedule: .png, .svg, .pdf.")]
ShopName = Annotated[str, option(EVERYDAY, "KIND", "ordinary, blocking or no-wait.", "--shop")]
ObjectiveName = Annotated[
    str, option(EVERYDAY, "NAME", "makespan, flowtime or tardiness.", "--objective")
]
AsJson = Annotated[
    bool, option(EVERYDAY, None, "Print one JSON object and nothing else.", "--json")
]

Sheet = Annotated[str | None, option(READING, "NAME", "A workbook's sheet, by name or from 1.")]
Columns = Annotated[
    str | None, option(READING, "A,B,...", "The columns that are machines, in route order.")
]
JobsIn = Annotated[str | None, option(READING, "rows|columns", "Which way the table lies.")]
InstanceName = Annotated[
    str | None,
    option(READING, "NAME", "One of a file's instances, by name or from 1.", "--instance"),
]
Encoding = Annotated[str | None, option(READING, "NAME", "A text's code page: gbk, cp1251, ...")]

Threads = Annotated[int | None, option(HARDWARE, "N", "CPU threads.  [default: every core]")]
Device = Annotated[int | None, option(HARDWARE, "N", "Which GPU, from 0.")]
