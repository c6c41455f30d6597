"""Options that several commands take."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Source = Annotated[
    str, Argument(metavar="SOURCE", help="ta001 to ta120, a file, or - for standard input.")
]
InstanceName = Annotated[
    str | None,
    Option("--instance", metavar="NAME", help="One of a file's instances, by name or from 1."),
]
Sheet = Annotated[str | None, Option(metavar="NAME", help="A workbook's sheet, by name or from 1.")]
Columns = Annotated[
    str | None, Option(metavar="A,B,...", help="The columns that are machines, in route order.")
]
JobsIn = Annotated[
    str | None, Option(metavar="rows|columns", help="Which way an unlabelled table lies.")
]
ShopName = Annotated[
    str, Option("--shop", metavar="ordinary|blocking|no-wait", help="The kind of shop.")
]
Outputs = Annotated[
    list[Path] | None,
    Option("--output", metavar="FILE", help="Write the schedule: .csv, .xlsx, .json. Repeatable."),
]
Gantt = Annotated[Path | None, Option(metavar="FILE", help="Draw the schedule: .png, .svg, .pdf.")]
AsJson = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Threads = Annotated[int | None, Option(metavar="N", help="CPU threads.  [default: every core]")]
Device = Annotated[int | None, Option(metavar="N", help="Which GPU, from 0.")]
