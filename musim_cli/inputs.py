"""`musim inputs`"""

import json
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from musim.translations.text import Text, say, terminal_language
from musim_cli.common import console
from musim_cli.common.project import HERE, JsonOption, ProjectOption


def command(as_json: JsonOption = False, project: ProjectOption = HERE) -> None:
    """Each file and download, and the values that it added, changed, held and set aside."""
    from tasks.admin.inputs import list_arrivals
    from tasks.context.project import Project

    opened = Project.at(project)
    rows: list[Any] = list_arrivals(opened).to_dict("records")
    if as_json:
        print(json.dumps([row | {"withdrawn": row["state"] == "withdrawn"} for row in rows], indent=2))
    else:
        console.show("\n".join(_table(rows, ZoneInfo(opened.settings.timezone))) if rows else Text("inputs.none"))


def _table(rows: list[dict[str, Any]], zone: ZoneInfo) -> list[str]:
    """The arrivals in columns. The file comes last, so that a long path pushes nothing aside."""
    language = terminal_language()
    remarks = {
        "withdrawn": Text("inputs.is_withdrawn"),
        "copy": Text("inputs.is_copy"),
        "read_again": Text("inputs.is_read_again"),
    }
    lines = [say(Text("inputs.headings"), language).split("|")]
    for row in rows:
        time = f"{datetime.fromisoformat(row['time']).astimezone(zone):%Y-%m-%d %H:%M}"
        counts = [str(row[name]) for name in ("added", "changed", "held", "set_aside")]
        file = f"{row['file']} {say(remarks.get(row['state'], ''), language)}".strip()
        lines.append([str(row["number"]), time, *counts, file])
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    return ["  ".join([*map(str.rjust, line[:-1], widths), line[-1]]) for line in lines]
