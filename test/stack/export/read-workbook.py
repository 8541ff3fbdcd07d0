"""Prints a workbook as openpyxl reads it: each cell as [type, value], with the columns' widths and formats."""

import datetime
import json
import sys

import openpyxl


def cell_of(cell):
    value = cell.value
    if isinstance(value, (datetime.datetime, datetime.time)):
        value = value.isoformat()
    return None if value is None else [cell.data_type, value]


(sheet,) = openpyxl.load_workbook(sys.argv[1]).worksheets
last = sheet[sheet.max_row]
json.dump(
    {
        "rows": [[cell_of(cell) for cell in row] for row in sheet.iter_rows()],
        "widths": [sheet.column_dimensions[cell.column_letter].width for cell in last],
        "formats": [cell.number_format for cell in last],
    },
    sys.stdout,
)
