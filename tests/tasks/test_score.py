"""The score stage on a real store, with forecasts written by hand so that every error is known."""

import numpy as np
import pandas as pd
import pytest

from musim.columns.forecasts import FORECASTS, OUTLOOKS, QUANTILES
from musim.periods import add_months
from musim.variables import Variables
from storage import queries, tables
from storage.accuracy import read_accuracy, read_outlook_accuracy
from storage.archives import archive_totals
from storage.store import Store
from storage.writer import writing
from tasks.context.stage_results import NOTHING_REFITTED, Refitted
from tasks.score import update_scores
from tests.musim.climate.records import checked

NOW = "2021-12"


def rain(held=(), last=NOW):
    """100 mm in every month since 2015."""
    rows = checked(np.full(84, 100.0), "2015-01", held=held)
    return rows[rows["period"] <= last]


def forecast(store, origin, mean, observed, kind="hindcast", leads=(1, 2, 3), station="A"):
    """Stage and score a revision whose every month is `mean`, against a normal of 140."""
    series = {"station": station, "variable": "rainfall", "origin": origin, "model": "auto"}
    rows = pd.DataFrame({"lead": leads, "period": [add_months(origin, lead) for lead in leads]}).assign(**series)
    months = FORECASTS.conform(
        rows.assign(published=True, normal_years=5, mean=mean, climatology=140.0, **spread(mean))
    )
    total = rows[:1].assign(last_period=add_months(origin, 3), mean=3 * mean, normal=420.0, **spread(3 * mean))
    revises = origin in store.counts(tables.FORECASTS, "origin")
    store.add(tables.REVISIONS, pd.DataFrame([series]).assign(kind=kind, checksum=str(mean)))
    store.add(tables.FORECASTS, months.assign(kind=kind))
    store.add(tables.OUTLOOKS, OUTLOOKS.conform(total).assign(kind=kind))
    commit(store, observed, Refitted(1, origin, frozenset(months["period"]), revises))


def spread(mean):
    return {name: mean + 100 * (level - 0.5) for name, level in QUANTILES.items()}


def commit(store, observed, refitted=NOTHING_REFITTED):
    update_scores(store, observed, Variables(), refitted)
    archive_totals(store, NOW)
    changed = store.has_changes
    store.commit()
    return changed


def counts(store):
    """How many scores stand in each of the accuracy tables."""
    months, outlooks = read_accuracy(store, NOW), read_outlook_accuracy(store)
    tables = (months.by_series.whole(), months.classes, months.class_table, outlooks.whole, outlooks.season_totals)
    return [int(table["n"].sum()) for table in tables]


@pytest.fixture
def store(tmp_path):
    with writing(tmp_path) as writer:
        yield writer


def test_an_outlook_is_scored_once_its_third_month_is_in_and_the_kinds_stay_apart(store):
    forecast(store, "2021-09", 110.0, rain(last="2021-09"), "issued")
    commit(store, rain(last="2021-11"))
    assert counts(store) == [2, 2, 2, 0, 0]
    forecast(store, "2021-08", 120.0, rain())
    found = read_outlook_accuracy(store).whole.set_index("kind")[["n", "rmse", "skill", "cover80"]]
    assert found.T.to_dict("list") == {"hindcast": [1, 60, 0.5, 0], "issued": [1, 30, 0.75, 1]}
    assert not commit(store, rain())


@pytest.mark.parametrize("origin", ["2021-06", pytest.param("2016-06", marks=pytest.mark.slow)])
def test_scores_follow_a_hold_a_release_and_a_withdrawal_also_once_they_are_archived(store, origin):
    forecast(store, origin, 110.0, rain())
    for observed, expected in (
        (rain(held=[add_months(origin, 1)]), [2, 2, 2, 0, 0]),
        (rain(), [3, 3, 3, 1, 1]),
        (rain()[:0], [0, 0, 0, 0, 0]),
    ):
        commit(store, observed)
        assert counts(store) == expected


def test_a_revision_replaces_all_the_scores_of_the_one_before(store):
    forecast(store, "2021-06", 110.0, rain())
    forecast(store, "2021-06", 105.0, rain(), leads=(1,))
    assert read_accuracy(store, NOW).by_series.whole()[["lead", "mae"]].to_numpy().tolist() == [[1, 5]]


@pytest.mark.slow
def test_archived_years_are_not_read_again_and_add_up_with_the_rest(store, monkeypatch):
    for origin in ("2016-06", "2017-06", "2021-06"):
        forecast(store, origin, 110.0, rain())
    read, months_read = Store.read, set()

    def spy(self, stored, *only, **where):
        if stored in (tables.SCORES, tables.OUTLOOK_SCORES):
            months_read.update(where["period"])
        return read(self, stored, *only, **where)

    monkeypatch.setattr(Store, "read", spy)
    assert not commit(store, rain())
    assert counts(store) == [9, 9, 9, 3, 3]
    assert min(months_read) == "2021-07"
    assert read_accuracy(store, NOW).classes["period"].nunique() == 9


@pytest.mark.slow
def test_outlooks_from_before_they_were_scored_are_caught_up_with(store, monkeypatch):
    with monkeypatch.context() as earlier:
        add = store.add
        new_tables = (tables.OUTLOOK_SCORES, tables.OUTLOOKS_SCORED, tables.ARCHIVED)
        earlier.setattr(store, "add", lambda stored, rows: stored in new_tables or add(stored, rows))
        forecast(store, "2016-06", 110.0, rain())
    commit(store, rain())
    assert counts(store) == [3, 3, 3, 1, 1]


@pytest.mark.slow
def test_scores_outlive_forecasts_that_were_given_up_until_their_actual_changes(store):
    forecast(store, "2021-06", 110.0, rain())
    for lost in (tables.REVISIONS, tables.FORECASTS, tables.OUTLOOKS, tables.SCORED, tables.OUTLOOKS_SCORED):
        store.replace(lost, lost.table.empty())
    commit(store, rain())
    assert counts(store) == [3, 3, 3, 1, 1]
    commit(store, rain(held=["2021-08"]))
    assert counts(store) == [2, 2, 2, 0, 0]


def test_a_track_record_follows_its_station_to_the_id_that_an_alias_gives_it(store):
    both = pd.concat([rain(), rain().assign(station="Curug")])
    for station, origin, mean in (("Curug", "2021-05", 130.0), ("Curug", "2021-06", 190.0), ("A", "2021-06", 110.0)):
        forecast(store, origin, mean, both, leads=(1,), station=station)
    store.replace(tables.STATION_LIST, pd.DataFrame({"station": ["A"], "aliases": "Curug"}))
    commit(store, rain())
    assert read_accuracy(store, NOW).by_series.whole()[["station", "n", "mae"]].to_numpy().tolist() == [["A", 2, 20]]
    assert queries.track_record(store)[["station", "mean"]].to_numpy().tolist() == [["A", 130], ["A", 110]]


def test_an_archive_that_has_lost_rows_is_not_believed(store):
    forecast(store, "2016-06", 110.0, rain())
    store.replace(tables.CLASS_COUNTS, tables.CLASS_COUNTS.table.empty())
    assert counts(store) == [3, 3, 3, 1, 1]
