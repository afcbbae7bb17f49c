"""Random series, written in each layout and spelling, read back as they were."""

import calendar
from datetime import date
from random import Random

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.musim.readers.files import MONTHS, monthly, text_file, workbook

OLD = ["JAN", "PEB", "MAR", "APR", "MEI", "JUN", "JUL", "AGS", "SEPT", "OKT", "NOP", "DES"]
MONTH_NAMES = [MONTHS, OLD, calendar.month_name[1:], calendar.month_abbr[1:], list(range(1, 13))]
DATES = [
    lambda day: day,
    lambda day: f"{day:%d-%m-%Y}",
    lambda day: f"{day.month}/{day.day}/{day.year}",
    lambda day: f"{day:%d.%m.%y}",
    lambda day: f"{day:%Y/%m/%d} 07:00",
    lambda day: f"{day:%Y%m%d}",
    lambda day: f"{day.day}-{day:%b-%y}",
    lambda day: f"{day.day} {MONTHS[day.month - 1]} {day.year}",
    lambda day: (day - date(1899, 12, 30)).days,
]
HEADINGS = ["RR", "Curah Hujan (mm)", "curah_hujan", "CH", "Rainfall"]
SPANS = {1: range(1, 11), 2: range(11, 21), 3: range(21, 32)}


class Record:
    """A year's daily rainfall in tenths of a millimetre, and the spellings to write it in."""

    def __init__(self, year, random, names, spell, heading):
        self.year, self.names, self.spell, self.heading = year, names, spell, heading
        days = (
            date.fromordinal(each) for each in range(date(year, 1, 1).toordinal(), date(year + 1, 1, 1).toordinal())
        )
        self.days = {day: random.choice([0, random.randrange(1500)]) for day in days}

    def total(self, month, days=range(1, 32)):
        return sum(tenths for day, tenths in self.days.items() if day.month == month and day.day in days) / 10

    def day(self, month, day):
        return self.total(month, [day]) if day <= calendar.monthrange(self.year, month)[1] else ""

    def by_month(self):
        return [(name, month, self.total(month)) for month, name in enumerate(self.names, 1)]

    def by_day(self):
        return [(self.spell(day), tenths / 10) for day, tenths in self.days.items()]


LAYOUTS = {
    "tidy months": lambda r: [
        ["station", "variable", "month", "value"],
        *(["S", "rainfall", f"{r.year}-{m:02d}", v] for _, m, v in r.by_month()),
    ],
    "tidy days": lambda r: [["station", "variable", "date", "value"], *(["S", "rainfall", *row] for row in r.by_day())],
    "data online": lambda r: [
        ["", "Nama Stasiun", ":  S"],
        [],
        ["Tanggal", "RR", "ff_x", "ddd_car"],
        *([*row, 4, "W"] for row in r.by_day()),
    ],
    "two columns": lambda r: [["Tanggal", r.heading], *r.by_day()],
    "long months": lambda r: [
        ["No", "Bulan", r.heading, "Tahun"],
        *([m, name, v, r.year] for name, m, v in r.by_month()),
    ],
    "stations as columns": lambda r: [[r.heading], ["Tanggal", "S", "T"], *([*row, 1] for row in r.by_day())],
    "dasarian": lambda r: [
        ["Tahun", "Bulan", "Dasarian", r.heading],
        *([r.year, name, third, r.total(m, span)] for name, m, _ in r.by_month() for third, span in SPANS.items()),
    ],
    "years by months": lambda r: [[r.heading], ["Tahun", *r.names], [r.year, *(v for *_, v in r.by_month())]],
    "months by years": lambda r: [[r.heading], ["Bulan", r.year], *([name, v] for name, _, v in r.by_month())],
    "stations by months": lambda r: [
        [f"{r.heading} {r.year}"],
        ["Pos", *r.names],
        ["S", *(v for *_, v in r.by_month())],
    ],
    "days by months": lambda r: [
        [r.heading],
        ["Tahun", r.year],
        ["Tgl", *r.names],
        *([day, *(r.day(month, day) or "-" for month in range(1, 13))] for day in range(1, 32)),
    ],
    "months by days": lambda r: [
        [f"{r.heading} tahun {r.year}"],
        ["Bulan", *range(1, 32)],
        *([name, *(r.day(month, day) for day in range(1, 32))] for name, month, _ in r.by_month()),
    ],
}


def with_commas(rows):
    """1.234,5"""
    marks = str.maketrans(",.", ".,")
    return [[f"{cell:,.1f}".translate(marks) if isinstance(cell, float) else cell for cell in row] for row in rows]


SAVES = [
    text_file,
    lambda rows: text_file(with_commas(rows)),
    lambda rows: text_file(with_commas(rows), ";", "cp1252", "\r\n"),
    lambda rows: text_file(rows, "\t", "utf-16"),
    lambda rows: workbook(Sheet1=rows),
    lambda rows: "<table>" + "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) for row in rows) + "</table>",
]


@pytest.mark.slow
@pytest.mark.parametrize("layout", LAYOUTS)
@settings(max_examples=15)
@given(
    year=st.integers(1960, 2025),
    seed=st.integers(0, 10**6),
    names=st.sampled_from(MONTH_NAMES),
    spell=st.sampled_from(DATES),
    heading=st.sampled_from(HEADINGS),
    save=st.sampled_from(SAVES),
)
def test_random_series_read_back(layout, year, seed, names, spell, heading, save):
    record = Record(year, Random(seed), names, spell, heading)
    found = {key: value for key, value in monthly(save(LAYOUTS[layout](record))).items() if key.startswith("S ")}
    assert found == {f"S rainfall {year}-{month:02d}": value for _, month, value in record.by_month()}
