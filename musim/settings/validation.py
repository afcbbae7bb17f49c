"""pydantic's complaints in Musim's own words, so that they can be said in either language."""

from pydantic_core import ErrorDetails

from musim.settings.base import InvalidValue
from musim.translations.text import Text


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
    match details["type"].partition("_")[0]:
        case "int":
            return Text("settings.whole_number_wanted", reason=reason)
        case "float" | "finite":
            return Text("settings.number_wanted", reason=reason)
        case "bool":
            return Text("settings.truth_wanted", reason=reason)
        case "date":
            return Text("settings.date_wanted", reason=reason)
    return Text("settings.invalid", reason=reason)
