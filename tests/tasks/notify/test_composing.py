import json
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from musim.settings.channels import Channel
from tasks.notify import compose_failure
from tasks.notify.message import Message
from tests.musim.reports.feeds.samples import alert
from tests.tasks.notify.samples import CHAT, HOOK, MAIL, changed, many, outbox, payload

NEWS = [
    alert("over", state="resolved", resolved="2024-06", severity="critical"),
    alert("note", severity="info", station="123", variable="temp_mean", kind="outlook", details=""),
    alert("late"),
    alert("file", severity="critical", kind="refused_file", station="", variable="", details='{"reason": "no dates"}'),
]


@pytest.mark.parametrize(
    ("routing", "ids"),
    [
        ({}, "file late note over"),
        ({"min_severity": "warning"}, "file late over"),
        ({"min_severity": "critical", "resolved": False}, "file"),
        ({"kinds": ["stale", "outlook"]}, "late note over"),
        ({"stations": ["123"]}, "file note"),
        ({"variables": ["rainfall"]}, "file late over"),
    ],
)
def test_a_channel_gets_one_message_of_its_alerts_the_most_urgent_first(routing, ids):
    assert [entry["id"] for entry in payload(outbox(changed(HOOK, **routing), rows=NEWS))["alerts"]] == ids.split()


def test_a_channel_with_nothing_to_hear_gets_nothing():
    assert outbox(changed(HOOK, kinds=["level_shift"]), CHAT, rows=NEWS)["channel"].tolist() == ["chat"]
    assert outbox(HOOK, rows=[]).empty
    assert outbox(rows=NEWS).empty


def test_the_channels_language_goes_before_the_projects():
    assert payload(outbox(HOOK, rows=NEWS))["subject"] == "Balai Uji, Juni 2024: 3 peringatan baru, 1 selesai"
    assert payload(outbox(HOOK, language="en"))["subject"] == "Balai Uji, June 2024: 1 new alert"
    assert "Januari 2024" in payload(outbox(changed(HOOK, language="id"), language="en"))["alerts"][0]["message"]


def test_the_same_news_has_the_same_id_and_other_news_another():
    assert outbox(HOOK, rows=NEWS).equals(outbox(HOOK, rows=NEWS[::-1]))
    resolved = [alert("a1", station="123", state="resolved", resolved="2024-06")]
    others = [{}, {"origin": "2024-07"}, {"run": 2}, {"title": "Balai Lain"}, {"rows": resolved}]
    ids = [id for changes in others for id in outbox(HOOK, CHAT, **changes)["id"]]
    assert len(set(ids)) == 10


def test_a_failure_is_told_once_a_day_to_the_channels_that_want_it():
    def failure(text, day):
        return compose_failure(text, [HOOK, changed(MAIL, failures=False)], title="Balai", today=date(2024, 7, day))

    assert payload(failure("The disk is full.", 5))["subject"] == "Balai: proses tanggal 2024-07-05 gagal"
    assert payload(failure("The disk is full.", 5))["text"].endswith("The disk is full.")
    assert len({payload(failure(text, day))["id"] for text, day in [("a", 5), ("a", 5), ("a", 6), ("b", 5)]}) == 3


def test_a_webhooks_payload_keeps_within_its_limit_and_counts_what_it_left_out():
    small = changed(HOOK, max_size=3000)
    [text] = outbox(small, rows=many(50))["payload"]
    message = json.loads(text)
    assert 2300 < len(text.encode()) <= 3000
    assert (message["alerts"][0]["id"], len(message["alerts"]) + message["omitted"]) == ("z", 50)
    [text] = compose_failure("é" * 9000, [small], title="Balai", today=date(2024, 7, 5))["payload"]
    assert 2990 < len(text.encode()) <= 3000


@given(lengths=st.lists(st.integers(1, 300), min_size=1, max_size=12), limit=st.integers(60, 1500))
def test_a_text_fits_its_limit_and_accounts_for_every_alert(lengths, limit):
    entries = [{"id": "a", "state": "open", "severity": "warning", "message": "x" * length} for length in lengths]
    text = Message("m", "alerts", "P", "en", "S", alerts=entries).as_text(lambda text: len(text) <= limit)
    more = int(text.rpartition("+")[2].split()[0]) if "+" in text else 0
    assert len(text) <= limit
    assert text.startswith("Warning: x")
    assert text.count("Warning") + more == len(lengths)


@pytest.mark.parametrize(
    "settings",
    [
        {"url_env": "tgram://123:Hush9/456"},
        {"url_env": "URL", "url": "tgram://123:Hush9/456"},
        {"url_env": "URL", "kind": "webhook", "secret_env": "whsec_Hush9"},
        {"url_env": "URL", "kind": "webhook"},
        {"url_env": "URL", "kinds": ["drift"]},
        {"url_env": "URL", "stations": [123]},
    ],
)
def test_a_wrong_channel_is_refused_without_quoting_it(settings):
    with pytest.raises(ValidationError) as refusal:
        Channel(name="a", **settings)
    assert "Hush9" not in str(refusal.value)
