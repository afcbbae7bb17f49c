"""Alerts become messages in an outbox, and the outbox is sent. The caller keeps the outbox between runs."""

from tasks.notify.composing import compose, compose_failure
from tasks.notify.sending import send_messages, try_channels

__all__ = ["compose", "compose_failure", "send_messages", "try_channels"]
