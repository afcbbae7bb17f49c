import re

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import musim
from musim.comparing import make_studies
from musim.errors import ModelError, MusimWarning, SettingError
from musim.models.spec import parse_model
from musim.reports.study.wording import Words, conclusion
from musim.study.backtest import rolling_origins
from musim.study.significance import diebold_mariano
from tests.musim.models.samples import TOMO, as_table, elnino, monsoon, monthly, tomo


def ranked(series, models, **options):
    return musim.compare(as_table(series), models, **options).set_index("model")


def verdict(series, *models, horizon=None):
    (study,) = make_studies([series], [parse_model(text) for text in models], horizon, None)
    return " ".join(conclusion(study, Words("en")))


def test_tomo_shows_the_published_in_sample_errors_beside_the_baselines():
    table = ranked(tomo(), ["ses", "ses(alpha=0.5)", "SES"])
    assert sorted(table.index) == ["climatology", "naive", "ses", "ses(alpha=0.5)"]
    assert table.loc[["ses", "ses(alpha=0.5)"], "in_sample_mse"].tolist() == approx([449.7, 464.07], abs=0.05)
    assert table["rank"].tolist() == [1, 2, 3, 4] and table["rmse"].is_monotonic_increasing


def test_rolling_origins_are_scored_as_by_hand():
    table = ranked(tomo(), "naive", horizon=2)
    pairs = [(known, target) for known in range(6, 11) for target in (known, known + 1) if target < 11]
    naive = np.array([TOMO[target] - TOMO[known - 1] for known, target in pairs])
    mean = np.array([TOMO[target] - np.mean(TOMO[:known]) for known, target in pairs])
    assert table.loc["naive", ["n", "mae", "mse"]].tolist() == approx([9, np.abs(naive).mean(), np.mean(naive**2)])
    assert table.loc["naive", "skill"] == approx(1 - np.sqrt(np.mean(naive**2) / np.mean(mean**2)))


def test_a_holdout_scores_the_last_periods_from_one_origin():
    table = ranked(tomo(), "naive", holdout=3)
    assert table.loc["naive", ["n", "mae"]].tolist() == approx([3, np.mean(TOMO[8:]) - TOMO[7]])


@pytest.mark.parametrize("model", ["hw-add", "hw-mul(lambda=auto)", "hw-add(season=acf)"])
def test_a_backtest_forecast_does_not_change_with_later_values(model):
    rain = monsoon(40)
    first, second = (rolling_origins(monthly(values), 3) for values in (rain, np.r_[rain[:30], 5 * rain[30:]]))
    early = first.lengths <= 30
    before, after = (backtest.forecasts(parse_model(model)) for backtest in (first, second))
    assert np.array_equal(before[early], after[early], equal_nan=True) and (before[~early] != after[~early]).all()


def test_thirty_months_and_scattered_later_values_rank_holt_winters():
    values = elnino().values[:80].copy()
    values[np.setdiff1d(np.arange(30, 80), [35, 41, 60, 79])] = np.nan
    table = ranked(monthly(values, "sst"), ["hw-add", "hw-mul"])
    assert table["rank"].notna().all() and table["n"].nunique() == 1
    assert {35, 41, 60, 79} <= set(rolling_origins(monthly(values, "sst"), 12).targets.ravel())


def test_all_ranks_rest_on_the_same_periods_when_a_model_starts_late():
    series = monthly(monsoon(60))
    late, alone = ranked(series, "hw-add(season=18)"), ranked(series, "naive")
    assert late["n"].nunique() == 1 and late["n"].iloc[0] < alone["n"].iloc[0]


def test_a_model_that_fails_or_cannot_be_tested_is_listed_last_with_its_reason():
    rain = monsoon(25)
    rain[7] = 0
    table = ranked(monthly(rain), ["hw-mul", "hw-add", "ses"])
    assert table.index[-2:].tolist() == ["hw-add", "hw-mul"] and table["rank"].isna().sum() == 2
    assert "not ranked" in table.loc["hw-add", "note"] and table.loc["hw-add", "in_sample_n"] == 13
    assert "Use hw-add" in table.loc["hw-mul", "note"]


def test_a_short_series_does_not_stop_the_others():
    short = as_table(tomo().head(2)).assign(station="New")
    with pytest.warns(MusimWarning, match="New discharge: too short"):
        assert set(musim.compare(pd.concat([short, as_table(tomo())]), "ses")["station"]) == {"Tomo"}
    with pytest.raises(ModelError, match="too short"):
        musim.compare(short)


@pytest.mark.parametrize(
    "options", [{"holdout": 10}, {"holdout": 0}, {"horizon": 121}, {"out": "study.pdf"}, {"model": "sess"}]
)
def test_a_wrong_request_is_refused(options):
    with pytest.raises(SettingError):
        musim.compare(as_table(tomo()), **options)


def test_the_significance_test_matches_r():
    time = np.arange(1, 41)
    gains = (2 * np.sin(time**2)) ** 2 - np.cos(time**2) ** 2
    assert diebold_mariano(gains, 3) == approx(6.298738e-06 / 2, rel=1e-5)


def test_a_held_value_is_out_of_the_ranking_and_named_on_the_page(tmp_path):
    rows = as_table(tomo()).assign(value=np.r_[TOMO[:8], 1062, TOMO[9:]])
    with pytest.warns(MusimWarning, match="held"):
        ranking = musim.compare(rows, "ses", out=tmp_path / "study.html", language="id")
    assert ranking["rmse"].max() < 60 < musim.compare(rows, "ses", keep_suspect=True)["rmse"].min()
    assert "1062 pada 2007" in (tmp_path / "study.html").read_text(encoding="utf-8")


def test_a_real_lead_is_called_real():
    rising = monthly(monsoon(72, noise=0.05) + 5 * np.arange(72))
    assert "Use hw-add" in (text := verdict(rising, "hw-add")) and "that lead is more than noise (p" in text


def test_luck_is_seldom_called_a_real_lead():
    noise = [monthly(np.random.default_rng(seed).normal(28, 1, 40), "sst", season=1) for seed in range(20)]
    verdicts = [verdict(series, "ses", horizon=3) for series in noise]
    assert sum("that lead is more than noise (p" in text for text in verdicts) <= 1
    assert any("could be noise" in text for text in verdicts) and any("Use climatology" in text for text in verdicts)


def test_a_weak_test_never_endorses_climatology_when_it_plainly_loses():
    texts = [verdict(monthly(monsoon(40, seed) * 1.025 ** np.arange(40), "fish_landings"), "ses") for seed in range(8)]
    assert any("too large to choose climatology" in text for text in texts)
    leads = [float(found[1]) for text in texts if (found := re.search(r"is ([0-9.]+)% below.*defensible", text))]
    assert all(lead < 5 for lead in leads)


def test_the_conclusion_admits_what_it_cannot_know():
    assert "too few periods" in verdict(tomo(), "ses", horizon=1)
    assert "later ones are extrapolation" in verdict(monthly(monsoon(36)), "ses", horizon=120)
    assert "nothing to choose" in verdict(monthly([29.0] * 36, "sst"), "ses")
