import json

from musim.columns.outbox import OUTBOX
from musim.settings.channels import Channel
from musim.variables import Variables
from tasks.notify import compose
from tests.musim.reports.feeds.samples import ORIGIN, PLACES, alert, alerts

HOOK = Channel(name="hook", kind="webhook", url_env="HOOK_URL", secret_env="HOOK_KEY")
CHAT = Channel(name="chat", url_env="CHAT_URL")
MAIL = Channel(name="mail", url_env="MAIL_URL")


def changed(channel, **changes):
    return Channel(**{**channel.model_dump(), **changes})


def outbox(*channels, rows=None, earlier=None, **changes):
    facts = {"origin": ORIGIN, "title": "Balai Uji", "variables": Variables(), "stations": PLACES, **changes}
    return compose(
        alerts(*([alert("a1", station="123")] if rows is None else rows)),
        OUTBOX.empty() if earlier is None else earlier,
        channels,
        **facts,
    )


def payload(rows):
    [text] = rows["payload"]
    return json.loads(text)


def many(count):
    return [*(alert(f"w{number:04d}", station="123") for number in range(count - 1)), alert("z", severity="critical")]
