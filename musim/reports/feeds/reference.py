"""The column reference, from the definitions that the manifest uses.

Rewrite it with `python -m musim.reports.feeds.reference docs/columns.md`.
"""

import sys
from pathlib import Path

from musim.reports.feeds.catalogue import FEEDS, Feed

OPENING = """\
# Columns of the feeds

Generated from the definitions in `musim/columns/`; rewrite it with
`python -m musim.reports.feeds.reference docs/columns.md`. Each feed's `datapackage.json` says the same.
[Feeds](feeds.md) describes the files, their formats and their rounding.

An absent number is an empty cell in CSV and null in JSON and Parquet. Absent text is empty.
"""


def column_reference() -> str:
    """The text of `docs/columns.md`."""
    return "\n".join([OPENING, *map(_section, FEEDS)])


def _section(feed: Feed) -> str:
    key = ", ".join(f"`{name}`" for name in feed.key)
    lines = [
        f"## {feed.table.name}",
        "",
        f"{feed.table.meaning}. Unique and sorted by {key}.{' A table of detail.' if feed.detail else ''}",
        "",
        "| Column | Type | Unit | Meaning |",
        "|---|---|---|---|",
        *(f"| `{column.name}` | {column.type} | {column.unit} | {column.meaning} |" for column in feed.table.columns),
    ]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(column_reference().encode())
