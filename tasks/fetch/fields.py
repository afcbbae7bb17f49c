"""Records as a table for the readers, which know the dates, units and missing-value codes."""

import csv
import io
import math
import re
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

import numpy as np

from musim.errors import InputError, suggest
from musim.readers.headings import role_of
from musim.settings.files import ReadOptions
from musim.settings.sources import UrlSource
from musim.translations.text import Text
from tasks.fetch.json_pages import Record

UTC_STAMP = re.compile(r"\d{4}-\d\d-\d\d[T ](?P<hour>\d\d):\d\d(:\d\d(\.\d+)?)?(Z|\+00:?00)")


def as_table(records: list[Record], source: UrlSource, options: ReadOptions, place: str) -> tuple[bytes, ReadOptions]:
    """CSV, and the options that read it. With no `fields`, the readers go by the records' own keys."""
    present = list(dict.fromkeys(key for record in records for key in record))
    for field in source.fields.values():
        if field not in present:
            raise InputError(place, Text("reading.no_such_field", field=field), suggest(field, present))
    headings = list(source.fields.values()) or present
    cells = [[record.get(key) for key in headings] for record in records]
    for column in (number for number, key in enumerate(headings) if _holds_dates(key, source)):
        for row in cells:
            row[column] = _local(row[column], source.time_zone, place)
    decimal = options.decimal or _decimal_mark(cells)
    text = io.StringIO()
    csv.writer(text).writerows([headings, *([_text(cell, decimal) for cell in row] for row in cells)])
    roles = {
        field: f"{role} ({source.units[role]})" if role in source.units else role
        for role, field in source.fields.items()
    }
    told = {"columns": {**options.columns, **roles}, "decimal": decimal, "encoding": "utf-8"}
    return text.getvalue().encode("utf-8", errors="replace"), options.model_copy(update=told)


def _holds_dates(key: str, source: UrlSource) -> bool:
    return key == source.fields.get("date") if source.fields else role_of(key) == "date"


def _local(cell: Any, time_zone: str | None, place: str) -> Any:
    """A UTC stamp in the source's own zone.

    Many services write midnight in Indonesia as 15:00 to 17:00 UTC, which is the day, or the month, before.
    """
    if not isinstance(cell, str) or not (stamp := UTC_STAMP.fullmatch(cell)):
        return cell
    if time_zone:
        return datetime.fromisoformat(cell).astimezone(ZoneInfo(time_zone)).strftime("%Y-%m-%d %H:%M:%S")
    if int(stamp["hour"]) >= 15:
        raise InputError.of(place, "reading.which_day", stamp=cell)
    return cell


def _decimal_mark(cells: list[list[Any]]) -> str | None:
    """The decimal mark to write the records with, or None to leave it open.

    JSON's own numbers are never in doubt; numbers in quotation marks are left for the readers to judge.
    """
    flat = [cell for row in cells for cell in row]
    if not any(isinstance(cell, float) for cell in flat):
        return None
    return "," if any(isinstance(cell, str) and re.fullmatch(r"-?[0-9]+,[0-9]+", cell) for cell in flat) else "."


def _text(cell: Any, decimal: str | None) -> str:
    if isinstance(cell, float):
        return "" if math.isnan(cell) else np.format_float_positional(cell, trim="-").replace(".", decimal or ".")
    return "" if cell is None else str(cell)
