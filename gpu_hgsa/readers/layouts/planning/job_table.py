"""The table that --job-data names: a row or a column for each job, in any order."""

import numpy as np

from gpu_hgsa.errors import InputError
from gpu_hgsa.model.instance import Instance
from gpu_hgsa.model.wording import listing
from gpu_hgsa.readers.cells.grid import Grid
from gpu_hgsa.readers.headings.lookup import Lookup
from gpu_hgsa.readers.headings.vocabulary import Role, role_of
from gpu_hgsa.readers.layouts.extras import Extra, blaming, is_fact
from gpu_hgsa.readers.layouts.left_out import column_extra
from gpu_hgsa.readers.layouts.names import check_names
from gpu_hgsa.readers.layouts.planning.job_data import rows_of_jobs
from gpu_hgsa.readers.layouts.totals import drop_labelled_totals
from gpu_hgsa.readers.reading import Reading

_TITLE_ROWS = 10


def job_columns(table: Extra, instance: Instance, reading: Reading) -> list[Extra]:
    jobs = Lookup(instance.job_names)
    with blaming(table.origin or reading.origin):
        grid, named = _with_jobs_in_rows(table.body, jobs)
        headings, body = _headings_and_body(grid, named, table.label, jobs, reading)
        if not (body.filled[0, named] or body.is_number[0].any()):
            units = dict(zip(headings, body.row_texts(0), strict=True))
            body = body.take(slice(1, None)).noting(units=units)
        body = _without_notes(body, named, jobs, reading)
        names = body.column_texts(named)
        check_names(names, body.take(columns=[named]), "job")
        rows_of_jobs(names, body.take(columns=[named]), instance)
        for row in np.flatnonzero(body.filled[:, -1] & (not headings[-1]))[:1]:
            if named != body.width - 1:
                raise InputError(
                    f"The cell at {body.place(row, -1)} has no heading. Give it one or, if it "
                    "belongs to the cell before it, put both in quotes."
                )
    columns = [
        column_extra(heading, body.take(columns=[x]), names, int(body.columns[x]), table.origin)
        for x, heading in enumerate(headings)
        if heading and x != named
    ]
    if not any(is_fact(column.label, reading) for column in columns) and not (
        reading.planning.named_columns
    ):
        reading.warn(
            f"{table.origin}: no column was used. Name them with --due, --release, --weight, "
            "--quantity or --family."
        )
    return columns


def _with_jobs_in_rows(grid: Grid, jobs: Lookup) -> tuple[Grid, int]:
    """Also the column that names them."""
    top, turned = grid.take(slice(_TITLE_ROWS)), grid.transposed()
    choices = [(grid, column) for column in range(grid.width)]
    choices += [(turned, row) for row in range(top.height)]

    def merit(choice: tuple[Grid, int]) -> tuple[bool, bool, bool, int]:
        """Priorities from 1 to n fit numbered jobs as well as their names do."""
        texts = choice[0].column_texts(choice[1])
        roles = {role_of(text) for text in texts[:_TITLE_ROWS] if jobs.find(text) is None}
        known, is_named = jobs.count(texts), Role.JOB in roles
        is_other = bool(roles & {Role.DETAIL, Role.CONSTRAINT}) and not is_named
        return known > 0, not is_other, is_named and 2 * known >= len(jobs.names), known

    best = max(choices, key=merit)
    if not all(merit(best)[:2]):
        raise InputError(
            "No column names the jobs of the times. "
            f"Head one 'job', with the names {listing(jobs.names, 5)}."
        )
    return best


def _headings_and_body(
    grid: Grid, named: int, title: str, jobs: Lookup, reading: Reading
) -> tuple[list[str], Grid]:
    """The `title` of the file or the sheet may head a lone column."""
    first = next(i for i, x in enumerate(grid.column_texts(named)) if jobs.find(x) is not None)
    if not first and grid.width == 2 and is_fact(title, reading):
        return [title if column != named else "job" for column in range(2)], grid
    if not first:
        raise InputError(
            f"There is no header above {grid.place(0, named)}. Add one, such as job,due,weight, "
            "or name a file of one fact after it, as due.json."
        )

    def merit(row: int) -> tuple[int, int]:
        known = [x for x in grid.row_texts(row) if x and (role_of(x) or is_fact(x, reading))]
        return int(grid.is_text[row].sum()) + len(known), row

    header = max(range(min(first, 5 * _TITLE_ROWS)), key=merit)
    return grid.row_texts(header), grid.take(slice(header + 1, None))


def _without_notes(body: Grid, named: int, jobs: Lookup, reading: Reading) -> Grid:
    """Drops totals, and footnotes: lone sentences below the last job."""
    is_job = np.array([jobs.find(name) is not None for name in body.column_texts(named)])
    last = np.flatnonzero(is_job)[-1]
    notes = [
        row
        for row in range(last + 1, body.height)
        if body.filled[row].sum() == 1 and " " in body.row_summary(row)
    ]
    keep = ~np.isin(np.arange(body.height), notes)
    if (others := body.take(keep & ~is_job)).height:
        keep &= is_job | np.isin(body.rows, drop_labelled_totals(others, reading).rows)
    return body.take(keep)
