"""A JSON webhook, signed as the Standard Webhooks specification lays down, so that its libraries can verify it."""

import base64
import binascii
import hmac
import time

import requests

from musim import __version__
from musim.settings.channels import Channel
from tasks.context.retry_after import seconds_to_wait
from tasks.context.secrecy import from_environment, withheld_logs
from tasks.notify.message import Message, NotSent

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
        "webhook-signature": signature(secret, message.id, timestamp, body),
    }
    reply = _post(url, body, headers, channel)
    if reply.status_code in BUSY:
        wait = seconds_to_wait(reply.headers.get("retry-after", ""))
        raise NotSent(f"the receiver is busy (HTTP {reply.status_code})", retry_after=PAUSE if wait is None else wait)
    if not 200 <= reply.status_code < 300:
        raise NotSent(f"the receiver answered HTTP {reply.status_code}", refused=True)


def signature(secret: str, message_id: str, timestamp: int, body: bytes) -> str:
    """`v1,` and the base64 of HMAC-SHA256 over `id.timestamp.body`. A secret after `whsec_` is itself base64."""
    try:
        key = base64.b64decode(secret[6:] + "==") if secret.startswith("whsec_") else secret.encode()
    except binascii.Error:
        raise NotSent("the secret starts with whsec_ but is not base64") from None
    return "v1," + base64.b64encode(hmac.digest(key, f"{message_id}.{timestamp}.".encode() + body, "sha256")).decode()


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
        raise NotSent(f"no answer within {channel.timeout:g} s") from None
    except requests.exceptions.SSLError:
        raise NotSent("no secure connection could be made; check the receiver's certificate") from None
    except requests.ConnectionError:
        raise NotSent("the receiver cannot be reached", retry_after=PAUSE) from None
    except ValueError:
        raise NotSent(f"{channel.url_env} does not hold an http or https URL") from None
