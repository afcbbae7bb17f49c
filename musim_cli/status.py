"""`musim status`"""

import json
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from musim_cli.common.project import HERE, JsonOption, ProjectOption
from tasks.context.summary import section

ENDINGS = {0: "done", 1: "failed", 3: "published, with problems"}


def command(as_json: JsonOption = False, project: ProjectOption = HERE) -> None:
    """The last and next run, stale series, alerts and undelivered messages."""
    from tasks.admin.status import project_status
    from tasks.context.project import Project

    opened = Project.at(project)
    status = project_status(opened)
    print(json.dumps(status, indent=2) if as_json else "\n".join(_lines(status, ZoneInfo(opened.settings.timezone))))


def _lines(status: dict[str, Any], zone: ZoneInfo) -> list[str]:
    def local(moment: str) -> str:
        return f"{datetime.fromisoformat(moment).astimezone(zone):%Y-%m-%d %H:%M %Z}"

    last, change = status["last_run"], status["last_change"]
    ending = last and f"{local(last['finished'])}, {ENDINGS[last['exit_status']]}. {last['failure']}".strip()
    lines = [
        f"Origin:      {status['origin'] or 'nothing is published yet'}",
        f"Last run:    {ending or 'none noted'}",
        f"Last change: {local(change['created']) if change else 'none'}",
        f"Next run:    {local(status['next_run'])}" + ("" if status["serving"] else ", if `musim serve` is started"),
    ]
    if status["set_aside"]:
        lines.append(f"Set aside:   {status['set_aside']:,} value(s) that were dated in the future")
    lists = {
        "Problems in the last run": last["summary"]["problems"] if last and last["summary"] else [],
        "Open alerts": [f"{row['kind']} [{row['id']}]: {row['message']}" for row in status["open_alerts"]],
        "Stale series": [f"{row['station']} {row['variable']}: last value {row['last']}" for row in status["stale"]],
        "Undelivered messages": [f"to {row['channel']}: {row['error']}" for row in status["undelivered"]],
        "Unpublished feeds": [f"{row['origin']} to {row['target']}" for row in status["unpublished"]],
    }
    lines += [line for title, items in lists.items() for line in section(title, items, "musim status --json")]
    return (
        lines
        if any(lists.values())
        else [*lines, "", "Nothing is stale, no alert is open, and nothing is undelivered."]
    )
