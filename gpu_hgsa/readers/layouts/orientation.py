"""Decide whether a table's jobs are its rows or its columns."""

from gpu_hgsa.errors import InputError
from gpu_hgsa.readers.headings.vocabulary import Role, role_of, shared_role
from gpu_hgsa.readers.reading import Reading


def jobs_in_rows(
    corner: str, headings: list[str], names: list[str], shape: tuple[int, int], reading: Reading
) -> bool:
    """`headings` and `names` label the columns and rows of times, and `corner` heads the names."""
    if reading.jobs_in:
        return reading.jobs_in == "rows"
    across, down = shared_role(headings), shared_role(names)
    for_rows = across is Role.MACHINE or down is Role.JOB
    for_columns = across is Role.JOB or down is Role.MACHINE
    if for_rows != for_columns:
        return for_rows
    if Role.JOB in (across, down) and across != down:
        return down is Role.JOB

    height, width = shape
    # In "Job, 1, 2, 3" the corner may as well describe the row that it starts.
    worded = any(len(heading) > 1 and not heading.isdecimal() for heading in headings)
    corner_role = role_of(corner)
    if corner_role in (Role.MACHINE, Role.STEP):
        if worded or width > height:
            return False
        raise undecided(shape)
    if height > width or shape == (1, 1):
        return True
    is_lettered = all(map(str.isalpha, headings)) and all(map(str.isdecimal, names))
    if corner_role is Role.JOB and is_lettered:
        return True
    if not worded and (corner_role is not Role.JOB or height < width):
        raise undecided(shape)
    if corner_role is not Role.JOB and (names or height < width):
        reading.warn(
            f"The {height} rows were read as jobs, and the {width} columns as machines. "
            "If it is the other way round, give --jobs-in columns."
        )
    return True


def is_turned(headings: list[str], first_column: list[str]) -> bool:
    """Whether labels put the machines in rows."""
    return (
        role_of(headings[0]) in (Role.MACHINE, Role.STEP)
        or shared_role(headings) is Role.JOB
        or shared_role(first_column) is Role.MACHINE
    )


def undecided(shape: tuple[int, int]) -> InputError:
    height, width = shape
    return InputError(
        f"Nothing says whether the jobs are the {height:,} rows or the {width:,} columns. "
        "Give --jobs-in rows or --jobs-in columns."
    )
