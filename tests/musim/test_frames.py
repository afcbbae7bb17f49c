"""DataFrames come in by the same way as files. The values are simulated."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import musim
from musim.splitting import as_observations, split_series

MONTHS = pd.date_range("2010-01-01", periods=120, freq="MS")


def rain(seed=0):
    return np.round(np.random.default_rng(seed).gamma(12, (220 + 120 * np.cos(MONTHS.month * np.pi / 6)) / 12), 1)


def tidy(values, dates=MONTHS, **others):
    return pd.DataFrame({"station": "A", "variable": "rainfall", "date": dates, "value": values, **others})


FORMS = {
    "Jakarta midnights in UTC": lambda v: tidy(v, MONTHS.tz_localize("Asia/Jakarta").tz_convert("UTC")),
    "Jakarta midnights": lambda v: tidy(v, MONTHS.tz_localize("Asia/Jakarta")),
    "month ends": lambda v: tidy(v, MONTHS + pd.offsets.MonthEnd(0)),
    "another name": lambda v: tidy(v, variable="Rainfall"),
    "inches": lambda v: tidy(v / 25.4, unit="inch"),
    "a time index": lambda v: pd.DataFrame({"rainfall": v}, MONTHS),
    "a Series": lambda v: pd.Series(v, MONTHS, name="Curah hujan"),
    "a Series of periods": lambda v: pd.Series(v, MONTHS.to_period(), name="rainfall"),
    "by year and month": lambda v: pd.Series(v, MONTHS, name="rainfall").groupby([MONTHS.year, MONTHS.month]).sum(),
    "two levels": lambda v: tidy(v).set_index(["station", "date"])["value"].rename("rainfall"),
}


@pytest.mark.filterwarnings("ignore:.*midnights written in UTC")
@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_what_pandas_users_have(form):
    (series,) = split_series(form(rain()))
    assert (series.variable.name, series.variable.aggregation, str(series.origin)) == ("rainfall", "sum", "2019-12")
    assert series.values == pytest.approx(rain())


def test_wide_and_nixtla_frames_need_no_variable_but_take_one():
    wide = pd.DataFrame({"Hulu": rain() / 10, "Hilir": rain(1) / 10}, MONTHS)
    long = wide.rename_axis("ds").reset_index().melt("ds", var_name="unique_id", value_name="y")
    for table in (wide, long):
        assert [each.place for each in split_series(table)] == ["Hilir value", "Hulu value"]
        assert split_series(table, variable="rainfall", unit="cm")[1].values == pytest.approx(rain())


def test_each_station_may_stamp_its_months_in_its_own_way():
    found = split_series(pd.concat([tidy(rain()), tidy(rain(), MONTHS + pd.offsets.MonthEnd(0), station="B")]))
    assert [(each.frequency, each.observed) for each in found] == [("month", 120)] * 2


def test_hourly_rain_is_summed():
    hours = pd.date_range("2023-01-01", "2023-02-28 23:00", freq="h")
    (series,) = split_series(tidy(np.where(hours.hour == 15, 2.0, 0), hours))
    assert series.values.tolist() == [62, 56]


def test_a_declared_variable_keeps_its_rule():
    (series,) = split_series(tidy(rain(), variable="rain_days"), declare=["rain_days:sum:days"])
    assert (series.variable.aggregation, series.variable.unit) == ("sum", "days")


def test_a_slip_is_held_with_a_warning_and_a_note_unless_it_is_kept():
    values = rain()
    values[-1] *= 12
    with pytest.warns(musim.MusimWarning, match="A rainfall: held"):
        (series,) = split_series(tidy(values))
    assert (np.isnan(series.values[-1]), str(series.origin)) == (True, "2019-12")
    assert "--keep-suspect" in series.notes[0]
    assert split_series(tidy(values), keep_suspect=True)[0].values[-1] == values[-1]


def test_what_follows_the_origin_cannot_confirm_a_doubtful_value():
    values = np.round(27 + np.random.default_rng(0).normal(0, 0.2, 120) + 5 * (np.arange(120) >= 110), 2)
    table = musim.read(tidy(values, variable="temp_mean"))
    assert split_series(table)[0].values[110] == values[110]
    with pytest.warns(musim.MusimWarning, match="held"):
        assert np.isnan(split_series(table, origin="2019-03")[0].values[110])


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::musim.MusimWarning")
@settings(max_examples=20, deadline=None, derandomize=True)
@given(
    form=st.sampled_from(list(FORMS)), seed=st.integers(0, 99), odd=st.sampled_from([np.nan, -5, 0, 8888, 9999, 5000])
)
def test_a_frame_and_its_saved_file_agree_and_the_result_passes_unchanged(form, seed, odd, tmp_path_factory):
    values = rain(seed)
    values[seed] = odd
    frame, path = FORMS[form](values), tmp_path_factory.mktemp("saved") / "series.csv"
    frame.to_csv(path)
    table = musim.read(path)
    pd.testing.assert_frame_equal(as_observations(frame), table)
    pd.testing.assert_frame_equal(as_observations(table), table)


def test_columns_of_variables_by_stations_and_an_index_of_years():
    long = pd.concat([tidy(rain(), station=96745), tidy(rain(1), station="Bogor")]).rename(columns={"value": "CH"})
    wide = long.pivot(index="date", columns="station", values=["CH"])
    for table in (wide, wide.swaplevel(axis="columns")):
        first, second = split_series(table)
        assert (first.place, second.place) == ("96745 rainfall", "Bogor rainfall")
        assert second.values == pytest.approx(rain(1))
    assert musim.read(pd.Series([1800, 2100], [2010, 2011], name="rainfall"))["period"].tolist() == ["2010", "2011"]


def test_a_mistyped_heading_is_warned_of():
    with pytest.warns(musim.MusimWarning, match="no column is headed 'X2'"):
        musim.read(pd.DataFrame({"CH": rain(), "X1": 27}, MONTHS), columns={"X2": "temp_mean"})
