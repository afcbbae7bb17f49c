"""The files of the report, and the operator's page, read without a browser."""

import html
import json
import re
from dataclasses import fields, replace
from datetime import UTC, date, datetime

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from musim.columns.alerts import ALERTS
from musim.reports.bulletin import network, write_all, write_bulletin
from musim.reports.bulletin.attention import Attention
from musim.reports.bulletin.edition import Edition
from musim.reports.bulletin.pages import MOST_ALERTS, operator_page
from musim.reports.bulletin.payload import literal
from musim.reports.bulletin.upkeep import Upkeep
from tests.musim.reports.bulletin.simulated import emptied, province, simulate


def tables_of(publication):
    return [field.name for field in fields(publication) if isinstance(getattr(publication, field.name), pd.DataFrame)]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


@pytest.fixture
def front():
    """The operator's page as a reader without scripts sees it, in English, by section."""

    def write(publication):
        edition = Edition(replace(publication, language="en"))
        page = operator_page(edition, Attention(edition.network)).split("<template")[0]
        glance = re.search(r'<nav class="glance".*?</nav>', page, re.S)[0]
        return {"glance": glance, **dict(re.findall(r'<section id="(\w+)">(.*?)</section>', page, re.S))}

    return write


def alerts(*rows):
    plain = {
        "kind": "stale",
        "severity": "warning",
        "state": "open",
        "opened": "2024-05",
        "related": "",
        "resolved": "",
    }
    marks = {"acknowledged": False, "muted": False, "hindcast": False}
    return ALERTS.conform(pd.DataFrame([{**plain, **marks, "message": f"[{row['id']}]", **row} for row in rows]))


def test_the_same_publication_gives_the_same_bytes_whatever_the_order_of_its_rows(publication, bulletin, tmp_path):
    shuffled = {name: getattr(publication, name).sample(frac=1, random_state=1) for name in tables_of(publication)}
    written = write_bulletin(replace(publication, **shuffled), tmp_path)
    assert contents(tmp_path) == contents(bulletin)
    assert {path.relative_to(tmp_path) for path in written} == set(contents(tmp_path))


@pytest.mark.slow
def test_the_stations_pages_have_every_model_when_only_the_published_are_in_memory(publication, bulletin, tmp_path):
    batches = {"forecasts": lambda: (own for _, own in publication.forecasts.groupby("station"))}
    write_bulletin(replace(publication, forecasts=publication.published, long_tables=batches), tmp_path)
    assert contents(tmp_path) == contents(bulletin)


def test_the_public_page_has_no_alert_and_no_command_and_the_operators_has_both(publication, bulletin, front):
    public = (bulletin / "index.html").read_text(encoding="utf-8")
    assert '<html lang="id">' in public
    assert not re.search(
        r"musim (alerts|backfill|withdraw)|\.csv|\.xlsx|operator\.html|class=\"alert", public.split("<script>")[0]
    )
    sections = front(publication)
    assert list(sections) == ["glance", "attention", "held", "silent", "missing", "arrivals", "hints"]
    assert "musim alerts accept" in sections["attention"]


@pytest.mark.slow
def test_each_table_may_be_empty(tmp_path):
    publication = province()
    for name in tables_of(publication):
        if len(getattr(publication, name)):
            write_bulletin(emptied(publication, name), tmp_path)
            pages = (page.read_text(encoding="utf-8").split("<script>")[0] for page in tmp_path.glob("*.html"))
            assert "nan" not in words(" ".join(pages)).split()


def test_all_tables_may_be_empty(publication, tmp_path):
    written = write_all(emptied(publication, *tables_of(publication)), tmp_path, ["report", "maps", "docx"])
    assert sorted(path.name for path in written) == ["bulletin.docx", "charts.js", "index.html", "operator.html"]
    page = (tmp_path / "report" / "index.html").read_text(encoding="utf-8")
    assert "No forecasts yet." in page and "No forecast has been checked" in page


def test_a_held_value_is_listed_with_its_reason_and_its_release(publication, front):
    sections = front(publication)
    assert "1 held value" in words(sections["glance"])
    shown = words(sections["held"])
    assert "Pos 0015 , September 2024: rainfall 2,210 mm perhaps in the wrong unit" in shown
    assert "S0015,rainfall,2024-09,accept" in shown


def test_the_chart_of_what_is_missing_has_each_stations_months_and_the_worst_first(publication, front):
    rows = re.findall(r'<tr><th scope="row">(.*?)</th>(.*?)</tr>', front(publication)["missing"])
    states = {words(name): re.findall(r'class="(\w+)"', cells) for name, cells in rows}
    assert next(iter(states)) == "Pos 0011" and len(states) == 30
    assert states["Pos 0011"][-6:] == ["whole", *["absent"] * 5]
    assert states["Pos 0014"] == ["before"] * 19 + ["whole"] * 5
    assert (states["Pos 0012"][-1], states["Pos 0015"][-1]) == ("partial", "held")  # an impossible and a held rain


def test_a_closed_station_is_neither_late_nor_charted(publication, front):
    closed = publication.stations.assign(closed=np.where(publication.stations["station"] == "S0011", "2024-04", ""))
    sections = front(replace(publication, stations=closed))
    assert "29 of 29 stations reported" in words(sections["glance"])
    assert "Pos 0011" not in sections["silent"] + sections["missing"]


def test_arrivals_come_newest_first_on_the_projects_own_day(publication, front):
    first = publication.arrivals
    late = first.assign(
        number=2, file="<b>.csv", time="2024-10-05T20:00:00+00:00", state="withdrawn", added=0, changed=7
    )
    changed = replace(publication, arrivals=pd.concat([first, late]), settings={"timezone": "Asia/Jakarta"})
    assert "<b>.csv No. 2 · 6 October 2024 · withdrawn – 7 – – inbox/simulated.csv" in words(front(changed)["arrivals"])


def test_the_page_is_dated_on_the_projects_own_day(publication):
    # A run at six in the morning in Jakarta is still on the day before in UTC.
    early = replace(publication, created=datetime(2024, 10, 4, 23, tzinfo=UTC), settings={"timezone": "Asia/Jakarta"})
    assert Upkeep(Edition(early)).made_on == date(2024, 10, 5)


def test_alerts_come_gravest_first_with_their_followers_folded_under_them(publication, front):
    table = alerts(
        {"id": "seen", "severity": "critical", "acknowledged": True},
        {"id": "old"},
        {"id": "follower", "related": "grave"},
        {"id": "new", "opened": "2024-09", "hindcast": True},
        {"id": "grave", "severity": "critical"},
        {"id": "orphan", "related": "over", "severity": "info"},
        {"id": "over", "state": "resolved", "resolved": "2024-09"},
        {"id": "long over", "state": "resolved", "resolved": "2024-08"},
        {"id": "backfilled", "state": "resolved", "resolved": "2024-09", "hindcast": True},
        {"id": "muted", "muted": True},
    )
    sections = front(replace(publication, alerts=table))
    shown = words(sections["attention"])
    assert re.findall(r"\[(.*?)\]", shown) == ["grave", "follower", "new", "old", "orphan", "seen", "over", "muted"]
    assert "1 related alert" in shown
    assert "[new] Raised in September 2024 Found by a backfill (hindcast)" in shown
    assert "5 open alerts 2 critical 1 new this month" in words(sections["glance"])


def test_a_flood_of_alerts_is_counted_but_not_all_listed(publication, front):
    shown = front(replace(publication, alerts=alerts(*({"id": str(number)} for number in range(500)))))["attention"]
    assert shown.count("<article") == 3 + MOST_ALERTS
    assert f"And {497 - MOST_ALERTS} more" in shown


def test_stations_that_have_not_reported_are_told_from_those_that_lack_one_variable(publication, front):
    rows = publication.observations.query(
        "station != 'S0020' and not (station == 'S0021' and period > '2024-07')"
    ).copy()
    rows.loc[rows.eval("station == 'S0022' and variable == 'rainfall' and period == '2024-09'"), "value"] = None
    sections = front(replace(publication, observations=rows))
    assert [words(item) for item in re.findall(r"<li>(.*?)</li>", sections["silent"], re.S)] == [
        "Pos 0021 S0021 Last value: July 2024",
        "Pos 0011 S0011 Last value: April 2024",
        "Pos 0020 S0020 No monthly value yet",
        "Pos 0022 S0022 Missing: Rainfall (last August 2024)",
    ]
    assert "27 of 30 stations reported September 2024 1 only in part" in words(sections["glance"])


@pytest.mark.slow
def test_nothing_after_the_origin_is_shown(publication, bulletin, tmp_path):
    later = publication.observations.query("period == '2024-04'").assign(period="2024-10", value=7777.0)
    write_bulletin(replace(publication, observations=pd.concat([publication.observations, later])), tmp_path)
    assert contents(tmp_path) == contents(bulletin)


@pytest.mark.slow
def test_the_number_of_files_is_bounded(monkeypatch, tmp_path):
    monkeypatch.setattr(network, "MOST_FILES", 3)
    write_bulletin(simulate(stations=150, years=1), tmp_path)
    scripts = [path.read_text(encoding="utf-8") for path in (tmp_path / "stations").iterdir()]
    assert len(scripts) == 3
    assert sorted(re.findall(r'"station":"S(\d+)"', "".join(scripts))) == [f"{number:04d}" for number in range(150)]


def test_users_text_stays_text(publication, bulletin):
    for name in ("index.html", "operator.html"):
        page = (bulletin / name).read_text(encoding="utf-8")
        assert "&lt;b&gt;Tomo&lt;/b&gt;" in page and "<b>Tomo" not in page and "<i>hujan" not in page
        assert page.count("<script") == 1


@given(st.text() | st.sampled_from(["</script>", "<!--", "\u2028"]))
def test_no_text_can_end_a_script(text):
    script = str(literal([text]))
    assert script.isascii() and "<" not in script
    assert json.loads(script) == [text]
