"""A refusal names all that is missing, and its command reads the file."""

import re
import shlex
import tomllib

import pandas as pd
import pytest
import typer

from musim.errors import InputError
from musim.readers import read_bytes
from musim.settings.files import ReadOptions
from musim.translations.text import say
from musim.variables import Variables
from musim_cli import read
from tests.musim.readers.files import MONTHS, days, monthly, reading, text_file

FEBRUARY = days("2023-02-01", 28)
CASES = {
    "variable and unit": (
        "tma pos.csv",
        [["Waktu", "Bacaan"], *([day, 150] for day in FEBRUARY)],
        {"water_level": 1.5},
    ),
    "dates and variable": (
        "a.csv",
        [["Wkt Catat", "isi"], *([f"{day:%Y%m%d}", day.day % 2] for day in FEBRUARY)],
        {"rainfall": 14},
    ),
    "year, month and day": (
        "a.csv",
        [["A1", "A2", "A3", "RR"], *([2023, 2, day.day, 2] for day in FEBRUARY)],
        {"rainfall": 56},
    ),
    "two columns": ("a.csv", [["Tanggal", "CH 1", "CH 2"], *([day, 1, 2] for day in FEBRUARY)], {"rainfall": 28}),
    "no headings": ("hujan.csv", [[day, 1, 2] for day in FEBRUARY], {"rainfall": 28}),
    "stations": (
        "a.csv",
        [["Bulan", "Titik", "CH"], *([f"2023-0{m}", s, v] for m in (1, 2) for s, v in (("P", 5), ("Q", 9)))],
        {"rainfall": 9},
    ),
    "decimal and unit": (
        "a.csv",
        [["Bulan", "Tangkapan"], ["2023-01", "1.200"], ["2023-02", "2.500"]],
        {"fish_landings": 2500},
    ),
    "value column": ("a.csv", [["Bulan", "Unsur", "Angka"], ["2023-02", "Curah hujan", 7]], {"rainfall": 7}),
}


@pytest.mark.parametrize(("name", "rows", "wanted"), CASES.values(), ids=CASES)
def test_the_command_in_a_refusal_reads_the_file(name, rows, wanted, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / name).write_bytes(text_file(rows))
    app = typer.Typer()
    app.command()(read.command)
    assert app([name], standalone_mode=False) == 1
    (command,) = re.findall("`musim read (.*)`", capsys.readouterr().err)
    assert not app([*shlex.split(command), "--out", "out.csv"], standalone_mode=False)
    last = pd.read_csv("out.csv").iloc[-1]
    assert {last["variable"]: last["value"]} == wanted


def test_the_rule_in_a_refusal_reads_the_file_in_a_project():
    data = text_file([["Wkt", "Tinggi"], *([f"{day:%Y%m%d}", 150] for day in FEBRUARY)])
    with pytest.raises(InputError) as refusal:
        read_bytes(data, "inbox/Hulu.csv", ReadOptions(), Variables())
    rule = tomllib.loads("rule = {" + re.search(r"musim.toml is (.*), where", str(refusal.value))[1] + "}")["rule"]
    assert monthly(data, **rule) == {"Hulu water_level 2023-02": 1.5}


def test_a_year_is_never_guessed():
    with pytest.raises(InputError, match=r"which year.*which variable|which variable.*which year") as refusal:
        reading([["Bulan", "Jumlah"], *([month, 100 * number] for number, month in enumerate(MONTHS))])
    assert "--year YYYY" in refusal.value.remedy


def test_a_guess_that_reads_implausible_values_is_not_offered():
    with pytest.raises(InputError, match="--variable VARIABLE"):
        reading([["Tanggal", "Angka"], *([day, 500 + day.day] for day in FEBRUARY)], "hujan.csv")


def test_a_logs_other_numbers_are_neither_stations_nor_guessed_at():
    with pytest.raises(InputError, match="--column HEADING=fish_landings"):
        reading([["date", "species", "crew", "depth"], *([day, "A", 2, 9] for day in FEBRUARY)])


def test_no_flag_is_offered_for_a_file_that_it_would_not_mend():
    with pytest.raises(InputError, match="different values") as refusal:
        reading([["Bulan", "Angka"], *(["2023-01", number] for number in range(6))])
    assert "--variable" not in str(refusal.value)


def test_a_refusal_is_wholly_in_indonesian():
    with pytest.raises(InputError) as refusal:
        reading("Tanggal,TMA\n01/02/2023,150\n02/03/2023,160\n")
    said = say(refusal.value, "id")
    assert said.startswith("file.csv, baris 2, kolom A: '01/02/2023' bisa berarti tanggal dahulu")
    assert "`musim read file.csv --date-order dmy --unit cm`" in said
    assert not {"the", "and", "is", "of", "which"} & set(said.split())
