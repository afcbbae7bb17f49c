"""What guidance earns, from simulated sources of known skill."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from musim.guidance import guidance_by_series
from musim.guidance.calibration import calibrate, product_sums
from musim.guidance.pairs import Pairs
from musim.models.auto.indices import NO_INDICES
from musim.models.auto.neighbours import positions_of
from tests.musim.forecasting.helpers import monsoon, monsoon_mean, periods, series
from tests.musim.forecasting.networks import places
from tests.musim.guidance.helpers import guidance_rows, skilful

RAIN = monsoon(260)
NAME = "guidance:model"


def guided(guidance, known=240, rain=RAIN):
    return guidance_by_series([series(rain[:known])], guidance, NO_INDICES, {}).get(("A", "rainfall"))


def blended(result, known=240):
    return result.blend.mean(monsoon_mean(known + 12)[known:])


def test_the_calibration_is_the_least_squares_fit_on_both_forecasts():
    own, news, noise, other = np.random.default_rng(0).normal(size=(4, 6000, 1))
    actual, guidance = own + news + noise, 0.5 * own + news + other
    pairs = Pairs(np.arange(6000), guidance, actual, own, np.ones((6000, 1), dtype=bool))
    slope, echo, gain, _ = (part.item() for part in calibrate(product_sums(pairs, 0), 0.0))
    fitted, squares, *_ = np.linalg.lstsq(np.hstack([own, guidance]), actual[:, 0])
    np.testing.assert_allclose([1 - slope * echo, slope], fitted, atol=0.03)
    assert gain == pytest.approx(1 - squares.item() / np.sum((actual - own) ** 2), abs=0.02)


@pytest.mark.slow
@pytest.mark.parametrize(("r", "most"), [(0.0, 1.02), (0.6, 0.9), (0.9, 0.6)])
def test_errors_fall_as_the_guidance_deserves_and_the_limits_narrow_as_much(r, most):
    errors, narrowing = [], []
    for seed in range(5):
        rain = monsoon(260, seed)
        guidance = skilful(rain, r, seed=seed)
        for known in range(240, 256):
            result = guided(guidance, known, rain)
            errors.append(
                (np.array([blended(result, known)[0], monsoon_mean(260)[known]]) - rain[known])
                / monsoon_mean(260)[known]
            )
            narrowing.append(result.blend.narrowing(1)[0])
    ratio = np.divide(*np.sqrt(np.mean(np.square(errors), axis=0)))
    assert ratio < most
    assert np.mean(narrowing) == pytest.approx(ratio, abs=0.1)


def test_good_guidance_takes_most_of_the_weight_at_its_own_lead_only():
    result = guided(skilful(RAIN, 0.8, lead=2))
    shares = result.blend.shares(3)[NAME]
    assert shares[0] == shares[2] == 0 < 0.7 < shares[1]
    assert result.blend.notes == ()


def test_guidance_that_is_upside_down_is_shown_and_not_used():
    result = guided(skilful(RAIN, -0.8))
    assert not result.blend.pull.any()
    assert "has not improved" in result.notes[NAME]


@settings(max_examples=8)
@given(factor=st.floats(0.3, 3), as_rate=st.booleans())
def test_a_steady_bias_and_the_form_of_a_rate_hardly_matter(factor, as_rate):
    guidance = skilful(RAIN, 0.8)
    days = pd.PeriodIndex(guidance["period"], freq="M").days_in_month.to_numpy() if as_rate else 1
    other = guidance.assign(value=factor * guidance["value"] / days, per_day=as_rate)
    assert blended(guided(other))[0] == pytest.approx(blended(guided(guidance))[0], rel=0.1)


def test_anomalies_are_shown_on_the_normal_and_blended_like_amounts():
    amounts = skilful(RAIN, 0.8, wet=1.0)
    anomalies = amounts.assign(value=amounts["value"] - monsoon_mean(260)[1:], anomaly=True)
    result = guided(anomalies)
    assert result.given[NAME][0] == pytest.approx(RAIN[:240:12].mean() + anomalies["value"][239])
    assert blended(result)[0] == pytest.approx(blended(guided(amounts))[0], rel=0.05)


@pytest.mark.parametrize(("months", "needed"), [(0, 8), (12, 5), (24, 2), (36, 0)])
def test_with_too_few_pairs_the_note_says_how_many_more_are_needed(months, needed):
    result = guided(skilful(RAIN, 0.9)[239 - months :])
    assert result.blend.pull.any() == (needed == 0)
    assert [f"needs {needed} more" in note for note in result.blend.notes] == [True] * (needed > 0)
    assert np.isfinite(result.given[NAME][0])


def test_a_month_with_no_guidance_changes_nothing_and_says_so():
    result = guided(skilful(RAIN, 0.9)[:239])
    np.testing.assert_array_equal(result.blend.mean(RAIN[:12]), RAIN[:12])
    assert (result.blend.narrowing(12) == 1).all()
    assert "has no forecast from this origin" in result.blend.notes[0]


def test_a_source_whose_bias_has_changed_is_set_aside():
    guidance = skilful(RAIN, 0.8)
    result = guided(guidance.assign(value=guidance["value"] * np.where(guidance.index > 226, 0.7, 1)))
    assert not result.blend.pull.any()
    assert "bias has changed" in result.blend.notes[0]


def test_a_second_copy_of_a_source_adds_nothing_and_a_useless_one_takes_nothing():
    good = skilful(RAIN, 0.8)
    alone = guided(good).blend
    for other in (good.assign(source="copy"), skilful(RAIN, 0.0, seed=5, source="noise")):
        together = guided(pd.concat([good, other])).blend
        np.testing.assert_allclose(together.pull, alone.pull, rtol=0.01)
        np.testing.assert_allclose(together.remaining, alone.remaining, rtol=0.01)


def test_guidance_for_three_months_moves_those_three_and_is_shown_with_its_total():
    totals = np.convolve(RAIN, np.ones(3), "valid")[237 % 12 :: 12]  # October to December.
    origins = periods(len(RAIN)).astype(str)[7::12][: len(totals)]
    noisy = 1.4 * totals * np.random.default_rng(0).normal(1, 0.05, len(totals))
    result = guided(guidance_rows(noisy, origins, lead=2, months=3), known=236)
    assert np.flatnonzero(result.blend.pull).tolist() == [1, 2, 3]
    assert np.nansum(result.given[NAME]) == pytest.approx(noisy[19])
    normal = monsoon_mean(240)[237:].sum()
    assert abs(blended(result, 236)[1:4].sum() - totals[19]) < abs(normal - totals[19])


def region_with_guidance(correlations):
    rain = {f"S{number}": monsoon(260, number) for number in range(len(correlations))}
    parts = [
        skilful(rain[name], r, seed=n, station=name) for n, (name, r) in enumerate(zip(rain, correlations, strict=True))
    ]
    return rain, pd.concat(parts, ignore_index=True), positions_of(places(rain))


def blends(rain, guidance, positions, known=240):
    network = [series(values[:known], station=name) for name, values in rain.items()]
    return {key[0]: each.blend for key, each in guidance_by_series(network, guidance, NO_INDICES, positions).items()}


def test_neighbours_steady_a_calibration_that_rests_on_few_years():
    rain, guidance, positions = region_with_guidance([0.5] * 12)
    guidance = guidance[guidance["origin"] >= "2015-12"]
    pooled = [blend.remaining[0] for blend in blends(rain, guidance, positions).values()]
    alone = [blends({name: rain[name]}, guidance, {})[name].remaining[0] for name in rain]
    assert np.std(pooled) < 0.6 * np.std(alone)


def test_a_station_where_the_guidance_fails_does_not_inherit_its_neighbours_trust():
    found = blends(*region_with_guidance([0.0, 0.8, 0.8, 0.8, 0.8]))
    assert 1 - found["S0"].remaining[0] < 0.2 * (1 - found["S1"].remaining[0])


def test_later_guidance_and_a_neighbours_late_report_change_nothing():
    rain, guidance, positions = region_with_guidance([0.6] * 3)
    before = blends(rain, guidance, positions)["S0"]
    rain["S1"][236:] = np.nan
    after = blends(rain, guidance[guidance["origin"] <= "2020-12"], positions)["S0"]
    for name in ("pull", "overlap", "remaining"):
        np.testing.assert_array_equal(getattr(after, name), getattr(before, name))


@pytest.mark.parametrize("factor", [0, 1 / 31])
def test_a_daily_rate_or_a_zero_among_monthly_amounts_is_set_aside(factor):
    guidance = skilful(RAIN, 0.6)
    result = guided(guidance.assign(value=guidance["value"] * np.where(guidance.index == 239, factor, 1)))
    assert not result.blend.pull.any()
    assert "far outside" in result.blend.notes[0]


def test_a_tenfold_slip_in_the_guidance_is_set_aside_now_and_forgotten_later():
    guidance = skilful(RAIN, 0.8)
    now, past = (
        guided(guidance.assign(value=guidance["value"].mask(guidance.index == row, 4900))) for row in (239, 215)
    )
    assert not now.blend.pull.any()
    assert "far outside" in now.blend.notes[0]
    assert blended(past)[0] == pytest.approx(blended(guided(guidance))[0], rel=0.03)
