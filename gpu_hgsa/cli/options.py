"""Options that several commands take."""

import inspect
from collections.abc import Callable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

if TYPE_CHECKING:
    from gpu_hgsa.model.instance import Instance
    from gpu_hgsa.readers.layouts.planning import Account

EVERYDAY, READING, SEARCH = "Everyday", "If the file is misread", "Steering the search"
HARDWARE, ALGORITHM = "Hardware", "The algorithm"
JOBS, DATES, STAGES = "Job data and setups", "Dates and shifts", "Stages"
REPLANNING, ENERGY, CHARTS = "Replanning", "Energy and deadlines", "Charts and lists"


def option(group: str, metavar: str | None, description: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=description, rich_help_panel=group)


Source = Annotated[
    str,
    Argument(
        metavar="SOURCE",
        help="A file, a folder of a plant's tables, ta001 to ta120, or - for standard input.",
        rich_help_panel=EVERYDAY,
    ),
]
Outputs = Annotated[
    list[Path] | None,
    option(EVERYDAY, "FILE", "Write the schedule: .xlsx, .csv, .json. Repeatable.", "--output"),
]
Gantt = Annotated[
    list[Path] | None, option(EVERYDAY, "FILE", "Draw it: .html, .png, .svg, .pdf. Repeatable.")
]
Dispatch = Annotated[
    list[Path] | None, option(EVERYDAY, "FILE", "Each machine's list: .pdf, .xlsx. Repeatable.")
]
ColourBy = Annotated[
    str | None,
    option(CHARTS, "COLUMN", "One of the orders' own, or late.", "--colour-by", "--color-by"),
]
From = Annotated[str | None, option(CHARTS, "MOMENT", "Show only the work from then.", "--from")]
To = Annotated[str | None, option(CHARTS, "MOMENT", "And until then. A day counts whole.", "--to")]
ShopName = Annotated[str, option(EVERYDAY, "KIND", "ordinary, blocking or no-wait.", "--shop")]
ObjectiveName = Annotated[
    str,
    option(
        EVERYDAY,
        "A,B,...",
        "makespan, flowtime, tardiness, late-jobs, setups, earliness, energy or energy-cost. "
        "Later ones decide ties.",
        "--objective",
    ),
]
AsJson = Annotated[
    bool, option(EVERYDAY, None, "Print one JSON object and nothing else.", "--json")
]
Previous = Annotated[
    Path | None, option(REPLANNING, "PLAN", "The plan so far: a .xlsx, .csv or .json of ours.")
]
Now = Annotated[
    str | None, option(REPLANNING, "MOMENT", "What started before then stays. A date, or a number.")
]
Deadline = Annotated[
    str | None, option(ENERGY, "MOMENT", "All work must end by then. A date, or a number.")
]

TimeLimit = Annotated[
    float | None, option(EVERYDAY, "SECONDS", "Search this long.  [default: by size]", "--time")
]
Generations = Annotated[int | None, option(SEARCH, "N", "Search this many, repeatably.")]
BackendName = Annotated[str, option(HARDWARE, "NAME", "auto, cuda, cpu or numpy.", "--backend")]
Preset = Annotated[str, option(ALGORITHM, "tuned|paper", "Ours, or as published.")]
Threads = Annotated[int | None, option(HARDWARE, "N", "CPU threads.  [default: every core]")]
Device = Annotated[int | None, option(HARDWARE, "N", "Which GPU, from 0.")]


@dataclass(frozen=True)
class Input:
    """How to read the source. Each field is the argument of `read` by that name."""

    due: Annotated[str | None, option(JOBS, "COLUMN", "Due dates.  [default: by heading]")] = None
    release: Annotated[str | None, option(JOBS, "COLUMN", "Each job's earliest start.")] = None
    weight: Annotated[str | None, option(JOBS, "COLUMN", "Urgency: the highest counts most.")] = (
        None
    )
    rank: Annotated[str | None, option(JOBS, "COLUMN", "Urgency: 1, A or High counts most.")] = None
    quantity: Annotated[str | None, option(JOBS, "COLUMN", "Multiplies a job's times.")] = None
    family: Annotated[str | None, option(JOBS, "COLUMN", "What setups are between.")] = None
    job_data: Annotated[
        str | None, option(JOBS, "FILE_OR_SHEET", "Holds those columns, by job name.")
    ] = None
    setups: Annotated[
        str | None, option(JOBS, "FILE_OR_SHEET", "From by to, or rows of machine,from,to,time.")
    ] = None

    progress: Annotated[
        str | None, option(REPLANNING, "FILE_OR_SHEET", "Rows of order,step,status,remaining.")
    ] = None

    machines: Annotated[
        str | None, option(ENERGY, "FILE_OR_SHEET", "Rows of machine,working kW,idle kW.")
    ] = None
    tariff: Annotated[str | None, option(ENERGY, "FILE_OR_SHEET", "Rows of hours,price.")] = None

    begin: Annotated[str | None, option(DATES, "DATE", 'As in "2027-04-30 12:00".')] = None
    time_unit: Annotated[str | None, option(DATES, "s|min|h|d", "What the times count.")] = None
    shifts: Annotated[
        list[str] | None, option(DATES, "HOURS", 'As in "Mon-Fri 06:00-22:00". Repeatable.')
    ] = None
    holidays: Annotated[
        list[str] | None, option(DATES, "DATES", "As in 2026-12-25,2027-01-01. Repeatable.")
    ] = None

    parallel: Annotated[
        str | None, option(STAGES, "COUNTS", "Machines in each: 1,3,2 or press=3,oven=2.")
    ] = None
    skip_zeros: Annotated[
        bool, option(STAGES, None, "A time of 0 skips its stage, as - does.", "--skip-zeros")
    ] = False

    sheet: Annotated[
        str | None, option(READING, "NAME", "A workbook's sheet, by name or from 1.")
    ] = None
    columns: Annotated[
        str | None, option(READING, "A,B,...", "The columns that are machines, in route order.")
    ] = None
    jobs_in: Annotated[str | None, option(READING, "rows|columns", "Which way the table lies.")] = (
        None
    )
    instance: Annotated[
        str | None, option(READING, "NAME", "One of a file's instances, by name or from 1.")
    ] = None
    encoding: Annotated[
        str | None, option(READING, "NAME", "A text's code page: gbk, cp1251, ...")
    ] = None
    ignore: Annotated[
        list[str] | None, option(READING, "A,B,...", "Columns or sheets to leave out. Repeatable.")
    ] = None
    strict: Annotated[
        bool, option(READING, None, "Make each warning about the input an error.", "--strict")
    ] = False

    @property
    def side_files(self) -> list[str | None]:
        return [self.job_data, self.setups, self.progress, self.machines, self.tariff]

    def read(self, source: str, **more: Any) -> tuple["Instance", "Account"]:
        from gpu_hgsa.cli.orders import split_list
        from gpu_hgsa.readers import read_and_explain

        arguments = dict(vars(self))
        arguments["columns"] = None if self.columns is None else split_list(self.columns)
        arguments["ignore"] = [name for text in self.ignore or () for name in split_list(text)]
        return read_and_explain(source, **arguments, **more)


def with_input_options(command: Callable[..., None]) -> Callable[..., None]:
    """Shows Typer the fields of `Input` as options, in place of the parameter `given`."""
    fields, own = inspect.signature(Input).parameters, inspect.signature(command).parameters
    parameters = [
        each.replace(kind=each.KEYWORD_ONLY)
        for name, parameter in own.items()
        for each in (fields.values() if name == "given" else [parameter])
    ]

    @wraps(command)
    def gathering(**values: Any) -> None:
        command(given=Input(**{name: values.pop(name) for name in fields}), **values)

    gathering.__annotations__ = {each.name: each.annotation for each in parameters}
    vars(gathering)["__signature__"] = inspect.Signature(parameters)
    return gathering
