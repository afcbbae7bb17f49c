"""Reading options as a user writes them: as flags, in musim.toml, or as Python's arguments."""

import json
import re
from collections.abc import Mapping
from typing import Any

Options = Mapping[str, Any]


def as_flags(options: Options) -> str:
    """The options as flags that can be pasted into a shell.

    >>> as_flags({"date_order": "dmy", "columns": {"Tgl Bongkar": "date"}})
    '--date-order dmy --column "Tgl Bongkar=date"'
    """
    flags = []
    for name, value in options.items():
        values = [f"{key}={role}" for key, role in value.items()] if name == "columns" else value
        flag = {"columns": "column", "only_stations": "only-station"}.get(name, name.replace("_", "-"))
        flags += [f"--{flag} {shell_word(each)}" for each in (values if isinstance(values, list | tuple) else [values])]
    return " ".join(flags)


def shell_word(value: object) -> str:
    """The value as one word of a command. Double quotes serve on Windows too; single ones keep out a `$`."""
    text = str(value)
    if re.fullmatch(r"[\w./:=+-]+", text, re.ASCII):
        return text
    return "'" + text.replace("'", "'\\''") + "'" if re.search(r'["$`!]', text) else f'"{text}"'


def as_settings(options: Options) -> str:
    """The options as lines of musim.toml, parted by commas."""
    return ", ".join(f"{name} = {_toml(value)}" for name, value in options.items())


def as_arguments(options: Options) -> str:
    """The options as Python's keyword arguments."""
    return ", ".join(f"{name}={json.dumps(value, ensure_ascii=False)}" for name, value in options.items())


def _toml(value: object) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{_toml(key)} = {_toml(each)}" for key, each in value.items()) + " }"
    return json.dumps(value, ensure_ascii=False)
