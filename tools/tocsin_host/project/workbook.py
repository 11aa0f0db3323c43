"""The cells of an xlsx file, as the spreadsheet shows them."""

import io
import warnings
import zipfile
from typing import Any, NamedTuple

from tocsin_host.project.cells import MOST_COLUMNS, MOST_ROWS, Cell, Rows, Table, excess
from tocsin_host.project.number_formats import number_cell, text_cell
from tocsin_host.project.report import Report

_MOST_SHEETS = 30
_MOST_UNPACKED = 10_000_000  # bytes
_MOST_ELEMENTS = 250_000  # of XML, which is what takes the time; a cell has one to three
_MOST_CELLS = 1_000_000  # up to each worksheet's last text, empty ones included

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"
_SAVE = "Save it as .xlsx or CSV."
_COPY = "Save a copy with only the messages in it."
_EMPTY = Cell("")


class _Extent(NamedTuple):
    """How far a worksheet's values reach, and its merged cells."""

    rows: int
    columns: int
    merges: list[tuple[int, range]]  # the column and the rows of each, from 0


class _RefusedError(Exception):
    pass


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_workbook(data: bytes, name: str, report: Report) -> dict[str, Table]:
    """The worksheets by their titles. None at all, if the file has a problem."""
    try:
        _inspect(data)
        with warnings.catch_warnings(action="ignore"):  # of styles and extensions that it drops
            return _worksheets(data)
    except _RefusedError as error:
        report.problem(name, str(error))
    except Exception:  # noqa: BLE001 - a damaged file can raise anything in zip, zlib or XML
        report.problem(name, f"the file is damaged, or is no Excel workbook. {_SAVE}")
    return {}


def _inspect(data: bytes) -> None:
    if data.startswith(_OLE):
        raise _RefusedError(f"an old .xls file, or one with a password, is not supported. {_SAVE}")
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        # zipfile unpacks no more of a member than its stated size.
        if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED:
            raise _RefusedError(
                f"the file is too large: the limit is {_MOST_UNPACKED // 10**6} MB unpacked. "
                + _COPY
            )
        members = map(archive.read, archive.infolist())
        if sum(it.count(b"<") - it.count(b"</") for it in members) > _MOST_ELEMENTS:
            raise _RefusedError(
                "there are too many cells, counting empty ones with a format: the limit is "
                f"{_MOST_ELEMENTS} elements of XML. {_COPY}"
            )
        if "content.xml" in archive.namelist():
            raise _RefusedError(f"an OpenDocument file (.ods) is not supported. {_SAVE}")


def _worksheets(data: bytes) -> dict[str, Table]:
    from openpyxl import load_workbook

    values, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=data_only).worksheets
        for data_only in (True, False)
    )
    if not 0 < len(values) <= _MOST_SHEETS:
        raise _RefusedError(f"it must have 1 to {_MOST_SHEETS} worksheets. Save a simpler copy.")
    extents = list(map(_extent, values))
    cells = sum(it.rows * it.columns for it in map(_clipped, extents))
    cells += sum(len(rows) for it in extents for _, rows in it.merges)
    if cells > _MOST_CELLS:
        raise _RefusedError(f"there are too many cells: the limit is {_MOST_CELLS}. {_COPY}")
    return {
        sheet.title: Table(_rows(sheet, twin, _clipped(extent)), excess(*extent[:2]))
        for sheet, twin, extent in zip(values, formulas, extents)
    }


def _extent(sheet: Any) -> _Extent:
    """From the XML itself: read-only, openpyxl drops merges and believes a stated size."""
    from openpyxl.utils import coordinate_to_tuple, range_boundaries
    from openpyxl.xml.functions import fromstring

    with sheet._get_source() as source:
        root = fromstring(source.read())
    rows = columns = number = 0
    for row in root.iterfind("{*}sheetData/{*}row"):
        number, column = int(float(row.get("r", number + 1))), 0
        for cell in row:
            column = coordinate_to_tuple(cell.get("r"))[1] if cell.get("r") else column + 1
            if len(cell):
                rows, columns = max(rows, number), max(columns, column)
    merges = []
    for merge in root.iterfind("{*}mergeCells/{*}mergeCell"):
        left, top, _, bottom = range_boundaries(merge.get("ref"))
        if left and top and bottom and left <= min(columns, MOST_COLUMNS):
            merges.append((left - 1, range(top - 1, min(bottom, rows, MOST_ROWS))))
    return _Extent(rows, columns, merges)


def _clipped(extent: _Extent) -> _Extent:
    return _Extent(min(extent.rows, MOST_ROWS), min(extent.columns, MOST_COLUMNS), extent.merges)


def _rows(values: Any, formulas: Any, extent: _Extent) -> Rows:
    if not extent.rows:
        return []
    both = (it.iter_rows(max_row=extent.rows, max_col=extent.columns) for it in (values, formulas))
    rows = [list(map(_cell, row, twins)) for row, twins in zip(*both)]
    for column, span in extent.merges:
        for row in span[1:]:
            rows[row][column] = rows[span[0]][column]._replace(merged=True)
    return rows


def _cell(cell: Any, twin: Any) -> Cell:
    value = cell.value
    if value is None:
        if twin.data_type == "f" and cell.data_type not in ("s", "str"):
            return Cell("", "the formula has no stored result. Open the file in Excel and save it.")
        return _EMPTY
    if cell.data_type == "e":
        return Cell(value, f"the cell shows the error {value}. Correct it, or type the text.")
    if cell.data_type == "d":
        return Cell("", "the cell holds a date or a time. Format it as text, and type it again.")
    if isinstance(value, bool):
        return Cell(str(value).upper())
    if isinstance(value, int | float):
        return number_cell(value, cell.number_format)
    return text_cell(str(value).replace("_x000D_", ""), cell.number_format)
