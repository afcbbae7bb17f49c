"""What `refit` and `musim.forecast` give, and what they say when they cannot."""

import json
import pickle
import warnings

import numpy as np
import pandas as pd
import pytest

import musim
from musim.columns.forecasts import FITS, FORECASTS, OUTLOOKS, published_outlooks
from musim.forecasting import Job, refit
from musim.models import arima
from musim.variables import AMOUNT, Variable, Variables
from tests.musim.forecasting.helpers import assert_sane, index_table, monsoon, persistent, series, table

STANDING = {"auto", "anomaly", "level", "hw-add", "hw-mul", "arima", "climatology"}


@pytest.fixture(scope="module")
def result():
    jobs = [Job(series(monsoon(120))), Job(series(monsoon(60, 1), station="B"), "SES( alpha=0.50 )")]
    return pickle.loads(pickle.dumps(refit(jobs, None, 12)))


def test_every_model_is_stored_and_one_is_published(result):
    for rows, shape in ((result.forecasts, FORECASTS), (result.fits, FITS)):
        assert rows.dtypes.to_dict() == shape.empty().dtypes.to_dict()
        assert dict(rows.query("published")[["station", "model"]].values) == {
            "A": "auto",
            "B": "ses(alpha=0.5)",
        }
    assert set(result.forecasts.query("station == 'B'")["model"]) == STANDING | {"ses(alpha=0.5)"}
    assert result.outlooks.dtypes.to_dict() == OUTLOOKS.empty().dtypes.to_dict()
    assert set(published_outlooks(result.outlooks)["model"]) == {"auto", "ses(alpha=0.5)"}
    assert result.forecasts.groupby("station")["published"].sum().tolist() == [12, 12]
    assert_sane(result.forecasts)


def test_auto_is_its_stored_members_times_their_stored_weights(result):
    rows = result.forecasts.query("station == 'A'")
    combined = rows.query("model == 'auto'")
    np.testing.assert_allclose(rows.groupby("lead")["weight"].sum(), 1)
    np.testing.assert_allclose((rows["weight"] * rows["mean"]).groupby(rows["lead"]).sum(), combined["mean"])
    share = rows.query("model == 'arima' and lead == 1")["weight"].item()
    assert f"arima {share:.2f}" in combined["weights"].iloc[0]
    assert json.loads(result.fits.query("model == 'auto'")["parameters"].iloc[0])["weight_arima"] == pytest.approx(
        share
    )


def test_the_yardsticks_for_scoring_come_from_the_record(result):
    values, rows = monsoon(120), result.forecasts.query("station == 'A' and model == 'arima'")
    np.testing.assert_allclose(rows["climatology"], values.reshape(10, 12).mean(axis=0))
    np.testing.assert_allclose(rows["scale"], np.abs(values[12:] - values[:-12]).mean())


def test_a_series_does_not_depend_on_its_batch(result):
    alone = refit([Job(series(monsoon(120)))], None, 12).forecasts
    pd.testing.assert_frame_equal(alone, result.forecasts.query("station == 'A'"), check_exact=True)


def test_no_jobs_give_empty_tables():
    assert refit([], None, 12).forecasts.columns.tolist() == FORECASTS.names


@pytest.mark.parametrize(("months", "status"), [(12, "fitted"), (13, "silent")])
def test_a_series_silent_for_over_a_year_is_listed_with_the_reason(months, status):
    result = refit([Job(series([*monsoon(60), *[np.nan] * months]))], None, 12)
    assert result.fits["status"][0] == status
    assert result.forecasts.empty == (status == "silent") == ("2005-12" in result.fits["note"][0])


def test_a_failed_model_gives_way_under_the_fallbacks_own_name():
    fits = refit([Job(series([*monsoon(60), 0]), "hw-mul")], None, 12).fits.set_index("model")
    assert fits.loc["hw-mul", ["status", "published"]].tolist() == ["failed", False]
    assert fits.index[fits["published"]].tolist() == ["auto"]
    assert fits.loc["auto", "note"].startswith("auto stands in for hw-mul")


def test_a_defect_in_one_model_is_recorded_and_stops_nothing(monkeypatch):
    monkeypatch.setattr(arima, "fit", lambda *_: 1 / 0)
    fits = refit([Job(series(monsoon(60)))], None, 12).fits.set_index("model")
    assert "ZeroDivisionError" in fits.loc["arima", "note"]
    assert fits.loc["auto", "published"]


def test_a_short_series_among_others_is_a_warning():
    with pytest.warns(musim.MusimWarning, match="new rainfall: Not forecast: too short"):
        rows = musim.forecast(pd.concat([table(monsoon(48)), table(monsoon(5), station="new")]))
    assert set(rows["station"]) == {"A"}


@pytest.mark.filterwarnings("ignore::musim.MusimWarning")
@pytest.mark.parametrize("stations", ["A", "AB"])
def test_nothing_to_forecast_is_an_error(stations):
    with pytest.raises(musim.ModelError, match="too short"):
        musim.forecast(pd.concat(table(monsoon(5), station=name) for name in stations))


def test_a_named_model_that_does_not_fit_is_an_error_for_one_series_and_a_warning_for_many():
    dry = table([*monsoon(48), 0])
    with pytest.raises(musim.ModelError, match="Use hw-add"):
        musim.forecast(dry, model="hw-mul")
    with pytest.warns(musim.MusimWarning, match="auto stands in for hw-mul"):
        rows = musim.forecast(pd.concat([dry, table(monsoon(48), station="B")]), model="hw-mul")
    assert dict(rows[["station", "model"]].values) == {"A": "auto", "B": "hw-mul"}


@pytest.mark.parametrize(
    ("months", "start", "message"),
    [
        (57, "2001-01", "nino34 is late: its last known month, 2005-09, stands in"),
        (40, "2001-01", "nino34 has no value in the 12 months up to the origin"),
        (48, "2002-01", "nino34 starts in 2002-01"),
    ],
)
def test_what_is_assumed_about_an_index_is_said(months, start, message):
    with pytest.warns(musim.MusimWarning, match=message):
        rows = musim.forecast(table(monsoon(60)), indices=index_table(persistent(months, 0.9), start))
    assert message in rows["note"][0]
    assert rows["mean"].equals(musim.forecast(table(monsoon(60)))["mean"]) == ("no value" in message)


def test_an_index_that_the_model_ignores_is_a_warning():
    with pytest.warns(musim.MusimWarning, match="Only auto uses"):
        musim.forecast(table(monsoon(36)), model="naive", indices=index_table(persistent(36, 0.9)))


def test_two_years_with_gaps_are_enough_for_a_declared_variable():
    values = np.where(np.isin(np.arange(24), [2, 3, 9, 14, 20]), np.nan, monsoon(24, shape=2))
    variables = Variables([Variable("evaporation", "mm", "sum", AMOUNT)])
    with pytest.warns(musim.MusimWarning, match="1 of the 12 parts of the season"):
        rows = musim.forecast(table(values, "evaporation"), variables=variables)
    assert_sane(rows)
    assert rows[["model", "unit"]].drop_duplicates().values.tolist() == [["auto", "mm"]]


@pytest.mark.parametrize(
    "wrong",
    [
        {"horizon": 0},
        {"horizon": 121},
        {"horizon": 1.5},
        {"show": "outlook"},
        {"show": "outlooks", "horizon": 2},
        {"indices": "absent.csv"},
        {"indices": index_table([1.0], index="soi")},
        {"indices": pd.DataFrame({"nino34": [1.0]})},
    ],
)
def test_a_wrong_request_is_refused_with_a_remedy(wrong):
    with pytest.raises(musim.MusimError) as caught:
        musim.forecast(table(monsoon(36)), **wrong)
    assert caught.value.remedy


def test_a_slip_is_held_and_the_note_says_how_to_release_it():
    values = monsoon(121).round()
    slip = table([*values[:-1], 10 * values[-1]])
    with pytest.warns(musim.MusimWarning, match="keep-suspect") as caught:
        rows = musim.forecast(slip, 1)
    assert len(caught) == 1
    assert rows["origin"].item() == "2011-01"
    assert "2011-01" in rows["note"].item()
    assert rows["mean"].item() == musim.forecast(table(values[:-1]), 1, origin="2011-01")["mean"].item()
    with warnings.catch_warnings(action="ignore"):
        kept = musim.forecast(slip, 1, model="naive", keep_suspect=True)
    assert (kept["mean"].item(), kept["note"].item()) == (10 * values[-1], "")


def test_a_series_that_ended_long_before_the_rest_is_a_warning():
    rows = pd.concat([table(monsoon(72)), table(monsoon(36, 1), station="old")])
    with pytest.warns(musim.MusimWarning, match=r"old rainfall \(2003-12\)\. Give --origin 2006-12"):
        musim.forecast(rows, model="climatology")


def test_the_register_names_the_stations_and_closes_them():
    register = pd.DataFrame({"station": ["96739", "B"], "name": ["Curug", ""], "closed": ["", "2003-06"]})
    rows = pd.concat([table(monsoon(36), station="CURUG"), table(monsoon(30, 1), station="B")])
    with pytest.warns(musim.MusimWarning, match="closed: B"):
        assert set(musim.forecast(rows, model="climatology", stations=register)["station"]) == {"96739"}


@pytest.mark.parametrize("model", ["auto", "naive"])
def test_a_defect_is_warned_of_once(monkeypatch, model):
    monkeypatch.setattr(arima, "fit", lambda *_: 1 / 0)
    with pytest.warns(musim.MusimWarning, match="ZeroDivisionError") as caught:
        musim.forecast(table(monsoon(60)), model=model, show="members")
    assert len(caught) == 1
