"""The Box-Jenkins tables against R 4.2.2: Arima, acf, pacf, Box.test, shapiro.test, and tseries' ADF and KPSS."""

import numpy as np
import pytest

from musim.models.arima.diagnostics import box_jenkins
from musim.models.spec import parse_model
from tests.musim.models.arima.cases import GAPS, TOMO, fit, sea, series


def study(values, model="arima", **options):
    return box_jenkins(series(values, **options), parse_model(model))


@pytest.fixture(scope="module")
def steps():
    return study(sea(), "arima(2,0,0)(1,1,0)")


def test_identification(steps):
    assert steps.stationarity[["d", "D", "n"]].to_numpy().tolist() == [[0, 0, 240], [0, 1, 228]]
    assert steps.stationarity.loc[0, ["adf", "kpss"]].tolist() == pytest.approx([-4.806413, 0.1171294])
    lags = steps.correlogram.set_index("lag")
    assert lags.loc[[1, 12], "acf"].tolist() == pytest.approx([0.910956584, -0.374169476])
    assert lags.loc[[2, 13], "pacf"].tolist() == pytest.approx([-0.312098584, 0.31878382])


def test_standard_errors(steps):
    assert steps.coefficients["standard_error"].tolist() == pytest.approx([0.0630747, 0.0633286, 0.0591839], rel=1e-3)
    with_mean = study(sea(GAPS), "arima(2,0,1)").coefficients
    assert with_mean["standard_error"].tolist() == pytest.approx([0.03816, 0.036509, 0.080584, 0.150295], rel=1e-2)
    assert (with_mean["p"] < 0.05).tolist() == [True, True, False, True]
    with_drift = study(sea(GAPS), "arima(2,0,0)(0,1,1)(constant=true)").coefficients
    assert with_drift["standard_error"].tolist() == pytest.approx([0.065268, 0.066161, 0.143822, 0.003282], rel=2e-2)


def test_checks_of_the_residuals(steps):
    assert steps.ljung_box.set_index("lag").loc[24].tolist() == pytest.approx([41.66344, 21, 0.004637], rel=1e-3)
    assert [steps.shapiro_w, steps.shapiro_p] == pytest.approx([0.9969279, 0.938459], rel=1e-3)
    assert steps.residuals.dropna().sort_values("residual")["normal_score"].is_monotonic_increasing


def test_candidates_are_ranked_by_aic_under_one_differencing(steps):
    candidates = steps.candidates
    assert len(candidates) > 4
    assert candidates["aic"].is_monotonic_increasing
    specs = [parse_model(model) for model in candidates["model"]]
    assert {(spec.order[1], spec.seasonal_order[1]) for spec in specs} == {(0, 1)}
    assert candidates.loc[candidates["chosen"], "aic"].tolist() == pytest.approx([393.212], abs=1e-3)


def test_a_search_reports_the_model_that_forecasts():
    assert study(sea(GAPS)).description == fit(sea(GAPS)).description


def test_a_transform_is_applied():
    logged = study(sea(), "arima(1,0,0)(0,1,1)(lambda=0)")
    assert logged.lam == 0
    assert logged.candidates.query("chosen")["log_likelihood"].item() == pytest.approx(547.9026, abs=0.01)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("values", [np.full(36, 29.0), np.tile(sea()[:12], 4), TOMO[:6]])
def test_a_test_that_cannot_be_made_is_left_empty(values):
    result = study(values)
    assert np.isnan(result.shapiro_p)
    assert result.ljung_box.empty
    assert np.isnan(result.stationarity["adf"].iloc[-1])
