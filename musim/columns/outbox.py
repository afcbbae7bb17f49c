"""Messages on their way to the channels."""

from musim.columns.base import Column, Table

OUTBOX = Table(
    "outbox",
    "One row per message and channel",
    (
        Column("id", "string", "The message's id, which is the same on every attempt"),
        Column("channel", "string", "The channel's name"),
        Column("state", "string", "pending, sent, or dropped because its channel has left the settings"),
        Column("attempts", "integer", "How many runs have tried to send it"),
        Column("error", "string", "Why the last attempt failed; empty once it is sent"),
        Column("payload", "string", "The message, as a JSON object"),
        Column("told", "string", "Each of its alerts' id, severity, state and origin, as JSON, even if cut for size"),
        Column("error_text", "string", "`error` with its key and values, for either language"),
    ),
)
