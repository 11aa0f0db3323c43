"""The cells of an xlsx file, as the spreadsheet shows them."""

import io
import re
import warnings
import zipfile
from typing import Any, NamedTuple

from tocsin_host.project.report import Report

MOST_ROWS = 5000
TOO_MANY_ROWS = f"there are too many rows: the limit is {MOST_ROWS}."
_MOST_COLUMNS = 100
_MOST_SHEETS = 30
_MOST_UNPACKED = 10_000_000  # bytes

_ZIP = b"PK\x03\x04"
_OLE = b"\xd0\xcf\x11\xe0"
_SAVE = "Save it as .xlsx or CSV."


class Cell(NamedTuple):
    text: str
    problem: str = ""


Rows = list[list[Cell]]


class _RefusedError(Exception):
    pass


def is_workbook(data: bytes) -> bool:
    return data.startswith((_ZIP, _OLE))


def read_workbook(data: bytes, name: str, report: Report) -> dict[str, Rows]:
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
                "Save a copy with only the messages in it."
            )
        if "content.xml" in archive.namelist():
            raise _RefusedError(f"an OpenDocument file (.ods) is not supported. {_SAVE}")


def _worksheets(data: bytes) -> dict[str, Rows]:
    from openpyxl import load_workbook

    values, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=data_only).worksheets
        for data_only in (True, False)
    )
    if not 0 < len(values) <= _MOST_SHEETS:
        raise _RefusedError(f"it must have 1 to {_MOST_SHEETS} worksheets. Save a simpler copy.")
    return {sheet.title: _rows(sheet, twin) for sheet, twin in zip(values, formulas)}


def _rows(values: Any, formulas: Any) -> Rows:
    for sheet in (values, formulas):
        sheet.reset_dimensions()  # some programs state them wrongly
    rows: Rows = []
    for number, (row, twins) in enumerate(zip(values.iter_rows(), formulas.iter_rows()), 1):
        if number <= MOST_ROWS:
            rows.append(list(map(_cell, row[:_MOST_COLUMNS], twins)))
        elif number > 2**20 or any(cell.value is not None for cell in row):
            rows.append([Cell("", TOO_MANY_ROWS)])
            break
    return rows


def _cell(cell: Any, twin: Any) -> Cell:
    value = cell.value
    if value is None:
        if twin.data_type == "f" and cell.data_type not in ("s", "str"):
            return Cell("", "the formula has no stored result. Open the file in Excel and save it.")
        return Cell("")
    if cell.data_type == "e":
        return Cell(value, f"the cell shows the error {value}. Correct it, or type the text.")
    if cell.data_type == "d":
        return Cell("", "the cell holds a date or a time. Format it as text, and type it again.")
    if isinstance(value, bool):
        return Cell(str(value).upper())
    if isinstance(value, int | float):
        return _number(value, cell.number_format)
    return Cell(str(value).replace("_x000D_", ""))


def _number(value: float, style: str) -> Cell:
    """Typing 50% or 007 leaves a bare number and a format."""
    if match := re.fullmatch(r"(0+)(?:\.(0+))?(%?)", style):
        places = len(match[2] or "")
        width = len(match[1]) + places + bool(places)
        if match[3] or value == round(value, places):
            return Cell(f"{value * (100 if match[3] else 1):0{width}.{places}f}{match[3]}")
    return Cell(f"{value:.15g}")
