"""The marks of an xls file."""

import io

import xlrd

from gpu_hgsa.readers.formats.workbooks.marks import Marks


def xls_marks(data: bytes) -> dict[str, Marks]:
    """By sheet."""
    book = xlrd.open_workbook(
        file_contents=data,
        formatting_info=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,  # calamine has opened it, and is the judge of that
        logfile=io.StringIO(),
    )
    return {
        sheet.name: Marks(
            faults={
                (row, column): xlrd.error_text_from_code.get(sheet.cell_value(row, column), "#N/A")
                for row in range(sheet.nrows)
                for column, kind in enumerate(sheet.row_types(row))
                if kind == xlrd.XL_CELL_ERROR
            },
            hidden_rows=[range(x, x + 1) for x, row in sheet.rowinfo_map.items() if row.hidden],
            hidden_columns=[range(x, x + 1) for x, y in sheet.colinfo_map.items() if y.hidden],
        )
        for sheet in book.sheets()
    }
