"""Mail, Telegram, Slack, Teams and the other services that Apprise knows."""

import re
from typing import Any

from musim.settings.channels import Channel
from musim.translations.text import Text
from tasks.context.secrecy import from_environment, withheld_logs
from tasks.notify.message import Message, NotSent

NOTIFY_TYPES = {"info": "info", "warning": "warning", "critical": "failure"}
# Room for the markup that Apprise puts around a subject that it has to move into the body.
SUBJECT_MARKUP = 20
PAUSE = 2.0  # Seconds before a busy service is tried again. A judgement.


def send(message: Message, channel: Channel) -> None:
    """Send a message through Apprise, or raise `NotSent`."""
    import apprise  # Only here: it is slow to load, and most runs have nothing to send.

    url = from_environment(channel.url_env, channel.name)
    with withheld_logs() as log:
        service = apprise.Apprise.instantiate(url, asset=_asset())
        if service is None:
            raise NotSent(Text("delivery.not_apprise", name=channel.url_env))
        service.socket_connect_timeout = service.socket_read_timeout = channel.timeout
        subject, body = _fitted(message, service, channel.max_size)
        if not apprise.Apprise(service).notify(body, subject, _notify_type(message), body_format="text"):
            raise _diagnosis("\n".join(log), str(service.service_name))


def _asset() -> Any:
    """Apprise's settings, without its own limit of 60 s on a message, so that the channel's `timeout` alone decides."""
    from apprise import AppriseAsset

    return AppriseAsset(service_timeout=0)


def _fitted(message: Message, service: Any, max_size: int | None) -> tuple[str, str]:
    """The subject and a body that stay within the service's limit once they are escaped for its markup."""
    from apprise.conversion import convert_between

    def size(text: str) -> int:
        return len(convert_between("text", service.resolve_format("text"), text))

    limit = min(service.body_maxlen, max_size or service.body_maxlen)
    subject = " ".join(message.subject.split())
    if service.title_maxlen <= 0 or service.overflow_amalgamate_title:
        subject = _tail(subject, limit // 3)
        limit -= size(subject) + SUBJECT_MARKUP
    if service.title_maxlen > 0:
        subject = _tail(subject, service.title_maxlen)
    body = message.as_text(lambda text: size(text) <= limit)
    if service.service_name == "WhatsApp" and service.template:
        # A template's parameter may hold no line break, and Apprise would put one after the subject.
        return "", " ".join(f"{subject} | {body}".split())
    # Apprise silently drops the lines beyond a service's count, as on a pager or a desktop.
    return subject, body.replace("\n", " ") if service.body_max_line_count else body


def _tail(subject: str, length: int) -> str:
    """The subject's last `length` characters: it ends with its news, so the project's title gives way."""
    return subject if len(subject) <= length else "..." + subject[len(subject) - length + 3 :]


def _notify_type(message: Message) -> str:
    if message.alerts:
        first = message.alerts[0]
        return "success" if first["state"] == "resolved" else NOTIFY_TYPES[first["severity"]]
    return "failure" if message.event == "run_failed" else "info"


def _diagnosis(log: str, service: str) -> NotSent:
    """Why Apprise failed. It says so only in its log, from which nothing but a status code is taken."""
    status = re.search(r"error=([1-5]\d\d)\b", log)
    if status is None:
        return NotSent(Text("delivery.not_taken", service=service))
    if status[1] == "429":
        return NotSent(Text("delivery.busy", service=service, status=429), retry_after=PAUSE)
    return NotSent(Text("delivery.answered", service=service, status=status[1]), refused=True)
