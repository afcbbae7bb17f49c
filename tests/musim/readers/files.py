"""Small files made on the spot, and what Musim reads from them."""

import csv
import io
import zipfile
from datetime import date, timedelta

import xlsxwriter

from musim.quality.monthly import to_monthly
from musim.readers import read_bytes
from musim.settings.files import MonthRules, ReadOptions
from musim.variables import Variables

MONTHS = ["Januari", "Februari", "Maret", "April", "Mei", "Juni", "Juli", "Agustus", "September", "Oktober"]
MONTHS += ["November", "Desember"]


def days(first, count):
    return [date.fromisoformat(first) + timedelta(step) for step in range(count)]


def text_file(rows, separator=",", encoding="utf-8", line_end="\n"):
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator=line_end).writerows(rows)
    return text.getvalue().encode(encoding)


def workbook(hidden=(), **sheets):
    data = io.BytesIO()
    options = {"in_memory": True, "default_date_format": "dd/mm/yyyy", "strings_to_formulas": False}
    with xlsxwriter.Workbook(data, options) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
            if name in hidden:
                sheet.hide()
    return data.getvalue()


def netcdf(dataset, folder):
    dataset.to_netcdf(folder / "data.nc")
    return (folder / "data.nc").read_bytes()


def zipped(members):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return data.getvalue()


def reading(content, name="file.csv", **options):
    """`content` is bytes, text or rows. The station defaults to S."""
    data = (
        content if isinstance(content, bytes) else content.encode() if isinstance(content, str) else text_file(content)
    )
    return read_bytes(data, name, ReadOptions(**options), Variables(), default_station="S")


def monthly_table(content, name="file.csv", rules=None, **options):
    raw = reading(content, name, **options).observations.assign(arrival=0)
    return to_monthly(raw, Variables(), rules or MonthRules())[0]


def monthly(content, name="file.csv", **options):
    """{"station variable period": value} for the months that have one."""
    table = monthly_table(content, name, **options).dropna(subset="value")
    return {f"{row.station} {row.variable} {row.period}": round(row.value, 6) for row in table.itertuples()}


def values(content, name="file.csv", **options):
    """{first day: value} as the file gives them, for a file of one series."""
    raw = reading(content, name, **options).observations.dropna(subset="value")
    return {f"{row.start:%Y-%m-%d}": round(row.value, 6) for row in raw.itertuples()}
