"""The text of the IRI's Climate Predictability Tool, version 10: tables of numbers, each under a line of tags."""

import re
from dataclasses import dataclass

import numpy as np
import pandas as pd

from musim.arrays import Floats
from musim.errors import InputError
from musim.readers.formats.field_names import heading_for
from musim.readers.grid import Grid, grid_of_table
from musim.translations.text import Text

_TAG = re.compile(r"(?:cpt|cf):(\w+)\s*=\s*([^,\t]*)")
_POSITIONS = {"cpt:X": "longitude", "cpt:Y": "latitude", "cpt:elev": "elevation"}


@dataclass(frozen=True)
class Field:
    """One table. `tags` include those that it keeps from the table before; `positions` are its stations', by role."""

    tags: dict[str, str]
    columns: list[str]
    rows: list[str]
    values: Floats
    positions: dict[str, list[str]]


def is_cpt(start: str) -> bool:
    """Whether a text begins as CPT's files do."""
    return start.lstrip('"').startswith("xmlns:cpt")


def fields(text: str, file: str) -> list[Field]:
    """The tables of a file, with NaN for its missing value."""
    lines = [(number, line) for number, line in enumerate(text.splitlines(), 1) if line.strip()]
    heads = [index for index, (_, line) in enumerate(lines) if _TAG.match(line.lstrip('"'))]
    tags: dict[str, str] = {}
    found = []
    for head, stop in zip(heads, [*heads[1:], len(lines)], strict=False):
        tags = tags | {name: value.strip(' "') for name, value in _TAG.findall(lines[head][1])}
        body = [(number, line) for number, line in lines[head + 1 : stop] if not re.match(r"cpt:[TS]\s", line)]
        if "nrow" in tags and body:
            found.append(_field(tags, body, file))
    if not found:
        raise InputError.of(file, "readers.damaged_cpt")
    return found


def _field(tags: dict[str, str], lines: list[tuple[int, str]], file: str) -> Field:
    (number, header), *body = lines
    columns = [text for text in _split(header) if text]
    positions, rows, values = {}, [], []
    for number, line in body:
        label, *cells = _split(line)
        if label in _POSITIONS:
            positions[_POSITIONS[label]] = [*cells, *[""] * len(columns)][: len(columns)]
        elif not label.startswith("cpt:"):
            rows.append(label)
            values.append(_numbers(cells, len(columns), Text("common.at_line", file=file, line=number)))
    if str(len(rows)) != tags["nrow"]:
        raise InputError.of(Text("common.at_line", file=file, line=number), "readers.damaged_cpt")
    table = np.array(values)
    missing = _numbers([tags.get("missing", "nan")], 1, file)[0]
    return Field(tags, columns, rows, np.where(np.isclose(table, missing), np.nan, table), positions)


def _split(line: str) -> list[str]:
    return [text.strip() for text in line.strip().split("\t" if "\t" in line.strip() else None)]


def _numbers(cells: list[str], count: int, place: str) -> Floats:
    try:
        return np.array([cell or "nan" for cell in cells], dtype=np.float64).reshape(count)
    except ValueError:
        raise InputError.of(place, "readers.damaged_cpt") from None


def grids(text: str, file: str) -> list[Grid]:
    """A grid with one row per station and time, for each field of a file of stations' observations."""
    found = fields(text, file)
    for field in found:
        if "S" in field.tags or field.tags.get("row") != "T":
            raise InputError.of(file, "readers.forecast_or_grid")
        if season := next((row for row in field.rows if "/" in row), None):
            raise InputError.of(file, "readers.seasons", text=season)
    return [grid_of_table(file, _records(field)) for field in found]


def _records(field: Field) -> pd.DataFrame:
    times, stations = field.values.shape
    columns = {"period": np.repeat(field.rows, stations), "station": np.tile(field.columns, times)}
    columns |= {role: np.tile(texts, times) for role, texts in field.positions.items()}
    heading = heading_for(field.tags.get("field", ""), field.tags.get("standard_name", ""), field.tags.get("units", ""))
    return pd.DataFrame({**columns, heading: field.values.ravel()})
