"""Readings at intervals under a day, on simulated loggers."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from musim.errors import InputError
from musim.quality.monthly import to_daily, to_monthly
from musim.settings.files import MonthRules
from musim.variables import Variables
from tests.musim.readers.files import days, reading


def log(step="10min", count=4, first="2023-02-01", seed=0):
    """Showers of a few readings, and a temperature with a daily cycle."""
    times = pd.date_range(first, pd.Timestamp(first) + pd.Timedelta(days=count), freq=step, inclusive="left")
    random = np.random.default_rng(seed)
    wet = np.convolve(random.random(len(times)) < 2 * count / len(times), np.ones(4), "same") > 0
    heat = 27 - 4 * np.cos(2 * np.pi * (times.hour - 2) / 24) + random.normal(0, 0.3, len(times))
    return pd.DataFrame({"CH": wet * random.integers(1, 30, len(times)) / 2, "Suhu": np.round(heat, 1)}, index=times)


def as_count(table, reset_hour=0):
    return table.assign(CH=table["CH"].groupby((table.index - pd.Timedelta(hours=reset_hour)).date).cumsum())


def text(table):
    return table.to_csv(index_label="Waktu", date_format="%Y-%m-%d %H:%M:%S")


def joined(*contents, to=to_daily, rules=None, **options):
    """{variable: {period: value}} of files that arrive in that order."""
    raw = [reading(each, **options).observations.assign(arrival=number) for number, each in enumerate(contents)]
    table = to(pd.concat(raw), Variables(), rules or MonthRules())[0].dropna(subset="value")
    return {name: dict(zip(own["period"], own["value"], strict=True)) for name, own in table.groupby("variable")}


def by_day(values, how):
    return pytest.approx(values.groupby(values.index.strftime("%Y-%m-%d")).agg(how).to_dict())


@pytest.mark.parametrize("step", ["1min", "10min", "1h"])
def test_readings_become_a_days_total_mean_and_extremes(step):
    table = log(step)
    found = joined(text(table))
    assert found["rainfall"] == by_day(table["CH"], "sum")
    for name, how in (("temp_mean", "mean"), ("temp_max", "max"), ("temp_min", "min")):
        assert found[name] == by_day(table["Suhu"], how)


def test_a_mean_is_that_of_the_hourly_means():
    table = log()[["Suhu"]]
    table = table[(table.index.minute == 0) | table.index.hour.isin(range(9, 17))]
    assert joined(text(table))["temp_mean"] == by_day(table["Suhu"].resample("h").mean(), "mean")


@pytest.mark.parametrize(
    ("step", "kept", "has_mean"), [("1h", 18, True), ("1h", 17, False), ("3h", 6, True), ("3h", 5, False)]
)
def test_a_mean_needs_three_quarters_of_its_day(step, kept, has_mean):
    table = log(step)[["Suhu"]]
    table = table.drop(table.loc["2023-02-02"].index[kept:])
    assert ("2023-02-02" in joined(text(table))["temp_mean"]) == has_mean


def test_a_logger_that_sleeps_at_night_gives_no_mean_and_says_why():
    content = text(log().between_time("06:00", "18:00")[["Suhu"]])
    assert joined(content) == {}
    assert "sleeps at night" in reading(content).notes[0]


def test_a_total_with_a_few_readings_missing_is_kept_unless_strict():
    table = log()[["CH"]]
    content = text(table.drop(table.index[150:155]).drop(table.index[300:340]))
    assert list(joined(content)["rainfall"]) == ["2023-02-01", "2023-02-02", "2023-02-04"]
    assert list(joined(content, rules=MonthRules(strict=True))["rainfall"]) == ["2023-02-01", "2023-02-04"]


@pytest.mark.parametrize(("step", "reset_hour"), [("10min", 0), ("10min", 7), ("1h", 0), ("1h", 7)])
def test_a_running_count_is_told_from_the_data(step, reset_hour):
    table = log(step, 20)
    table.iloc[0, 0] = 0
    assert joined(text(as_count(table, reset_hour)))["rainfall"] == by_day(table["CH"], "sum")


def test_a_counts_glitches_and_restarts_add_no_rain():
    count = pd.Series(np.nan, pd.date_range("2023-02-01", periods=144 * 5, freq="10min"), name="CH")
    count[count.index.time == count.index[0].time()] = 0
    steps = {"01 09:00": 6, "01 12:00": 0, "01 12:10": 6, "02 09:00": 4, "02 12:00": 300, "02 12:10": 4}
    steps |= {"03 09:00": 8, "03 12:00": 0, "03 15:00": 2, "04 09:00": 1}
    for time, value in steps.items():
        count[f"2023-02-{time}"] = value
    assert list(joined(text(count.ffill()))["rainfall"].values()) == [6, 4, 10, 1, 0]


def test_rain_that_could_be_either_is_asked_about():
    table = log("1h", 2)[["CH"]] * 0
    table.iloc[10:13, 0] = [1, 2, 2]
    with pytest.raises(InputError, match="--rain interval"):
        reading(text(table))
    assert [joined(text(table), rain=kind)["rainfall"]["2023-02-01"] for kind in ("interval", "running")] == [5, 2]


def test_the_last_hours_rain_on_every_row_is_refused():
    with pytest.raises(InputError, match="whole hour before"):
        reading(text(log()[["CH"]].rolling(6, min_periods=1).sum()))


def test_a_days_total_on_each_of_its_rows_counts_once():
    table = log("1h", 6)[["CH"]].assign(CH=np.repeat([5, 5, 2, 9, 0, 4.0], 24))
    assert list(joined(text(table))["rainfall"].values()) == [5, 5, 2, 9, 0, 4]


def test_a_rate_is_multiplied_by_the_interval():
    table = log("30min", 2)[["CH"]]
    found = joined(text(table.rename(columns={"CH": "Rain (mm/h)"})))
    assert found["rainfall"] == by_day(table["CH"] / 2, "sum")


@pytest.mark.slow
@settings(max_examples=12, deadline=None, derandomize=True)
@given(cut=st.integers(200, 470), overlap=st.sampled_from([0, 1, 30]), is_count=st.booleans(), backwards=st.booleans())
def test_a_month_split_at_any_reading_is_completed_by_the_second_file(cut, overlap, is_count, backwards):
    table = log("1h", 28, seed=cut)
    table.iloc[0, 0] = 0
    written = as_count(table, 7) if is_count else table
    parts = [text(written[: cut + overlap]), text(written[cut:])]
    assert joined(parts[0], to=to_monthly) == {}
    found = joined(*(parts[::-1] if backwards else parts), to=to_monthly)
    assert found["rainfall"] == {"2023-02": pytest.approx(table["CH"].sum())}
    assert found["temp_mean"] == {"2023-02": pytest.approx(table["Suhu"].mean())}


def test_only_the_days_at_a_files_ends_are_kept_as_readings():
    raw = reading(text(log(count=10)[["CH"]])).observations
    assert raw["resolution"].value_counts().to_dict() == {"reading": 2 * 144, "day": 8}


def test_a_month_has_ended_though_the_logger_was_off_on_its_last_day():
    table = log("1h", 31)[["Suhu"]]
    table = table.drop(table.loc["2023-02-28"].index)
    assert joined(text(table), to=to_monthly)["temp_mean"] == {
        "2023-02": pytest.approx(table["Suhu"][:"2023-02"].mean())
    }


@pytest.mark.parametrize(
    "columns",
    [
        lambda t: {"Tanggal": t.strftime("%d/%m/%Y"), "Jam": t.strftime("%H.%M")},
        lambda t: {"Date": t.strftime("%m/%d/%Y"), "Time": t.strftime("%I:%M %p")},
        lambda t: {"Year": t.year, "Month": t.month, "Day": t.day, "Hour": t.hour, "Minute": t.minute},
        lambda t: {"Tanggal": t.date, "Jam": t.hour * 100 + t.minute},
        lambda t: {"Waktu": np.round((t - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1), 8)},
        lambda t: {"timestamp": t.strftime("%Y%m%d%H%M")},
        lambda t: {"time": t.tz_localize("Asia/Jakarta").astype(str)},
    ],
)
def test_the_ways_to_write_a_time(columns):
    table = log("30min", 3, "2023-02-13")
    content = pd.DataFrame({**columns(table.index), "CH": table["CH"].to_numpy()}).to_csv(index=False)
    assert joined(content)["rainfall"] == by_day(table["CH"], "sum")


def test_days_are_counted_in_the_zone_that_is_asked_for():
    table = log("1h")[["CH"]]
    utc = table.shift(-8, freq="h")
    stated = utc.to_csv(index_label="time", date_format="%Y-%m-%dT%H:%M:%SZ")
    assert joined(stated, time_zone="WITA")["rainfall"] == by_day(table["CH"], "sum")
    assert joined(text(utc), time_zone="WITA", written_in="UTC")["rainfall"] == by_day(table["CH"], "sum")
    assert "--time-zone" in reading(stated).notes[0]


@pytest.mark.parametrize(
    "heading",
    ["X{}".format, "{:02d}:00".format, lambda hour: hour + 1, lambda hour: f"{(hour + 7) % 24}-{(hour + 8) % 24}"],
)
def test_columns_of_hours_are_readings_and_no_stations(heading):
    table = log("1h")
    rows = [
        [day, *own, sum(own)]
        for day, own in zip(days("2023-02-01", 4), table["CH"].to_numpy().reshape(4, 24), strict=True)
    ]
    content = [["Tanggal", *map(heading, range(24)), "Jumlah"], *rows]
    assert set(reading(content, variable="rainfall").observations["station"]) == {"S"}
    assert joined(content, variable="rainfall")["rainfall"] == by_day(table["CH"], "sum")


def test_three_visits_to_a_staff_gauge_give_a_mean_only_on_request():
    content = [["Tanggal", "TMA pagi", "TMA siang", "TMA sore"], *([day, 1, 2, 6] for day in days("2023-02-01", 5))]
    assert "--resolution day" in reading(content, unit="m").notes[0]
    assert set(joined(content, unit="m", resolution="day")["water_level"].values()) == {3}


def test_a_bmkg_aws_download():
    table = log()
    table.iloc[0, 0] = 0
    columns = {"id_record": "STA1 " + table.index.astype(str), "ID Station": "STA1", "Date Time": table.index}
    columns |= {
        "RR": as_count(table, 7)["CH"],
        "WS MAX": 9,
        "TT AIR MAX": table["Suhu"] + 1,
        "TT AIR AVG": table["Suhu"],
    }
    download = pd.DataFrame({**columns, "TT SOIL MIN": 20, "WL": None})
    download.iloc[200, 3:7] = 0  # the logger restarts
    found = joined(download.to_csv(sep="\t", index=False) + "select * from tb_data\n", name="Download.xls")
    heat = table["Suhu"].drop(table.index[200])
    assert found["rainfall"] == by_day(table["CH"], "sum")
    assert found["temp_mean"] == by_day(heat.resample("h").mean(), "mean")
    assert found["temp_max"] == by_day(heat + 1, "max")


def test_two_readings_around_midnight_are_not_two_days():
    table = log(count=2)[["Suhu"]]
    parts = table.iloc[:143], table.iloc[143:145], table.iloc[145:]
    assert joined(*map(text, parts))["temp_mean"] == pytest.approx(by_day(table["Suhu"], "mean"))


def test_a_levels_spike_is_left_out_but_a_flood_is_not():
    level = pd.DataFrame({"TMA (m)": 2.0}, index=log(count=2).index)
    level.iloc[30], level.iloc[150:186] = 655.35, 10
    assert joined(text(level)) == {"water_level": {"2023-02-01": 2, "2023-02-02": 4}}
    assert "655.35 at 2023-02-01 05:00" in reading(text(level)).notes[0]
