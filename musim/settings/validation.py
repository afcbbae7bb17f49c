"""pydantic's complaints in Musim's own words, so that they can be said in either language."""

from pydantic_core import ErrorDetails

from musim.settings.base import InvalidValue
from musim.translations.text import Text

# The text for each family of pydantic's error types.
_WANTED = {
    "int": "settings.whole_number_wanted",
    "float": "settings.number_wanted",
    "finite": "settings.number_wanted",
    "bool": "settings.truth_wanted",
    "date": "settings.date_wanted",
    "model": "settings.section_wanted",
    "dict": "settings.section_wanted",
    "union": "settings.kind_wanted",
}


def explained(details: ErrorDetails) -> tuple[str, str]:
    """The cause of one validation error, and its remedy if it has one of its own."""
    fault = details.get("ctx", {}).get("error")
    if isinstance(fault, InvalidValue):
        return fault.cause, fault.remedy
    match details["type"]:
        case "missing":
            fault = InvalidValue.of("settings.missing", name=details["loc"][-1])
        case "tuple_type":
            fault = InvalidValue.of("settings.list_wanted")
        case "string_type":
            fault = InvalidValue.of("settings.text_wanted")
        case _:
            return _cause(details), ""
    return fault.cause, fault.remedy


def _cause(details: ErrorDetails) -> str:
    """In English this is pydantic's own sentence."""
    limits = details.get("ctx", {})
    sentence = details["msg"].removeprefix("Value error, ")
    reason = sentence[0].lower() + sentence[1:]
    for name, sign in (("ge", "≥"), ("gt", ">"), ("le", "≤"), ("lt", "<")):
        if name in limits:
            return Text("settings.out_of_range", reason=reason, sign=sign, limit=str(limits[name]))
    if choices := limits.get("expected") or limits.get("expected_tags"):
        return Text("settings.not_a_choice", reason=reason, choices=str(choices).replace(" or ", ", "))
    if limits.get("min_length") == 1:
        return Text("settings.not_empty", reason=reason)
    return Text(_WANTED.get(details["type"].partition("_")[0], "settings.invalid"), reason=reason)
