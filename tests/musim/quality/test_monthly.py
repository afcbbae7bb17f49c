"""Days to months, and files that disagree."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from musim.columns.observations import RAW
from musim.quality.monthly import to_monthly
from musim.settings.files import FileRule, MonthRules, ReadOptions, options_for
from musim.variables import Variables


def rows(values, variable="rainfall", arrival=1, resolution="day", days=1):
    """`values` by day of April 2023."""
    start = [pd.Timestamp(2023, 4, day) for day in values]
    table = {"station": "A", "variable": variable, "resolution": resolution, "start": start, "days": days}
    return RAW.conform(pd.DataFrame({**table, "value": list(values.values())})).assign(arrival=arrival)


def april(value=1.0, without=()):
    return {day: np.nan if day in without else value for day in range(1, 31)}


def settle(*parts, **rules):
    months, conflicts = to_monthly(pd.concat(parts), Variables(), MonthRules(**rules))
    (month,) = months.itertuples()
    return (None if np.isnan(month.value) else month.value, month.flag), conflicts.iloc[:, 2:].values.tolist()


@pytest.mark.parametrize(
    ("variable", "without", "rules", "expected"),
    [
        ("rainfall", (), {"strict": True}, (30, "")),
        ("rainfall", (3, 30), {}, (28, "missing_days")),
        ("rainfall", (3, 9, 20), {}, (None, "too_few_days")),
        ("rainfall", (3, 9, 20), {"missing_days": 3}, (27, "missing_days")),
        ("rainfall", (3,), {"strict": True}, (None, "too_few_days")),
        ("temp_mean", range(1, 21, 2), {}, (1, "missing_days")),
        ("temp_mean", range(1, 23, 2), {}, (None, "too_few_days")),
        ("temp_mean", range(27, 31), {}, (1, "missing_days")),
        ("temp_mean", range(26, 31), {}, (None, "too_few_days")),
    ],
)
def test_missing_days(variable, without, rules, expected):
    assert settle(rows(april(without=without), variable), **rules)[0] == expected


def test_a_later_file_completes_a_month():
    first = rows(dict.fromkeys(range(1, 30), 1))
    assert settle(first) == ((None, "unfinished"), [])
    assert settle(first, rows({29: 1, 30: 5}, arrival=2)) == ((34, ""), [])


def test_a_corrected_day_wins_but_a_missing_one_does_not():
    assert settle(rows({7: 9, 8: np.nan}, arrival=2), rows(april())) == ((38, "conflict"), [["2023-04-07", 9, 2, 1, 1]])


@pytest.mark.parametrize(("days", "expected"), [(30, ["2023-04", 50, 2, 30, 1]), (29, ["2023-04", 30, 1, 50, 2])])
def test_the_later_month_wins_unless_it_covers_fewer_days(days, expected):
    report = rows({1: 50}, arrival=2, resolution="month", days=days)
    assert settle(rows(april()), report) == ((expected[1], "conflict"), [expected])
    assert settle(rows({1: 30}, resolution="month", days=30), report)[1] == [expected]


def test_a_reports_rounding_is_no_conflict():
    assert settle(rows(april(1.01)), rows({1: 30}, arrival=2, resolution="month", days=30)) == ((30, ""), [])


def test_an_impossible_day_does_not_hide_in_a_mean():
    assert settle(rows(april(27) | {5: 270}, "temp_mean"))[0] == (27, "impossible_day;missing_days")


def test_dasarian_means_are_weighted_by_their_days():
    may = rows({1: 20, 11: 20, 21: 51}, "temp_mean", resolution="dasarian", days=[10, 10, 11])
    assert settle(may.assign(start=may["start"] + pd.DateOffset(months=1)))[0] == (31, "")
    assert settle(rows({1: 20, 21: 5}, resolution="dasarian", days=10))[0] == (None, "too_few_days")


@given(st.lists(st.integers(0, 400), min_size=59, max_size=59), st.randoms())
def test_months_equal_pandas_resampling_in_any_order(tenths, random):
    daily = pd.Series(np.array(tenths) / 10, pd.date_range("1969-01-01", periods=59))
    table = pd.DataFrame(
        {"station": "A", "resolution": "day", "start": daily.index, "value": daily.to_numpy(), "days": 1}
    )
    raw = RAW.conform(
        pd.concat([table.assign(variable="rainfall"), table.assign(variable="sunshine", value=table["value"] / 2)])
    )
    months, _ = to_monthly(
        raw.assign(arrival=1).sample(frac=1, random_state=random.randrange(99)), Variables(), MonthRules()
    )
    assert months["value"].tolist() == pytest.approx([*daily.resample("MS").sum(), *daily.resample("MS").mean() / 2])


def test_later_rules_lie_over_earlier_ones():
    rules = [
        FileRule(match="*.CSV", unit="ton", year=2020),
        FileRule(match="port/**/*.csv", unit="kg"),
        FileRule(match="x/*", sheet="B"),
    ]
    assert options_for("port/a.csv", rules, ReadOptions(station="port")) == ReadOptions(
        station="port", unit="kg", year=2020
    )
