import numpy as np
import pandas as pd
import pytest

from musim.guidance import as_forecasts
from musim.variables import Variables
from tests.musim.forecasting.helpers import table
from tests.musim.guidance.helpers import guidance_rows

# January is 100 in 2001, 200 in 2002 and 300 in 2003; each later month has 1 more.
CHECKED = table(np.add.outer([100.0, 200, 300], np.arange(12)).ravel()).assign(usable=True)


def given(*parts, checked=CHECKED):
    return as_forecasts(pd.concat(parts), checked, Variables())


def test_a_rate_counts_the_days_of_its_months():
    months, seasons = given(
        guidance_rows([10, 10], ["2003-01", "2004-01"], per_day=True),
        guidance_rows([10], ["2003-08"], lead=2, per_day=True, months=3),
    )
    assert months["mean"].tolist() == [280, 290]
    assert seasons[["first_period", "last_period", "lead"]].values.tolist() == [["2003-10", "2003-12", 2]]
    assert seasons["mean"].item() == pytest.approx(920)


def test_an_anomaly_is_added_to_the_normal_known_at_its_origin():
    months, _ = given(guidance_rows([5, 5, -500, 5], ["2001-12", "2002-12", "2003-12", "2000-12"], anomaly=True))
    assert months[["origin", "mean", "climatology"]].values.tolist() == [
        ["2001-12", 105, 100],
        ["2002-12", 155, 150],
        ["2003-12", 0, 200],
    ]
    np.testing.assert_array_equal(months["scale"], [np.nan, 100, 100])


def test_a_held_value_is_no_part_of_the_normal():
    checked = CHECKED.assign(usable=CHECKED["period"] != "2002-01")
    assert given(guidance_rows([1], ["2003-12"]), checked=checked)[0]["climatology"].item() == 200


@pytest.mark.parametrize(("variable", "outlook"), [("rainfall", 60), ("temp_mean", 20)])
def test_three_single_months_make_an_outlook_even_for_a_station_with_no_record(variable, outlook):
    parts = [guidance_rows([10 * lead], ["2003-12"], lead, station="new", variable=variable) for lead in (1, 2, 3, 5)]
    months, seasons = given(*(part.assign(kind="hindcast") for part in parts))
    assert len(months) == 4
    assert seasons[["model", "lead", "mean", "kind"]].values.tolist() == [["guidance:model", 1, outlook, "hindcast"]]


def test_no_guidance_gives_empty_tables():
    assert [len(rows) for rows in given(guidance_rows([], []))] == [0, 0]
