"""What a workbook shows is what is read."""

import zipfile
from datetime import time

import openpyxl
import pytest
import xlsxwriter

from gpu_hgsa import InputError
from gpu_hgsa.readers import read

ROWS = [["job", "due", "saw", "oven"], ["a", 30, 12, 7], ["b", 60, 5, 41], ["c", 45, 23, 8]]
TIMES = [[12, 7], [5, 41], [23, 8]]


def changed(path, change):
    book = openpyxl.load_workbook(path)
    change(book.active)
    book.save(path)
    return path


def merged(path, *spans):
    return changed(path, lambda sheet: [*map(sheet.merge_cells, spans)])


def test_a_merged_job_name_holds_for_its_operations(workbook):
    rows = [["job", "machine", "time"], ["a", "saw", 12], [None, "oven", 7]]
    rows += [["b", "saw", 5], [None, "oven", 41]]
    assert read(merged(workbook(Plan=rows), "A2:A3", "A4:A5")).times.tolist() == TIMES[:2]


@pytest.mark.parametrize(
    ("top", "spans"),
    [
        ([["Week 18"], ROWS[0]], ["A1:D1"]),
        ([["job", "due", "Machines"], [None, None, "saw", "oven"]], ["A1:A2", "B1:B2", "C1:D1"]),
        ([ROWS[0], [None, None, "min", "min"]], ["A1:A2", "B1:B2"]),
        ([ROWS[0], []], ["A1:A2", "B1:B2", "C1:C2", "D1:D2"]),
    ],
)
def test_merged_titles_and_headings(workbook, top, spans):
    instance = read(merged(workbook(Plan=top + ROWS[1:]), *spans), strict=True)
    assert (instance.machine_names, instance.due.tolist()) == (("saw", "oven"), [30, 60, 45])


def test_a_machine_may_head_its_setup_and_its_run(workbook):
    rows = [["job", "saw", None, "oven"], [None, "setup", "run", "setup", "run"]]
    rows += [[job, 1, x - 1, 2, y - 2] for job, (x, y) in zip("abc", TIMES, strict=True)]
    instance = read(merged(workbook(Plan=rows), "A1:A2", "B1:C1", "D1:E1"), strict=True)
    assert (instance.machine_names, instance.times.tolist()) == (("saw", "oven"), TIMES)


def test_a_hidden_column_matters_only_if_it_is_used(workbook):
    path = workbook(Plan=[[*row, "note"] for row in ROWS])
    changed(path, lambda sheet: sheet.column_dimensions.group("D", "E", hidden=True))
    assert "hides column D (oven), and" in read(path).warnings[0]
    assert "hides" not in "".join(read(path, ignore="oven").warnings)


def test_a_formula_counts_only_with_a_saved_value(tmp_path, workbook):
    with xlsxwriter.Workbook(tmp_path / "saved.xlsx") as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        sheet.write_formula("C2", "=D2+5", value=12)
    assert read(tmp_path / "saved.xlsx", strict=True).times.tolist() == TIMES
    totals = [[*ROWS[0], "total"], *([*row, "=C2+D2"] for row in ROWS[1:])]
    assert read(workbook(Plan=totals), strict=True).times.tolist() == TIMES
    last = [[*ROWS[0], "pack"], *([*row, "=C2"] for row in ROWS[1:])]
    with pytest.raises(InputError, match="cell E2 has no saved value"):
        read(workbook(Plan=last))


def test_minutes_and_seconds_that_a_spreadsheet_took_for_hours(workbook):
    rows = [["job", "saw (mm:ss)", "oven (mm:ss)"], ["a", time(2, 30), time(0, 1, 10)]]
    instance = read(workbook(Plan=rows))
    assert (
        instance.times.tolist() == [[150, 70]] and "hold hours and minutes" in instance.warnings[0]
    )


def test_an_open_document_shows_the_same_things(tmp_path):
    def cell(value, more=""):
        kind = f'"float" office:value="{value}"' if isinstance(value, int) else '"string"'
        text = f"<text:p>{value}</text:p>"
        return f"<table:table-cell office:value-type={kind} {more}>{text}</table:table-cell>"

    cells = [[cell(value) for value in row] for row in ROWS]
    cells[1][1] = cell(30, 'table:number-rows-spanned="2"')
    cells[2][1] = "<table:covered-table-cell/>"
    looks = ["", "", "", 'table:visibility="filter"']
    rows = [
        f"<table:table-row {x}>{''.join(y)}</table:table-row>"
        for x, y in zip(looks, cells, strict=True)
    ]
    spaces = (
        f'xmlns:{x}="urn:oasis:names:tc:opendocument:xmlns:{x}:1.0"'
        for x in ("office", "table", "text")
    )
    with zipfile.ZipFile(tmp_path / "plan.ods", "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {' '.join(spaces)}><office:body><office:spreadsheet>"
            f'<table:table table:name="Plan">{"".join(rows)}</table:table>'
            "</office:spreadsheet></office:body></office:document-content>",
        )
    instance = read(tmp_path / "plan.ods")
    assert instance.due.tolist() == [30, 30, 45] and "hides row 4 (c)" in instance.warnings[0]


def test_a_sheet_of_routes_is_not_one_of_times(workbook):
    times = [["job", "O1", "O2"], *([job, *row] for job, row in zip("abc", TIMES, strict=True))]
    routes = [times[0], ["a", 1, 2], ["b", 1, 2], ["c", 1, 2]]
    assert read(workbook(Sheet1=routes, Sheet2=times)).times.tolist() == TIMES
    routes[2] = ["b", "M2", "M1"]
    routes[1][1:] = routes[3][1:] = "M1", "M2"
    with pytest.raises(InputError, match="job shop: the sheet 'Sheet1'"):
        read(workbook(Sheet1=routes, Sheet2=times))
