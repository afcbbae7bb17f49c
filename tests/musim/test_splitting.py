import numpy as np
import pandas as pd
import pytest
from pytest import approx

from musim.errors import InputError, MusimWarning, SettingError
from musim.seasons import autocorrelations, decompose, season_from_acf
from musim.splitting import split_series
from tests.musim.models.samples import elnino, monsoon


def table(periods, values=None, column="period", **others):
    values = np.arange(1.0, len(periods) + 1) if values is None else values
    return pd.DataFrame({"station": "007", "variable": "rainfall", column: periods, "value": values, **others})


@pytest.mark.parametrize(
    ("periods", "column", "start", "season"),
    [
        (["2020-01", "2020-02", "2020-04"], "month", "2020-01", 12),
        (pd.PeriodIndex(["2020-01", "2020-02", "2020-04"], freq="M"), "period", "2020-01", 12),
        (pd.to_datetime(["2020-01-31", "2020-02-29", "2020-04-30"]), "date", "2020-01", 12),
        (["2020-02-28", "2020-02-29", "2020-03-02"], "date", "2020-02-28", 1),
        ([1960, 1961, 1963], "period", "1960", 1),
    ],
)
def test_rows_in_any_order_are_aligned_to_the_calendar(periods, column, start, season):
    (series,) = split_series(table(periods, column=column)[::-1])
    assert (series.station, str(series.start), series.season) == ("007", start, season)
    assert series.values == approx([1, 2, np.nan, 3], nan_ok=True)


def test_each_station_is_its_own_series_with_its_own_origin():
    rows = pd.concat([table(["2020-01", "2020-02"], name="Ambon"), table(["2020-05"], station="7")])
    assert [(s.station, s.name, str(s.origin)) for s in split_series(rows)] == [
        ("007", "Ambon", "2020-02"),
        ("7", "", "2020-05"),
    ]


@pytest.mark.filterwarnings("error")
def test_nothing_after_the_origin_is_looked_at():
    (series,) = split_series(table(["2020-01", "2020-04"], [5, -1]), origin="2020-03")
    assert series.values == approx([5, np.nan, np.nan], nan_ok=True)


def test_a_series_that_starts_after_the_origin_is_named_and_left_out():
    with pytest.warns(MusimWarning, match="007 rainfall.*up to 2019-01"):
        assert split_series(table(["2020-01"]), origin="2019-01") == []


@pytest.mark.parametrize(
    ("periods", "values", "message"),
    [
        (["2020-01", "2020-02", "2020-03"], [1, -5, 3], "-5 in 2020-02"),
        (["2020-01", "2020-02", "2020-02", "2020-03"], [1, 2, 9, 3], "2020-02 has different values in row 2, 3"),
    ],
)
def test_a_doubtful_value_becomes_a_gap_with_a_warning(periods, values, message):
    with pytest.warns(MusimWarning, match=message):
        (series,) = split_series(table(periods, values))
    assert series.values == approx([1, np.nan, 3], nan_ok=True)


def test_filled_values_are_not_observations():
    (series,) = split_series(table(["2020-01", "2020-02", "2020-03"], flag=["outlier", "x;filled", None]))
    assert series.values == approx([1, np.nan, 3], nan_ok=True)


@pytest.mark.parametrize(
    ("rows", "options", "error", "message"),
    [
        (table(["2020-01"]).drop(columns="value"), {}, InputError, "no one value column"),
        (table(["2020-01"], ["much"]), {}, InputError, "'much' is not a number"),
        (table(["2020-13"]), {}, InputError, "no such date as 2020-13"),
        (table(["2020-01", None]), {}, InputError, "row 2: '' is not a date"),
        (table(["2020-01", "2020-02"]), {"frequency": "day"}, InputError, "by month give none by day"),
        (table(["2020-01", "2020-02"], unit=["mm", "kg"]), {}, InputError, "cannot convert to mm"),
        (table(["2020-01"]), {"origin": "2020"}, SettingError, "like 2024-03"),
        (table(["2020-01"]), {"season": 0}, SettingError, "not a season length"),
        ("rain.csv", {}, InputError, "musim.read"),
    ],
)
def test_a_wrong_table_is_refused_with_its_cause(rows, options, error, message):
    with pytest.raises(error, match=message):
        split_series(rows, **options)


def test_acf_and_decomposition_match_r():
    assert autocorrelations(elnino().values, 12)[[1, 6, 12]] == approx([0.8697641379, -0.6295854581, 0.7090268456])
    assert decompose(elnino().values, 12)[1][:3] == approx([1.313411915, 2.781964547, 3.170911915])


@pytest.mark.parametrize(("length", "frequency", "count"), [(12, "month", 120), (6, "month", 60), (7, "day", 200)])
def test_the_season_is_read_from_the_acf_through_a_trend_and_gaps(length, frequency, count):
    time, random = np.arange(count), np.random.default_rng(2)
    values = np.sin(2 * np.pi * time / length) + 0.05 * time + random.normal(0, 0.5, count)
    values[random.random(count) < 0.15] = np.nan
    assert season_from_acf(values, frequency) == length


def test_a_noisy_yearly_cycle_of_days_is_read_as_a_year():
    values = np.sin(2 * np.pi * np.arange(1826) / 365.25) + np.random.default_rng(0).normal(0, 1, 1826)
    assert season_from_acf(values, "day") == 365


def test_noise_seldom_has_a_season_and_a_flat_line_never():
    found = [season_from_acf(np.random.default_rng(seed).normal(size=120), "month") for seed in range(100)]
    assert found.count(1) >= 90
    assert season_from_acf(np.full(36, 29.1), "month") == 1


def test_a_table_can_ask_for_the_season_from_the_acf():
    months = pd.period_range("2010-01", periods=60, freq="M")
    assert split_series(table(months, monsoon(120)[::2]), season="acf")[0].season == 6
