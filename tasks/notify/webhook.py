"""A JSON webhook, signed as the Standard Webhooks specification lays down, so that its libraries can verify it."""

import base64
import hmac
import re
import time

import requests

from musim import __version__
from musim.settings.channels import Channel
from musim.translations.text import Text
from tasks.context.retry_after import seconds_to_wait
from tasks.context.secrecy import from_environment, withheld_logs
from tasks.notify.message import Message, NotSent

RECEIVER = Text("delivery.receiver")
BAD_SIGNATURE = (400, 401, 403)
BUSY = (429, 502, 503, 504)
PAUSE = 1.0  # Seconds before another try, where the receiver names none. A judgement.


def send(message: Message, channel: Channel) -> None:
    """Post a signed message, or raise `NotSent`."""
    url = from_environment(channel.url_env, channel.name)
    secret = from_environment(channel.secret_env or "", channel.name)
    body, timestamp = message.as_json().encode(), int(time.time())
    headers = {
        "content-type": "application/json; charset=utf-8",
        "user-agent": f"musim/{__version__}",
        "webhook-id": message.id,
        "webhook-timestamp": str(timestamp),
    }
    for keys in _signing_keys(secret):
        signed = " ".join(signature(key, message.id, timestamp, body) for key in keys)
        reply = _post(url, body, {**headers, "webhook-signature": signed}, channel)
        if reply.status_code not in BAD_SIGNATURE:
            break
    if reply.status_code in BUSY:
        wait = seconds_to_wait(reply.headers.get("retry-after", ""))
        raise NotSent(
            Text("delivery.busy", service=RECEIVER, status=reply.status_code),
            retry_after=PAUSE if wait is None else wait,
        )
    if not 200 <= reply.status_code < 300:
        raise NotSent(Text("delivery.answered", service=RECEIVER, status=reply.status_code), refused=True)


def signature(key: bytes, message_id: str, timestamp: int, body: bytes) -> str:
    """`v1,` and the base64 of HMAC-SHA256 over `id.timestamp.body`."""
    return "v1," + base64.b64encode(hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256")).decode()


def _signing_keys(secret: str) -> list[list[bytes]]:
    """The keys to sign with, and then the keys to try if the receiver turns that down.

    The standard's libraries decode a secret from base64 whether or not it starts with `whsec_`, and take any one of
    several signatures. A receiver written by hand may use such a secret as it stands, and expect one signature only.
    So it gets both signatures first if it looks like base64, and otherwise the plain one first.
    """
    try:
        decoded = base64.b64decode(secret.removeprefix("whsec_") + "==")
    except ValueError:
        decoded = b""
    if secret.startswith("whsec_"):
        if not decoded:
            raise NotSent(Text("delivery.not_base64"))
        return [[decoded]]
    plain, both = [secret.encode()], [secret.encode(), decoded]
    if not decoded:
        return [plain]
    return [both, plain] if re.fullmatch(r"[A-Za-z0-9+/]+={0,2}", secret) else [plain, both]


def _post(url: str, body: bytes, headers: dict[str, str], channel: Channel) -> requests.Response:
    """Post the body, and leave the reply's unread. A redirect is not followed: it would become an empty GET."""
    try:
        with (
            withheld_logs(),
            requests.post(
                url, body, headers=headers, timeout=channel.timeout, allow_redirects=False, stream=True
            ) as reply,
        ):
            return reply
    except requests.Timeout:
        raise NotSent(Text("delivery.no_answer", seconds=channel.timeout)) from None
    except requests.exceptions.SSLError:
        raise NotSent(Text("delivery.not_secure")) from None
    except requests.ConnectionError:
        raise NotSent(Text("delivery.unreachable"), retry_after=PAUSE) from None
    except ValueError:
        raise NotSent(Text("delivery.not_http", name=channel.url_env)) from None
