"""`musim alerts`"""

import json
import textwrap
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from musim.errors import SettingError
from musim.translations.text import Text, join, terminal_language
from musim_cli.common.console import show
from musim_cli.common.project import HERE, JsonOption, ProjectOption

Action = Literal["list", "acknowledge", "mute", "unmute", "accept", "test"]
DONE = {"acknowledge": "acknowledged", "mute": "muted", "unmute": "unmuted", "accept": "accepted"}


def command(
    action: Annotated[Action, typer.Argument(help="What to do; `test` tries each channel.")] = "list",
    alert: Annotated[str | None, typer.Argument(metavar="[ID]", help="The alert's id, from the list.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="List resolved and following alerts too.")] = False,
    as_json: JsonOption = False,
    project: ProjectOption = HERE,
) -> None:
    """List, acknowledge, mute or accept alerts, or test the channels."""
    if alert is None and action in DONE:
        raise SettingError.of(f"musim alerts {action}", "alert_commands.needs_id")
    if alert is not None and action not in DONE:
        raise SettingError.of(f"musim alerts {action}", "alert_commands.takes_no_id")
    if alert is not None:
        _change(project, action, alert)
    elif action == "test":
        _test(project)
    else:
        _list(project, everything, as_json)


def _list(folder: Path, everything: bool, as_json: bool) -> None:
    from tasks.admin.alerts import list_alerts
    from tasks.context.project import Project

    project = Project.at(folder)
    rows = list_alerts(project, project.settings.language if as_json else terminal_language(), everything=everything)
    if as_json:
        print(json.dumps([{**row, "details": json.loads(row["details"] or "{}")} for row in rows], indent=2))
    elif rows:
        show(join("\n\n", map(_entry, rows)))
    else:
        show(Text("alert_commands.none_at_all") if everything else Text("alert_commands.none_open"))


def _entry(row: dict[Any, Any]) -> Text:
    months = {"opened": row["opened"], "resolved": row["resolved"]}
    state = Text("alert_commands.from_to", **months) if row["resolved"] else Text("alert_commands.open_since", **months)
    marks = [Text(f"alert_commands.mark_{mark}") for mark in ("acknowledged", "muted", "hindcast") if row[mark]]
    follows = [Text("alert_commands.follows", id=row["related"])] if row["related"] else []
    head = join("  ", [row["id"], row["kind"], Text(f"alert_commands.{row['severity']}"), state, *marks, *follows])
    lines = textwrap.wrap(row["message"], 108, break_long_words=False, break_on_hyphens=False)
    return join("\n  ", [head, *lines])


def _change(folder: Path, action: str, alert: str) -> None:
    from tasks.admin.alerts import change_alert
    from tasks.context.project import Project

    change_alert(Project.at(folder), action, alert)
    show(Text(f"alert_commands.{DONE[action]}", id=alert))


def _test(folder: Path) -> None:
    from tasks.context.project import Project
    from tasks.notify import try_channels

    settings = Project.at(folder).settings
    if not settings.channels:
        raise SettingError.of("musim.toml", "alert_commands.no_channels")
    errors = try_channels(settings.channels, settings.title, settings.language)
    for name, error in errors.items():
        show(
            Text("alert_commands.failed", channel=name, cause=error)
            if error
            else Text("alert_commands.sent", channel=name)
        )
    raise typer.Exit(1 if any(errors.values()) else 0)
