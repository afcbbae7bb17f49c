import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.linalg import toeplitz

import musim
from musim.reading import COLUMNS
from tests.musim.models.arima.cases import TOMO, fit, monsoon, red_noise, sea, table

LIMITS = ["lo95", "lo80", "value", "hi80", "hi95"]


def filled_rows(result):
    return result[result["flag"].str.contains("filled")]


def test_a_gap_is_the_kriging_estimate_with_an_unknown_mean():
    values, gaps = 28 + red_noise(60, 0.8), [1, 20, 21, 22, 58]
    values[gaps] = np.nan
    model, seen = fit(values, "arima(1,0,0)"), np.isfinite(values)
    phi, mean, sigma2 = model.parameters.values()
    covariance = sigma2 / (1 - phi**2) * toeplitz(phi ** np.arange(60))
    inverse = np.linalg.inv(covariance[seen][:, seen])
    weights = covariance[gaps][:, seen] @ inverse
    variance = np.diag(covariance[gaps][:, gaps] - weights @ covariance[seen][:, gaps])
    variance = variance + (1 - weights.sum(axis=1)) ** 2 / inverse.sum()
    result = filled_rows(musim.fill(table(values), "arima(1,0,0)"))
    assert result["value"].to_numpy() == pytest.approx(mean + weights @ (values[seen] - mean), abs=1e-3)
    margin = stats.t.ppf(0.975, 53) * np.sqrt(variance)
    assert (result["hi95"] - result["value"]).to_numpy() == pytest.approx(margin, rel=1e-3)


def test_a_random_walk_is_bridged_by_a_straight_line():
    result = musim.fill(table(np.r_[TOMO[:4], [np.nan] * 3, TOMO[7:]], "discharge", "1999"), "arima(0,1,0)")
    assert result["value"][3:8].to_numpy() == pytest.approx(np.linspace(80.8, 75.7, 5), abs=1e-2)


def test_the_value_after_a_gap_moves_it():
    values = sea([100])
    warmer = values + 1.0 * (np.arange(240) == 101)
    plain, moved = (musim.fill(table(each))["value"][100] for each in (values, warmer))
    assert 0.3 < moved - plain < 0.8


def test_observations_and_their_flags_come_back_unchanged():
    rows = table(sea([5, 6, 239])).assign(name="", unit="°C", flag="")[COLUMNS]
    rows.loc[[4, 5], "flag"] = ["missing_days", "incomplete"]
    result = musim.fill(rows.drop(index=6))
    assert result["period"].tolist() == rows["period"][:239].tolist()
    assert result["flag"][3:8].tolist() == ["", "missing_days", "incomplete;filled", "filled", ""]
    assert result["value"].drop([5, 6]).tolist() == rows["value"].dropna().tolist()
    assert result["lo95"].dropna().index.tolist() == [5, 6]


def test_thirty_months_and_scattered_values_keep_the_season():
    truth = 28.5 + 1.5 * np.cos(2 * np.pi * np.arange(100) / 12) + 0.25 * red_noise(100, 0.6)
    kept = np.isin(np.arange(100), [*range(30), 41, 47, 60, 66, 67, 85, 99])
    result, truth = filled_rows(musim.fill(table(np.where(kept, truth, np.nan)))), truth[~kept]
    assert len(result) == 63
    assert np.sqrt(np.mean((result["value"] - truth) ** 2)) < 0.45
    assert ((result["lo95"] < truth) & (truth < result["hi95"])).mean() > 0.85
    assert (result["hi95"] - result["lo95"]).max() < 2


def test_daily_values_follow_the_year_through_a_long_gap():
    cycle = 31 + 2 * np.sin(2 * np.pi * np.arange(1100) / 365.25)
    values = cycle + 0.5 * red_noise(1100, 0.5)
    values[400:520] = np.nan
    assert filled_rows(musim.fill(table(values, "temp_max", "2020-01-01")))["value"].to_numpy() == pytest.approx(
        cycle[400:520], abs=0.7
    )


@pytest.mark.parametrize("model", ["auto", "arima", "arima(lambda=auto)"])
@pytest.mark.parametrize(("variable", "top"), [("rainfall", 1000), ("humidity", 100)])
def test_limits_are_ordered_and_within_bounds(model, variable, top):
    values = np.clip(monsoon(96) - 70, 0 if variable == "rainfall" else 1, top)
    values[[18, 24, 30, 31, 60]] = np.nan
    limits = filled_rows(musim.fill(table(values, variable), model))[LIMITS].to_numpy()
    assert limits.shape == (5, 5)
    assert 0 <= limits.min() <= limits.max() <= top
    assert (np.diff(limits) >= 0).all()


@pytest.mark.parametrize(("variable", "value"), [("sst", 29.0), ("rainfall", 0.0)])
def test_a_flat_line_is_filled_with_its_value(variable, value):
    result = musim.fill(table(np.r_[[value] * 20, np.nan, [value] * 20], variable))
    assert result.loc[20, LIMITS].tolist() == pytest.approx([value] * 5)


def test_a_series_that_is_too_short_keeps_its_gaps_and_stops_no_other():
    rows = pd.concat([table([28, np.nan, 29], station="new"), table(sea([9]), station="old")])
    with pytest.warns(musim.MusimWarning, match="new sst: too short"):
        result = musim.fill(rows)
    assert result.query("flag != ''")[["station", "flag"]].to_numpy().tolist() == [
        ["new", "missing"],
        ["old", "filled"],
    ]


def test_a_season_that_was_never_observed_is_not_invented():
    values = monsoon(96)
    values[np.isin(np.arange(96) % 12, [5, 6, 7]) | (np.arange(96) == 25)] = np.nan
    with pytest.warns(musim.MusimWarning, match=r"24 gap.*left empty.*never observed"):
        result = musim.fill(table(values, "fish_landings"))
    assert filled_rows(result).index.tolist() == [25]
    assert result.loc[5:7, "flag"].tolist() == ["missing"] * 3 and result.loc[5:7, LIMITS].isna().all(axis=None)


def test_one_month_that_was_never_observed_is_bridged_with_a_warning():
    with pytest.warns(musim.MusimWarning, match="never observed, and are estimated"):
        result = musim.fill(table(sea([4, 16, 28])[:36]))
    assert filled_rows(result).index.tolist() == [4, 16, 28]


def test_a_held_value_is_estimated_unless_it_is_kept():
    values = sea()
    true, values[100] = values[100], values[100] / 10
    with pytest.warns(musim.MusimWarning, match="held"):
        row = musim.fill(table(values)).loc[100]
    assert row["flag"].endswith("held;filled") and row["lo95"] < true < row["hi95"]
    assert musim.fill(table(values), keep_suspect=True)["value"][100] == values[100]


def test_a_model_that_looks_one_way_is_refused():
    with pytest.raises(musim.SettingError, match="Use auto, arima"):
        musim.fill(table(sea([9])), "hw-add")


@pytest.mark.filterwarnings("ignore:.*flagged as filled")
def test_filled_values_are_never_taken_for_observations():
    rows = table(sea([100, 101, 235]))
    result = musim.fill(rows)
    pd.testing.assert_frame_equal(musim.fill(result), result)
    pd.testing.assert_frame_equal(musim.forecast(result, model="arima"), musim.forecast(rows, model="arima"))


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["csv", "xlsx", "json", "parquet"])
def test_the_commands_file_reads_back_without_its_filled_values(musim_command, tmp_path, ending):
    rows = table(sea([30, 31])[:60]).dropna()
    rows.to_csv(tmp_path / "sea.csv", index=False)
    done = musim_command("fill", "sea.csv", "--out", f"filled.{ending}")
    assert (done.returncode, done.stderr.splitlines()[-1]) == (0, "Filled 2 of 2 missing periods.")
    with pytest.warns(musim.MusimWarning, match="filled"):
        again = musim.read(tmp_path / f"filled.{ending}").dropna(subset="value")
    assert again[["variable", "period"]].to_numpy().tolist() == rows[["variable", "period"]].to_numpy().tolist()
