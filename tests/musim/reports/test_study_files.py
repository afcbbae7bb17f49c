"""The page, the workbook and the command."""

import re
import shutil
import string
import subprocess
from dataclasses import replace

import numpy as np
import openpyxl
import pandas as pd
import pytest
from pytest import approx

import musim
from musim.translations import texts
from tests.musim.models.samples import as_table, monsoon, monthly, tomo

HOSTILE = '=1+1<script>alert("x")</script>'
WORKED = [
    "ses",
    "brown(alpha=0.3)",
    "brown(alpha=1)",
    "holt(alpha=0.5,beta=0.2,phi=0.9)",
    "ses(alpha=0.4,lambda=0)",
    "hw-add(alpha=0.3,beta=0.1,gamma=0.4,start=textbook)",
    "hw-mul(alpha=0.3,beta=0.1,gamma=0.4,start=textbook)",
    "hw-mul(alpha=0.3,beta=0.1,gamma=0.4,phi=0.9,update=hyndman)",
    "hw-add(alpha=0.3,beta=0.1,gamma=0.4,lambda=0.5)",
]


def gappy_rain():
    rain = monsoon(48)
    rain[[27, 28, 40]] = np.nan
    return as_table(monthly(rain))


def numbers(path):
    book = openpyxl.load_workbook(path, data_only=True)
    cells = (cell for sheet in book for row in sheet.iter_rows() for cell in row)
    return {(cell.parent.title, cell.coordinate): cell.value for cell in cells if isinstance(cell.value, int | float)}


def test_both_languages_have_the_same_placeholders():
    def placeholders(language):
        return {
            key: {part[1] for part in string.Formatter().parse(text)} - {None}
            for key, text in texts("study", language).items()
        }

    assert placeholders("id") == placeholders("en")


def test_the_workbook_holds_tomos_working_as_formulas_with_their_values(tmp_path):
    musim.compare(as_table(replace(tomo(), station=HOSTILE)), "ses", out=tmp_path / "study.xlsx")
    working = pd.read_excel(tmp_path / "study.xlsx", "ses", header=3, engine="openpyxl")
    published = [83.8, 83.8, 96.2, 105.5, 88.1, 107.6, 89.8, 88.8, 79.5, 98.4, 120.2]
    assert working["Fitted value"][:11].tolist() == approx(published, abs=0.06)
    sheet = openpyxl.load_workbook(tmp_path / "study.xlsx")["ses"]
    assert sheet["C6"].value == "=$K$5*B6+(1-$K$5)*C5" and sheet["K5"].value == approx(0.706, abs=5e-4)
    assert sheet["A1"].data_type == "s" and HOSTILE in sheet["A1"].value


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
def test_a_spreadsheet_program_computes_the_same_numbers_from_the_formulas(tmp_path):
    musim.compare(gappy_rain(), WORKED, out=tmp_path / "study.xlsx")
    openpyxl.load_workbook(tmp_path / "study.xlsx").save(tmp_path / "bare.xlsx")  # drops the stored results
    ours = numbers(tmp_path / "study.xlsx")
    assert len(ours) - len(numbers(tmp_path / "bare.xlsx")) > 3000
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", "xlsx", "--outdir", "again", "bare.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=300)
    assert numbers(tmp_path / "again" / "bare.xlsx") == approx(ours, abs=1e-7)


@pytest.mark.slow
def test_the_page_is_whole_by_itself_and_keeps_a_name_as_text(tmp_path):
    musim.compare(gappy_rain().assign(name=HOSTILE), ["hw-add", "arima(lambda=0)"], out=tmp_path / "study.html")
    page = (tmp_path / "study.html").read_text(encoding="utf-8")
    assert "<script" not in page and "&lt;script&gt;" in page
    assert not re.search(r'(src|href)="(?!#|data:)', page)
    assert "2012-04 – 2012-05, 2013-05" in page
    for part in ("Seasonal profile", "Remainder", "SDE", "Box-Cox", "ADF", "KPSS", "PACF", "AIC", "Ljung", "Shapiro"):
        assert part in page


@pytest.mark.slow
@pytest.mark.parametrize("values", [[29.0] * 36, [0.0] * 30, [1, 5, 2, 7], [3, *[np.nan] * 30, 4, 9, 2, 8, 1, 6, 5]])
def test_an_awkward_series_still_gets_its_page_and_workbook(tmp_path, values):
    for name in ("study.html", "study.xlsx"):
        musim.compare(as_table(monthly(values)), ["hw-add", "arima"], horizon=1, out=tmp_path / name)
    assert not re.search(r"\b(nan|NaN|inf)\b", (tmp_path / "study.html").read_text(encoding="utf-8"))
    assert "naive" in openpyxl.load_workbook(tmp_path / "study.xlsx").sheetnames


@pytest.mark.slow
def test_the_command_prints_a_ranking_and_writes_an_indonesian_page(musim_command, tmp_path):
    as_table(tomo()).to_csv(tmp_path / "tomo.csv", index=False)
    done = musim_command("compare", "tomo.csv", "--out", "study.html", "--out", "ranking.csv", "--language", "id")
    assert done.returncode == 0, done.stderr
    assert "brown" in done.stdout and "hw-add" not in done.stdout
    assert pd.read_csv(tmp_path / "ranking.csv").set_index("model").loc["ses", "in_sample_mse"] == approx(
        449.7, abs=0.05
    )
    page = (tmp_path / "study.html").read_text(encoding="utf-8")
    assert "Kesimpulan" in page and "<td>449,7</td>" in page


@pytest.mark.slow
@pytest.mark.parametrize(
    "flags", [("--model", "hw_add"), ("--season", "year"), ("--language", "fr"), ("--out", "a.pdf")]
)
def test_the_command_refuses_a_wrong_flag_before_reading(musim_command, flags):
    done = musim_command("compare", "absent.csv", *flags)
    assert done.returncode == 2 and flags[1] in done.stderr and "Traceback" not in done.stderr
