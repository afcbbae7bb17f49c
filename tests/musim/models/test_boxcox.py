import numpy as np
import pytest
from pytest import approx

from musim.errors import ModelError
from musim.models.spec import parse_model
from tests.musim.models.samples import elnino, fit, monthly, tomo


@pytest.mark.parametrize(
    ("lam", "means", "medians", "upper"),
    [
        (0, [147.3864197, 163.2962359], [140.9112856, 153.2770508], [255.2659130, 311.3481204]),
        (0.5, [143.0122413, 154.7309919], [140.7582668, 151.5247132], [219.2383750, 250.2428358]),
    ],
)
def test_means_medians_and_limits_match_r(lam, means, medians, upper):
    adjusted = fit(tomo(), f"holt(alpha=0.5,beta=0.3,lambda={lam})").predict(2)
    assert adjusted.mean == approx(means)
    assert adjusted.quantiles[:, -1] == approx(upper)
    assert fit(tomo(), f"holt(alpha=0.5,beta=0.3,lambda={lam},biasadj=false)").predict(2).mean == approx(medians)


def test_estimated_lambda_matches_r():
    time = np.arange(1, 87)
    series = monthly((time + 5 * np.sin(time * np.pi / 6) + 3 * np.cos(time**2) + 10) ** 3, "fish_landings")
    model = fit(series, "ses(lambda=auto)")
    assert model.lam == approx(0.3184, abs=1e-3)
    assert parse_model(model.description).arguments["lambda"] == model.lam


def test_a_lambda_of_one_changes_nothing():
    plain, shifted = fit(elnino(), "hw-add"), fit(elnino(), "hw-add(lambda=1)")
    assert shifted.predict(12).quantiles == approx(plain.predict(12).quantiles, abs=1e-4)
    assert shifted.fitted == approx(plain.fitted, abs=1e-4, nan_ok=True)


def test_a_logarithm_may_be_negative_although_the_amount_may_not():
    assert fit(monthly([0.01, 0.02] * 12, "discharge"), "naive(lambda=0,biasadj=false)").predict(1).mean == approx(
        [0.02]
    )


def test_negative_values_are_refused():
    with pytest.raises(ModelError, match=r"2010-02 is -1\. Leave lambda out"):
        fit(monthly([1, -1, 2, 3], "water_level"), "ses(lambda=0.5)")


def test_an_infinite_limit_is_refused():
    with pytest.raises(ModelError, match="runs far outside"):
        fit(monthly([1, 50, 2, 80, 1, 90], "discharge"), "naive(lambda=-1)").predict(12)
