import json
from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError

from musim.errors import InputError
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


def told_of_the_one_that_is_over(*channels):
    return outbox(*channels, rows=[alert("over", severity="critical")])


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
    channel = changed(HOOK, **routing)
    message = payload(outbox(channel, rows=NEWS, earlier=told_of_the_one_that_is_over(channel)))
    assert [entry["id"] for entry in message["alerts"]] == ids.split()


def test_what_is_in_the_outbox_is_not_told_again_even_if_it_was_cut_or_is_still_waiting():
    small = changed(HOOK, max_size=3000)
    earlier = outbox(small, rows=many(50))
    assert outbox(small, CHAT, rows=many(50), earlier=earlier, run=2)["channel"].tolist() == ["chat"]


def test_messages_from_before_the_told_column_count_and_the_fault_that_they_missed_is_told():
    suspect = alert("value", kind="suspect_value", details="")
    released = outbox(HOOK, rows=[suspect, alert("late", station="123")]).assign(told="", state="sent")
    shift = alert("shift", kind="level_shift", severity="critical", related="value", details="")
    message = payload(
        outbox(HOOK, rows=[suspect, alert("late", station="123"), shift], earlier=released, language="en")
    )
    assert [(entry["id"], entry["change"], entry["earlier"]) for entry in message["alerts"]] == [
        ("shift", "graver", ["value"])
    ]
    assert Message(**message).as_text(lambda _: True).startswith("Now Critical: ")
    assert Message(**message).as_text(lambda _: True).endswith("(shift, follows value)")


@pytest.mark.parametrize(("size", "changes"), [(0.7, ["graver"]), (2.0, [])])
def test_a_small_step_that_such_a_message_called_critical_is_told_again_when_it_is(size, changes):
    def shift(size):
        numbers = {"size": size, "observed": 27 + size, "expected": 27, "mae": size, "mae_before": 0.3}
        details = json.dumps({**numbers, "months": 9, "neighbours": 0, "direction": 1, "since": "2023-10"})
        return [alert("shift", kind="level_shift", variable="temp_mean", severity="critical", details=details)]

    released = outbox(HOOK, rows=shift(size)).assign(told="", state="sent")
    messages = outbox(HOOK, rows=shift(3.0), earlier=released)["payload"]
    assert [entry["change"] for message in messages for entry in json.loads(message)["alerts"]] == changes


def test_a_channel_may_name_a_variable_by_its_label():
    message = payload(outbox(changed(HOOK, variables=["Curah hujan"]), rows=NEWS))
    assert [entry["id"] for entry in message["alerts"]] == ["file", "late"]


def test_a_failure_s_cause_is_in_the_channel_s_language_and_survives_a_cut():
    cause = InputError.of("store", "common.disk_full").text
    message = Message(**payload(compose_failure(cause, [HOOK], title="Balai", today=date(2024, 7, 5))))
    for limit in range(30, len(message.text) + 1):
        text = message.as_text(lambda text, limit=limit: len(text) <= limit)
        assert text.startswith("store: disk penuh.") and message.text.startswith(text.removesuffix("..."))


def test_a_channel_with_nothing_to_hear_gets_nothing():
    assert outbox(changed(HOOK, kinds=["level_shift"]), CHAT, rows=NEWS)["channel"].tolist() == ["chat"]
    assert outbox(HOOK, rows=[]).empty
    assert outbox(rows=NEWS).empty


def test_the_channels_language_goes_before_the_projects():
    assert (
        payload(outbox(HOOK, rows=NEWS, earlier=told_of_the_one_that_is_over(HOOK)))["subject"]
        == "Balai Uji, Juni 2024: 3 peringatan baru, 1 peringatan berakhir"
    )
    assert payload(outbox(HOOK, language="en"))["subject"] == "Balai Uji, June 2024: 1 new alert"
    assert "Januari 2024" in payload(outbox(changed(HOOK, language="id"), language="en"))["alerts"][0]["message"]


def test_the_same_news_has_the_same_id_and_other_news_another():
    assert outbox(HOOK, rows=NEWS).equals(outbox(HOOK, rows=NEWS[::-1]))
    resolved = [alert("a1", station="123", state="resolved", resolved="2024-06")]
    others = [
        {},
        {"origin": "2024-07"},
        {"run": 2},
        {"title": "Balai Lain"},
        {"rows": resolved, "earlier": outbox(HOOK, CHAT)},
    ]
    ids = [id for changes in others for id in outbox(HOOK, CHAT, **changes)["id"]]
    assert len(set(ids)) == 10


def test_a_failure_is_told_once_a_day_to_the_channels_that_want_it():
    def failure(text, day):
        return compose_failure(text, [HOOK, changed(MAIL, failures=False)], title="Balai", today=date(2024, 7, day))

    assert payload(failure("The disk is full.", 5))["subject"] == "Balai: proses tanggal 2024-07-05 gagal"
    assert payload(failure("The disk is full.", 5))["text"].startswith("The disk is full.")
    assert len({payload(failure(text, day))["id"] for text, day in [("a", 5), ("a", 5), ("a", 6), ("b", 5)]}) == 3


def test_a_webhooks_payload_keeps_within_its_limit_and_counts_what_it_left_out():
    small = changed(HOOK, max_size=3000)
    [text] = outbox(small, rows=many(50))["payload"]
    message = json.loads(text)
    assert 2300 < len(text.encode()) <= 3000
    assert (message["alerts"][0]["id"], len(message["alerts"]) + message["omitted"]) == ("z", 50)
    [text] = compose_failure("é" * 9000, [small], title="Balai", today=date(2024, 7, 5))["payload"]
    assert 2970 < len(text.encode()) <= 3000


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
