import numpy as np
import pandas as pd
import pytest
import scoringrules

from musim.columns.forecasts import OUTLOOKS
from musim.columns.outlook_scores import OUTLOOK_SCORES
from musim.variables import Variables
from musim.verification import outlooks
from musim.verification.seasonal_skill import season_totals, seasonal_skill
from tests.musim.climate.records import checked


def test_a_total_needs_all_three_months_and_a_temperature_is_their_mean():
    rain = checked([1, 2, 4, np.nan, 8, 16, 32, 64.0], "2020-01")
    rows = pd.concat([rain, checked([26, 27, 31.0], "2020-09", variable="temp_mean")]).sample(frac=1, random_state=0)
    found = outlooks.three_month_actuals(rows, Variables())
    assert found.set_index("period")["value"].to_dict() == {"2020-03": 7, "2020-07": 56, "2020-08": 112, "2020-11": 28}


def test_every_measure_of_outlooks_worked_by_hand():
    actuals = checked([300.0, 500, 900], "2020-03")[["station", "variable", "period", "value"]]
    given = {"mean": [350.0, 500, 700], "normal": 500.0, "lo80": 310.0, "hi80": 800.0, "lo95": 200.0, "hi95": 850.0}
    given |= {"tercile_low": 400.0, "tercile_high": 600.0, "p_below": [0.6, 0.3, 0.1], "p_above": [0.1, 0.3, 0.7]}
    rows = OUTLOOKS.conform(actuals.assign(last_period=actuals["period"], lead=1, model="auto", **given))
    scores = outlooks.score_outlooks(rows.assign(kind="issued"), actuals)
    found = outlooks.outlook_accuracy(outlooks.outlook_totals(scores)).iloc[0]
    chances = np.array([[0.6, 0.3, 0.1], [0.3, 0.4, 0.3], [0.1, 0.2, 0.7]])
    own, third = (scoringrules.rps_score(np.eye(3), p, onehot=True).sum() for p in (chances, np.full((3, 3), 1 / 3)))
    expected = [3, (42_500 / 3) ** 0.5, 1 - (42_500 / 200_000) ** 0.5, 1 / 3, 2 / 3, 1 - own / third]
    assert found[["n", "rmse", "skill", "cover80", "cover95", "rpss"]].tolist() == pytest.approx(expected)


def test_skill_is_against_climatology_s_own_outlook_where_that_is_stored():
    actuals = checked([300.0], "2020-03")[["station", "variable", "period", "value"]]
    rows = pd.concat([actuals] * 2).assign(last_period="2020-03", lead=1, normal=900.0)
    rows = OUTLOOKS.conform(rows.assign(model=["auto", "climatology"], role=["", "reference"], mean=[310.0, 340]))
    scores = outlooks.score_outlooks(rows.assign(kind="issued"), actuals)
    assert scores["published"].tolist() == [True, False]
    assert outlooks.outlook_accuracy(outlooks.outlook_totals(scores))["skill"].tolist() == [0.75, 0]


def scored(station, skill_by_month, years, seed=0):
    """Simulated scores whose errors are climatology's times 1 - skill, by the month in which the outlook starts."""
    random, firsts = np.random.default_rng(seed), np.arange(12 * years)
    skill = np.array([skill_by_month.get(first % 12 + 1, 0.0) for first in firsts])
    signal, noise = random.normal(0, [np.sqrt(1 - (1 - skill) ** 2), 1 - skill])
    periods = (pd.Period("2000-03", "M") + firsts).astype(str)
    rows = pd.DataFrame({"station": station, "period": periods, "actual": signal + noise, "mean": signal})
    fixed = {"variable": "rainfall", "model": "auto", "kind": "hindcast", "lead": 1, "published": True}
    return OUTLOOK_SCORES.conform(rows.assign(climatology=0.0, inside80=1.0, **fixed))


def skill_of(scores, longitudes, in_doubt=()):
    stations = pd.DataFrame({"station": list(longitudes), "latitude": -6.0, "longitude": list(longitudes.values())})
    found = seasonal_skill(season_totals(scores), stations, stations.assign(variable="rainfall"), in_doubt)
    return found.set_index(["month", "station"])


def test_a_region_reveals_the_season_of_skill_that_three_years_of_one_station_hide():
    dry_season = dict.fromkeys(range(6, 11), 0.2)
    places = {str(number): 106 + number / 20 for number in range(40)}
    found = skill_of(pd.concat(scored(name, dry_season, 3, int(name)) for name in places), places | {"new": 107.0})
    august, january = found.loc[8].drop(["", "new"]), found.loc[1].drop(["", "new"])
    assert (august["skill"] - 0.2).abs().mean() < (august["own_skill"] - 0.2).abs().mean() / 2
    assert august["skill"].min() > 0.05 > january["skill"].abs().max()
    assert found.loc[(8, "new"), ["n", "skill"]].tolist() == pytest.approx([0, 0.2], abs=0.04)
    assert found.loc[(8, ""), ["n", "years", "skill"]].tolist() == pytest.approx([360, 3, 0.2], abs=0.04)
    assert 9 < found.loc[(8, ""), "evidence"] < 40


def test_a_far_region_lends_little_and_a_lone_station_keeps_its_own_skill():
    south, north = (scored(name, dict.fromkeys(range(1, 13), skill), 30) for name, skill in (("S", 0.3), ("N", 0.0)))
    found = skill_of(pd.concat([south, north]), {"S": 130.0, "N": 96.0, "by S": 130.1}).loc[5]
    assert found.loc["by S", "skill"] == pytest.approx(found.loc["S", "own_skill"], abs=0.01)
    alone = skill_of(south, {"S": np.nan}).loc[(5, "S")]
    errors = south[south["period"].str[5:].isin(["06", "07", "08"])]
    expected = 1 - np.sqrt(((errors["actual"] - errors["mean"]) ** 2).sum() / (errors["actual"] ** 2).sum())
    assert alone[["n", "skill", "region_series"]].tolist() == pytest.approx([90, expected, 0])


def test_a_series_in_doubt_lifts_nobody_s_skill():
    sound, leaking = scored("A", {}, 3), scored("B", dict.fromkeys(range(1, 13), 0.7), 3)
    found = skill_of(pd.concat([sound, leaking]), {"A": 106.0, "B": 106.1}, {("B", "rainfall")})
    assert found["skill"].tolist() == pytest.approx([0] * 36)


def test_reliability_sets_true_probabilities_on_the_diagonal_and_overconfident_ones_off_it():
    random = np.random.default_rng(0)
    chances = random.dirichlet([3, 3, 3], 6000)
    rows = scored("A", {}, 500).assign(p_below=chances[:, 0], p_above=chances[:, 2])

    def largest_gap(tercile):
        points = outlooks.reliability(outlooks.reliability_totals(rows.assign(tercile=tercile)))
        assert points["n"].sum() == 18_000
        return points.query("n > 300").eval("frequency - probability").abs().max()

    assert largest_gap((random.random((6000, 1)) > chances.cumsum(axis=1)).sum(axis=1)) < 0.09  # 3 standard errors
    assert largest_gap(random.integers(0, 3, 6000)) > 0.2
