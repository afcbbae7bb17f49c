from xml.etree import ElementTree

import pandas as pd
import pytest

import musim
from musim.reports import fan
from tests.musim.models.arima.cases import TOMO, sea, table

SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module")
def history():
    return table(sea([200, 201, 203, 220])).assign(name="Teluk <b>Ambon</b> & {x}")


@pytest.fixture(scope="module")
def forecasts(history):
    return musim.forecast(history, model="arima")


def drawn(tmp_path, *arguments, **options):
    fan.save_plot(*arguments, tmp_path / "fan.svg", **options)
    return ElementTree.parse(tmp_path / "fan.svg")


def words(picture):
    return [text.text for text in picture.iter(f"{SVG}text")]


def test_gaps_are_shaded_and_break_the_line(tmp_path, history, forecasts):
    paths = list(drawn(tmp_path, history, forecasts).iter(f"{SVG}path"))
    (line,) = (p for p in paths if p.get("aria-roledescription") == "line mark" and p.get("stroke") == "#1c2b33")
    assert line.get("d").count("M") == 4
    assert sum(p.get("aria-roledescription") == "rect mark" for p in paths) == 3


def test_names_stay_text_and_labels_are_translated(tmp_path, history, forecasts):
    shown = words(drawn(tmp_path, history, forecasts, language="id"))
    assert "Suhu permukaan laut, Teluk <b>Ambon</b> & {x} (S)" in shown
    assert "Prakiraan dari data sampai Desember 2010. Model: arima" in shown
    assert {"Selang 80%", "Selang 95%", "Tidak ada data"} <= set(shown)


def test_too_many_series_are_cut_with_a_warning(tmp_path, monkeypatch):
    monkeypatch.setattr(fan, "MOST_PANELS", 2)
    rivers = pd.concat(table(TOMO, "discharge", "1999", station) for station in "ABC")
    with pytest.warns(musim.MusimWarning, match="first 2 of 3"):
        shown = words(drawn(tmp_path, rivers, musim.forecast(rivers, horizon=1, model="arima")))
    assert [word for word in shown if word.startswith("Discharge,")] == ["Discharge, A", "Discharge, B"]
    assert "No data" not in shown


@pytest.mark.parametrize(("name", "signature"), [("fan.PNG", b"\x89PNG"), ("fan.pdf", b"%PDF")])
def test_the_ending_chooses_the_format(tmp_path, history, forecasts, name, signature):
    fan.save_plot(history, forecasts, tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(signature)


def test_a_file_that_cannot_be_made_is_named(tmp_path, history, forecasts):
    with pytest.raises(musim.SettingError, match=r"\.png, \.svg, \.pdf"):
        fan.check_plot(tmp_path / "fan.jpg")
    (tmp_path / "file").touch()
    with pytest.raises(musim.MusimError, match="cannot be written"):
        fan.save_plot(history, forecasts, tmp_path / "file" / "fan.svg")
