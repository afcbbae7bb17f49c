"""What `fits` says of defects, of members that were left out, and of the record."""

from dataclasses import replace

import pytest

from musim.forecasting import Job, refit
from musim.models import arima, climatology
from musim.models.auto import level
from musim.models.auto.record import Record
from musim.translations.text import Text, loads, say
from tests.musim.forecasting.helpers import monsoon, series


def fits_of(record, model="auto"):
    return refit([Job(record, model)], None, 12).fits.set_index("model")


def broken(*_):
    raise TypeError("a slip")


@pytest.mark.parametrize(
    ("member", "owner", "step"),
    [
        ("arima", arima, "fit"),
        ("arima", arima.ArimaFit, "backtest"),
        ("arima", arima.ArimaFit, "predict"),
        ("level", level, "forecasts"),
    ],
)
def test_a_defect_in_a_member_has_its_own_status_and_auto_says_so(monkeypatch, member, owner, step):
    monkeypatch.setattr(owner, step, broken)
    fits = fits_of(series(monsoon(60)))
    assert fits.index[fits["status"] == "defect"].tolist() == [member]
    assert fits.loc["auto", "published"]
    assert "TypeError: a slip" in fits.loc["auto", "note"]


def test_a_defect_in_every_model_is_not_called_too_short(monkeypatch):
    monkeypatch.setattr(Record, "of", broken)
    monkeypatch.setattr(climatology, "fit", broken)
    fits = fits_of(series(monsoon(60)))
    assert fits["status"].tolist() == ["defect"]
    assert "Musim itself" in fits["note"].item()


def test_a_member_that_cannot_be_backtested_says_why_it_has_no_weight():
    fits = fits_of(series(monsoon(36)))
    assert fits.loc["hw-add", "status"] == "fitted"
    assert "no weight in auto" in fits.loc["hw-add", "note"] and "18 months" in fits.loc["hw-add", "note"]


def test_a_multiplicative_model_on_a_zero_is_marked_as_not_applicable():
    values = monsoon(60)
    values[6::12] = 0
    fits = fits_of(series(values))
    assert fits.index[fits["failure"] == "not_applicable"].tolist() == ["hw-mul"]


def test_the_series_own_notes_reach_the_published_row_in_both_languages():
    record = replace(series(monsoon(20)), notes=(Text("models.months", count=7),))
    fits = fits_of(record)
    assert fits.loc["climatology", "note"].endswith("at least 16 values; 7 months")
    indonesian = say(loads(fits.loc["climatology", "note_text"]), "id")
    assert indonesian.startswith("climatology menggantikan auto: data terlalu pendek")
    assert indonesian.endswith("; 7 bulan")
    assert "7 months" not in fits.loc["auto", "note"]


def test_climatologys_outlooks_stand_beside_the_published_ones():
    jobs = [Job(series(monsoon(60))), Job(series(monsoon(60), station="B"), "climatology")]
    counts = refit(jobs, None, 12).outlooks.value_counts(["station", "model", "role"]).to_dict()
    assert counts == {("A", "auto", ""): 10, ("A", "climatology", "reference"): 10, ("B", "climatology", ""): 10}
