"""`musim status`"""

import json
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from musim.translations.text import Text, terminal_language
from musim_cli.common.console import show
from musim_cli.common.project import HERE, JsonOption, ProjectOption
from tasks.context.summary import section


def command(as_json: JsonOption = False, project: ProjectOption = HERE) -> None:
    """The last and next run, stale series, alerts and undelivered messages."""
    from tasks.admin.status import project_status
    from tasks.context.project import Project

    opened = Project.at(project)
    status = project_status(opened, opened.settings.language if as_json else terminal_language())
    if as_json:
        print(json.dumps(status, indent=2))
        return
    for line in (
        *_head(status, ZoneInfo(opened.settings.timezone)),
        *(_lists(status) or ["", Text("status.all_well")]),
    ):
        show(line)


def _head(status: dict[str, Any], zone: ZoneInfo) -> list[str]:
    def local(moment: str) -> str:
        return f"{datetime.fromisoformat(moment).astimezone(zone):%Y-%m-%d %H:%M %Z}"

    last, change, when = status["last_run"], status["last_change"], local(status["next_run"])
    return [
        Text("status.origin", origin=status["origin"] or Text("status.unpublished_yet")),
        Text("status.last_run", what=_ending(last, local(last["finished"])) if last else Text("status.none_noted")),
        Text("status.last_change", what=local(change["created"]) if change else Text("status.none")),
        Text("status.next_run", when=when) if status["serving"] else Text("status.next_run_if_served", when=when),
        *([Text("status.set_aside", count=status["set_aside"])] if status["set_aside"] else []),
    ]


def _ending(last: dict[str, Any], when: str) -> Text:
    if last["exit_status"] == 1:
        return Text("status.failed", when=when, failure=last["failure"])
    return Text("status.with_problems", when=when) if last["exit_status"] else Text("status.done", when=when)


def _lists(status: dict[str, Any]) -> list[str]:
    last = status["last_run"]
    lists: dict[str, list[str]] = {
        Text("status.problems"): last["summary"]["problems"] if last and last["summary"] else [],
        Text("summary.alerts"): [f"{row['kind']} [{row['id']}]: {row['message']}" for row in status["open_alerts"]],
        Text("status.stale"): [Text("status.stale_series", **row) for row in status["stale"]],
        Text("status.undelivered"): [
            Text("status.undelivered_message", channel=row["channel"], error=row["error"])
            for row in status["undelivered"]
        ],
        Text("status.unpublished"): [Text("status.unpublished_feed", **row) for row in status["unpublished"]],
    }
    return [line for title, items in lists.items() for line in section(title, items, "musim status --json")]
