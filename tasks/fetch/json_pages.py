"""Finding the records, and the link to the next page, in a JSON answer."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from musim.errors import InputError
from musim.translations.text import Text
from tasks.fetch.faults import is_web_page, web_page_fault

Record = dict[str, Any]

NEXT_PAGE_KEY = re.compile(r"(^|\.)next(_?page)?([_.]?(url|link|href))?$", re.IGNORECASE)


def is_json(data: bytes) -> bool:
    """Whether the bytes start as a JSON object or list does."""
    return data[:200].removeprefix(b"\xef\xbb\xbf").lstrip()[:1] in (b"{", b"[")


def parse(data: bytes, place: str) -> Any:
    """The JSON document in an answer."""
    if is_web_page(data):
        raise web_page_fault(place)
    try:
        return json.loads(data)
    except (ValueError, RecursionError) as error:
        raise InputError.of(place, "sources.not_json") from error


def next_link(document: Any, path: str | None, place: str) -> str | None:
    """The address under keys joined by dots; None on the last page. A link that `path` misses is refused."""
    fields = _flat(document, "") if isinstance(document, dict) else {}
    links = {key: link for key, link in fields.items() if isinstance(link, str) and re.search(r"[/?]", link)}
    if path in links:
        return links[path]
    if path and fields.get(path):
        raise InputError.of(place, "sources.not_a_link", path=path)
    for key in links:
        if NEXT_PAGE_KEY.search(key):
            raise InputError.of(place, "sources.further_pages", path=key)
    return None


def records_in(document: Any, path: str | None, place: str) -> list[Record]:
    """The objects under `path`, through any lists on the way. With no path: the document's own list, or `data`."""
    path = path if path is not None else "" if isinstance(document, list) else "data"
    return list(_descend(document, path.split(".") if path else [], {}, "", place))


def _descend(node: Any, keys: Sequence[str], above: Record, prefix: str, place: str) -> Iterator[Record]:
    """Yield the records under `keys`, each with its parents' fields: a station is often named once, above its days."""
    if isinstance(node, list):
        for item in node:
            yield from _descend(item, keys, above, prefix, place)
    elif not isinstance(node, dict):
        where = f"'{prefix.rstrip('.')}'" if prefix else Text("sources.the_answer")
        raise InputError.of(place, "sources.no_records", where=where)
    elif not keys:
        yield from ({**above, **_flat(record, "")} for record in _rows_of(node))
    elif keys[0] not in node:
        found = ", ".join(list(node)[:8]) or Text("sources.empty_object")
        raise InputError.of(place, "sources.no_such_key", path=prefix + keys[0], found=found)
    else:
        beside = _flat({key: value for key, value in node.items() if key != keys[0]}, prefix)
        yield from _descend(node[keys[0]], keys[1:], {**above, **beside}, f"{prefix}{keys[0]}.", place)


def _rows_of(node: Record) -> list[Record]:
    """The record itself, unless it is a table given as one list for each column."""
    if not node or not all(isinstance(column, list) for column in node.values()):
        return [node]
    if len({len(column) for column in node.values()}) > 1:
        return [node]
    return [dict(zip(node, row, strict=True)) for row in zip(*node.values(), strict=True)]


def _flat(node: Mapping[str, Any], prefix: str) -> Record:
    fields: Record = {}
    for key, value in node.items():
        fields |= _flat(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return fields
