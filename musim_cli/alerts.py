"""`musim alerts`"""

import json
import textwrap
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

from musim.errors import SettingError
from musim_cli.common.project import HERE, JsonOption, ProjectOption

Action = Literal["list", "acknowledge", "mute", "unmute", "accept", "test"]
DONE = {
    "acknowledge": "is acknowledged, and stays open",
    "mute": "is muted: nothing more is sent about it",
    "unmute": "is no longer muted",
    "accept": "is accepted as a known change, and resolved",
}


def command(
    action: Annotated[Action, typer.Argument(help="What to do; `test` tries each channel.")] = "list",
    alert: Annotated[str | None, typer.Argument(metavar="[ID]", help="The alert's id, from the list.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="List resolved and following alerts too.")] = False,
    as_json: JsonOption = False,
    project: ProjectOption = HERE,
) -> None:
    """List, acknowledge, mute or accept alerts, or test the channels."""
    if (alert is None) == (action in DONE):
        cause = "it needs an alert's id" if alert is None else "it takes no id"
        raise SettingError(f"musim alerts {action}", cause, "See the ids with `musim alerts`")
    if alert is not None:
        _change(project, action, alert)
    elif action == "test":
        _test(project)
    else:
        _list(project, everything, as_json)


def _list(folder: Path, everything: bool, as_json: bool) -> None:
    from storage import queries, tables
    from storage.store import Store
    from tasks.admin.status import spoken
    from tasks.context.project import Project

    project = Project.at(folder)
    store = Store(project.store)
    alerts = store.read(tables.ALERTS).drop(columns="run") if everything else queries.open_alerts(store)
    rows = spoken(project, store, alerts).to_dict("records")
    if as_json:
        print(json.dumps([{**row, "details": json.loads(row["details"] or "{}")} for row in rows], indent=2))
    else:
        print("\n\n".join(map(_entry, rows)) or ("There are no alerts." if everything else "No alert is open."))


def _entry(row: dict[Any, Any]) -> str:
    state = f"{row['opened']} to {row['resolved']}" if row["resolved"] else f"open since {row['opened']}"
    marks = [mark for mark in ("acknowledged", "muted", "hindcast") if row[mark]]
    follows = [f"follows {row['related']}"] if row["related"] else []
    head = "  ".join([row["id"], row["kind"], row["severity"], state, *marks, *follows])
    return f"{head}\n{textwrap.fill(row['message'], 110, initial_indent='  ', subsequent_indent='  ')}"


def _change(folder: Path, action: str, alert: str) -> None:
    from tasks.admin.alerts import change_alert
    from tasks.context.project import Project

    change_alert(Project.at(folder), action, alert)
    print(f"Alert {alert} {DONE[action]}. The feeds show it after the next run.")


def _test(folder: Path) -> None:
    from tasks.context.project import Project
    from tasks.notify import try_channels

    settings = Project.at(folder).settings
    if not settings.channels:
        raise SettingError("musim.toml", "it has no [[channels]]", "Add one, as docs/delivery.md shows")
    errors = try_channels(settings.channels, settings.title, settings.language)
    for name, error in errors.items():
        print(f"{name}: {f'failed: {error}' if error else 'sent'}")
    raise typer.Exit(1 if any(errors.values()) else 0)
