import base64
import hashlib
import hmac
import json
import logging
import time
from email.utils import formatdate

import pandas as pd
import pytest
import requests
from apprise import AppriseAsset, NotifyFormat
from apprise.plugins.custom_json import NotifyJSON
from apprise.plugins.whatsapp import NotifyWhatsApp
from standardwebhooks import Webhook, WebhookVerificationError

from musim.translations.text import loads, say
from tasks.notify import send_messages, try_channels, webhook
from tests.tasks.notify.samples import CHAT, HOOK, MAIL, changed, many, outbox
from tests.tasks.notify.servers import SECRET, closed_port, mail_url


def outcome(rows):
    [(state, attempts, error)] = rows[["state", "attempts", "error"]].to_numpy().tolist()
    return state, attempts, error


def send(channel, **changes):
    return send_messages(outbox(channel, **changes), [channel])


def test_the_signature_matches_the_standard_webhooks_example():
    secret, id = "whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", "msg_p5jXN8AQM9LWM0D4loKWxJek"
    expected = "v1,g0hM9SsE+OTPJTGt/tmIKtSyZlE3uFJELVlNIOLJ1OE="
    assert webhook.signature(base64.b64decode(secret[6:]), id, 1614265330, b'{"test": 2432232314}') == expected


def test_a_receiver_can_verify_a_webhook_and_gets_it_once(receiver):
    rows = send_messages(send(HOOK), [HOOK])
    [request] = receiver.requests
    id, timestamp = request.headers["webhook-id"], request.headers["webhook-timestamp"]
    digest = hmac.new(SECRET.encode(), b".".join([id.encode(), timestamp.encode(), request.body]), hashlib.sha256)
    assert "v1," + base64.b64encode(digest.digest()).decode() in request.headers["webhook-signature"].split()
    assert id == json.loads(request.body)["id"] == rows["id"][0]
    assert json.loads(request.body)["alerts"][0]["name"] == "<b>Tomo</b>"
    assert outcome(rows) == ("sent", 1, "")


@pytest.mark.parametrize(
    "secret",
    ["whsec_MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", "MfKQ9r8GKYqrTwjUPD8ILPZIo2LaLaSw", "0f" * 32, "kunci-rahasia-12"],
)
def test_a_receiver_with_the_standard_s_library_takes_a_webhook(receiver, monkeypatch, secret):
    monkeypatch.setenv("HOOK_KEY", secret)
    receiver.verify = lambda headers, body: Webhook(secret).verify(body, dict(headers))
    assert outcome(send(HOOK)) == ("sent", 1, "")
    assert len(receiver.requests) == (2 if "-" in secret else 1)


@pytest.mark.parametrize(("secret", "posts"), [(SECRET, 2), ("kunci-rahasia-1", 1), ("kunci rahasia é", 1)])
def test_a_receiver_that_expects_one_signature_by_the_plain_secret_takes_it_too(receiver, monkeypatch, secret, posts):
    def verify(headers, body):
        signed = f"{headers['webhook-id']}.{headers['webhook-timestamp']}.".encode() + body
        if (
            headers["webhook-signature"]
            != "v1," + base64.b64encode(hmac.digest(secret.encode(), signed, "sha256")).decode()
        ):
            raise WebhookVerificationError

    monkeypatch.setenv("HOOK_KEY", secret)
    receiver.verify = verify
    assert (outcome(send(HOOK)), len(receiver.requests)) == (("sent", 1, ""), posts)
    monkeypatch.setenv("HOOK_KEY", "wrong")
    assert outcome(send(HOOK)) == ("pending", 1, "the receiver answered HTTP 401")


def test_a_whatsapp_template_s_parameter_has_no_line_break(receiver, monkeypatch):
    monkeypatch.setattr(NotifyWhatsApp, "notify_url", f"http://{receiver.address}/whatsapp")
    monkeypatch.setenv("CHAT_URL", "whatsapp://peringatan:abc123@12345678901/6281200000000?:body=1")
    assert outcome(send(CHAT, rows=many(60)))[0] == "sent"
    [parameter] = json.loads(receiver.requests[0].body)["template"]["components"][0]["parameters"]
    text = parameter["text"]
    assert text == " ".join(text.split()) and 600 < len(text) <= 1024
    assert text.startswith("Balai Uji, Juni 2024: 60 peringatan baru | Kritis")


def test_the_channel_s_timeout_outlasts_apprise_s_own_limit(receiver, monkeypatch):
    monkeypatch.setattr(AppriseAsset, "_service_timeout", 0.05)  # 60 s as installed
    receiver.verify = lambda *_: time.sleep(0.5)
    assert outcome(send(CHAT)) == ("sent", 1, "")


def test_why_a_message_waits_can_be_said_in_indonesian(receiver):
    receiver.answers.append(500)
    assert say(loads(send(HOOK)["error_text"][0]), "id") == "penerima menjawab HTTP 500"


def test_429_is_tried_again_when_the_receiver_says(receiver, waits):
    receiver.answers += [(429, {"Retry-After": "7"}), (503, {"Retry-After": formatdate(time.time() + 25)})]
    assert outcome(send(HOOK)) == ("sent", 1, "")
    assert waits[0] == 7
    assert 10 < waits[1] <= 25
    assert len({(request.headers["webhook-id"], request.body) for request in receiver.requests}) == 1


@pytest.mark.parametrize(
    ("channel", "answers", "error"),
    [
        (HOOK, [429] * 3, "the receiver is busy (HTTP 429)"),
        (HOOK, [(429, {"Retry-After": "3600"})], "the receiver is busy (HTTP 429)"),
        (HOOK, [500], "the receiver answered HTTP 500"),
        (HOOK, [(302, {"Location": "/login"})], "the receiver answered HTTP 302"),
        (changed(HOOK, timeout=0.5), ["slow"], "no answer within 0.5 s"),
        (CHAT, [429] * 3, "JSON is busy (HTTP 429)"),
        (CHAT, [403], "JSON answered HTTP 403"),
        (changed(CHAT, timeout=0.5), ["slow"], "JSON did not take the message"),
    ],
)
def test_what_failed_goes_out_on_the_next_run_and_no_secret_is_logged(receiver, caplog, channel, answers, error):
    caplog.set_level(1)
    for name in ("apprise", "urllib3", "urllib3.connectionpool"):
        caplog.set_level(1, name)
    receiver.answers += answers
    first = send(channel)
    second = send_messages(first, [changed(channel, timeout=15)])
    assert outcome(first)[:2] == ("pending", 1)
    assert outcome(first)[2].startswith(error)
    assert outcome(second) == ("sent", 2, "")
    assert [request.answer for request in receiver.requests] == [*answers, 200]
    assert len({request.body for request in receiver.requests}) == 1
    assert SECRET not in caplog.text + first.to_csv()


def test_the_libraries_do_log_the_secret_when_musim_is_not_sending(receiver, caplog):
    caplog.set_level(logging.DEBUG)
    send(HOOK)
    requests.post(f"http://{receiver.address}/{SECRET}", b"x", timeout=5)
    assert SECRET in caplog.text


def test_channels_that_are_down_do_not_stop_the_others(receiver, monkeypatch, caplog, waits):
    caplog.set_level(1)
    channels = [HOOK, MAIL, CHAT]
    with closed_port() as address:
        monkeypatch.setenv("HOOK_URL", f"http://{address}/{SECRET}")
        monkeypatch.setenv("MAIL_URL", mail_url(address))
        rows = send_messages(pd.concat([outbox(*channels), outbox(*channels, run=2)]), channels)
    assert rows["state"].tolist() == ["pending", "pending", "sent"] * 2
    assert len(waits) == 2, "the webhook's backlog is not tried once it is known to be down"
    assert SECRET not in caplog.text + rows.to_csv()


def test_a_message_that_is_turned_down_does_not_block_later_ones(receiver):
    receiver.answers.append(413)
    assert send_messages(pd.concat([outbox(HOOK), outbox(HOOK, run=2)]), [HOOK])["state"].tolist() == [
        "pending",
        "sent",
    ]


@pytest.mark.parametrize(
    ("channel", "variable", "value", "error"),
    [
        (HOOK, "HOOK_URL", "", "the environment variable HOOK_URL is not set"),
        (HOOK, "HOOK_KEY", "", "the environment variable HOOK_KEY is not set"),
        (HOOK, "HOOK_KEY", f"whsec_{SECRET}a", "the secret starts with whsec_ but is not base64"),
        (HOOK, "HOOK_URL", SECRET, "HOOK_URL does not hold an http or https URL"),
        (CHAT, "CHAT_URL", f"nonsense://{SECRET}", "CHAT_URL does not hold a URL that Apprise understands"),
    ],
)
def test_a_wrong_environment_is_named_but_not_quoted(receiver, monkeypatch, caplog, channel, variable, value, error):
    caplog.set_level(1)
    monkeypatch.setenv(variable, value)
    assert outcome(send(channel)) == ("pending", 1, error)
    assert SECRET not in caplog.text


def test_a_message_for_a_removed_channel_is_dropped():
    assert outcome(send_messages(outbox(HOOK), [CHAT]))[0] == "dropped"
    assert send_messages(outbox(), [CHAT]).empty


def test_mail_arrives_after_a_refusal_with_names_as_text(mailbox, caplog):
    caplog.set_level(1, "apprise")
    mailbox.answers.append("451 Try again later")
    first = send(MAIL, title="Balai\nUji")
    assert outcome(first)[0] == "pending"
    assert outcome(send_messages(first, [MAIL])) == ("sent", 2, "")
    [mail] = mailbox.messages
    body = mail.get_body()
    assert mail["subject"] == "Balai Uji, Juni 2024: 1 peringatan baru"
    assert ("<b>Tomo</b>" if body.get_content_type() == "text/plain" else "&lt;b&gt;Tomo") in body.get_content()
    assert SECRET not in caplog.text


def test_a_wrong_mail_password_leaves_the_message_pending(mailbox, monkeypatch):
    monkeypatch.setenv("MAIL_URL", mailbox.url.replace(SECRET, "wrong"))
    assert outcome(send(MAIL))[0] == "pending"
    assert mailbox.messages == []


@pytest.mark.parametrize(
    ("markup", "title_limit", "limit"), [("text", 250, 900), ("html", 0, 4096), ("markdown", 0, 2000), ("text", 0, 160)]
)
def test_a_message_is_one_message_within_the_services_limit(receiver, monkeypatch, markup, title_limit, limit):
    monkeypatch.setattr(NotifyJSON, "body_maxlen", limit)
    monkeypatch.setattr(NotifyJSON, "title_maxlen", title_limit)
    monkeypatch.setattr(NotifyJSON, "notify_format", (NotifyFormat(markup),))
    assert outcome(send(CHAT, rows=many(60)))[0] == "sent"
    [request] = receiver.requests
    text = json.loads(request.body)["message"]
    assert limit * 0.6 < len(text) <= limit
    assert "Kritis" in text
    assert "lainnya" in text
    assert markup == "text" or "<b>Tomo" not in text


def test_a_channel_may_set_a_smaller_limit(receiver):
    send(changed(CHAT, max_size=500), rows=many(60))
    assert 200 < len(json.loads(receiver.requests[0].body)["message"]) <= 500


def test_each_channel_can_be_tried(receiver, mailbox):
    receiver.answers.append(404)
    results = try_channels([HOOK, CHAT, MAIL], "Balai")
    assert results == {"hook": "the receiver answered HTTP 404", "chat": None, "mail": None}
    assert mailbox.messages[0]["subject"] == "Balai: pesan uji"
