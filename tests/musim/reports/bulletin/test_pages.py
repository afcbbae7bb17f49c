"""What is written, read without a browser."""

import html
import json
import re
from dataclasses import fields, replace

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from musim.columns.alerts import ALERTS
from musim.reports.bulletin import network, write_bulletin
from musim.reports.bulletin.front import MOST_ALERTS
from musim.reports.bulletin.payload import literal
from tests.musim.reports.bulletin.simulated import emptied, simulate


def tables_of(publication):
    return [field.name for field in fields(publication) if isinstance(getattr(publication, field.name), pd.DataFrame)]


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def words(markup):
    return " ".join(html.unescape(re.sub(r"<[^>]*>", " ", markup)).split())


@pytest.fixture
def front(tmp_path):
    """The markup that a reader without scripts sees, in English, by section."""

    def write(publication):
        write_bulletin(replace(publication, language="en"), tmp_path)
        page = (tmp_path / "index.html").read_text(encoding="utf-8").split("<template")[0]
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


def test_it_opens_in_the_publications_language(publication, bulletin, front):
    assert '<html lang="id">' in (bulletin / "index.html").read_text(encoding="utf-8")
    sections = front(publication)
    assert list(sections) == ["glance", "attention", "outlook", "accuracy", "silent"]
    assert "4 open alerts 1 critical" in words(sections["glance"])


def test_each_table_may_be_empty_and_so_may_all(publication, front):
    for name in tables_of(publication):
        assert "nan" not in words(" ".join(front(emptied(publication, name)).values())).split()
    sections = front(emptied(publication, *tables_of(publication)))
    assert "No forecasts yet" in sections["outlook"]
    assert "No forecast has been checked" in sections["accuracy"]


def test_months_that_have_passed_are_not_passed_off_as_the_next_three(publication, front):
    assert "already passed" not in front(publication)["outlook"]
    late = replace(publication, created=publication.created.replace(year=2025, month=1))
    assert "already passed" in front(late)["outlook"]
    assert "already passed" not in front(replace(late, settings={"as_of": "2024-10-10"}))["outlook"]


def test_a_hindcast_is_labelled(publication, front):
    assert "here is a hindcast" not in front(publication)["outlook"]
    forecasts = publication.forecasts.copy()
    forecasts.loc[forecasts.eval("station == 'S0008' and variable == 'rainfall'"), "kind"] = "hindcast"
    shown = words(front(replace(publication, forecasts=forecasts))["outlook"])
    assert "1 forecast here is a hindcast" in shown
    assert re.findall(r"(Pos \d+) hindcast", shown) == ["Pos 0008"]


def test_the_glance_names_a_lean_only_if_most_stations_share_it(publication, front):
    assert "Differs from place to place" in front(publication)["glance"]
    dry = publication.outlooks.assign(p_below=0.5, p_near=0.3, p_above=0.2)
    glance = front(replace(publication, outlooks=dry))["glance"]
    assert "Leaning drier than usual Rainfall, at 29 of 29 stations" in words(glance)


@pytest.mark.parametrize(
    ("chances", "lean"),
    [
        ((0.39, 0.31, 0.3), "No clear lean"),
        ((0.3, 0.3, 0.4), "Leaning warmer than usual"),
        ((0.25, 0.5, 0.25), "Near usual"),
        ((0.45, 0.1, 0.45), "No clear lean"),
        ((float("nan"),) * 3, "No clear lean"),
    ],
)
def test_a_lean_needs_one_third_to_have_a_chance_of_40_percent(front, chances, lean):
    one = simulate(stations=1)
    outlooks = one.outlooks.assign(**dict(zip(("p_below", "p_near", "p_above"), chances, strict=True)))
    assert f"Mean temperature {lean} at 1 station." in words(front(replace(one, outlooks=outlooks))["outlook"])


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


def test_nothing_after_the_origin_is_shown(publication, bulletin, tmp_path):
    later = publication.observations.query("period == '2024-04'").assign(period="2024-10", value=7777.0)
    write_bulletin(replace(publication, observations=pd.concat([publication.observations, later])), tmp_path)
    assert contents(tmp_path) == contents(bulletin)


def test_the_number_of_files_is_bounded(monkeypatch, tmp_path):
    monkeypatch.setattr(network, "MOST_FILES", 3)
    write_bulletin(simulate(stations=150, years=1), tmp_path)
    scripts = [path.read_text(encoding="utf-8") for path in (tmp_path / "stations").iterdir()]
    assert len(scripts) == 3
    assert sorted(re.findall(r'"station":"S(\d+)"', "".join(scripts))) == [f"{number:04d}" for number in range(150)]


def test_users_text_stays_text(publication, front):
    marked = replace(publication, title="<b>Balai</b>", credits=("<b>BMKG</b>",))
    page = " ".join(front(marked).values())
    assert "&lt;b&gt;Tomo&lt;/b&gt;" in page and "&lt;i&gt;hujan" in page
    assert not re.search("<b>|<i>|<script", page)


@given(st.text() | st.sampled_from(["</script>", "<!--", "\u2028"]))
def test_no_text_can_end_a_script(text):
    script = str(literal([text]))
    assert script.isascii() and "<" not in script
    assert json.loads(script) == [text]
