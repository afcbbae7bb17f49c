"""Typer's complaints about a command line, which it has only in English, as texts in either language."""

import re
from typing import Any

from musim.translations.text import Text, join


def is_usage_error(error: Exception) -> bool:
    """Whether Typer refused the command line. Its versions take that class from different modules."""
    return "UsageError" in _kinds(error)


def usage_fault(error: Any) -> Text:
    """The place, the cause and the remedy of a usage error."""
    command = error.ctx.command_path if error.ctx else "musim"
    remedy = Text("terminal.see_help", command=command)
    if nearest := getattr(error, "possibilities", None):
        remedy = Text("common.nearest_name", name=nearest[0])
    return Text("common.fault", place=command, cause=_cause(error), remedy=remedy)


def _cause(error: Any) -> Text:
    kinds, parameter = _kinds(error), getattr(error, "param", None)
    if "NoSuchOption" in kinds:
        return Text("terminal.no_such_option", name=error.option_name)
    if "BadOptionUsage" in kinds:
        return Text("terminal.option_misused", name=error.option_name)
    if parameter is not None:
        name = parameter.opts[0] if parameter.opts[0].startswith("-") else parameter.name.upper()
        if "MissingParameter" in kinds:
            return Text("terminal.missing", name=name)
        if choices := _choices(parameter):
            return Text("terminal.not_a_choice", name=name, choices=join(", ", choices))
        return Text("terminal.bad_value", name=name)
    if word := re.search(r"No such command '(.*?)'|unexpected extra argument\S* \((.*)\)", error.message):
        return Text("terminal.unknown_word", word=word[1] or word[2])
    return Text("terminal.bad_usage")


def _choices(parameter: Any) -> Any:
    """What a parameter may be, if it is a choice. Typer's versions keep that in different places."""
    return getattr(getattr(parameter, "type_descriptor", None) or parameter.type, "choices", None)


def _kinds(error: Exception) -> set[str]:
    return {kind.__name__ for kind in type(error).__mro__}
