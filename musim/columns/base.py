"""How columns and tables are described, and the columns that many tables share."""

from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    import pandas as pd

Type = Literal["string", "integer", "number", "boolean", "date"]
OWN_UNIT = "the variable's unit"
_DTYPES: dict[Type, Any] = {
    "string": "str",
    "integer": "int64",
    "number": "float64",
    "boolean": "bool",
    "date": "datetime64[s]",
}
_ABSENT: dict[Type, Any] = {"string": "", "number": float("nan")}


@dataclass(frozen=True)
class Column:
    """A column's name, type, meaning and unit, as the feeds and the docs give them."""

    name: str
    type: Type
    meaning: str
    unit: str = ""


@dataclass(frozen=True)
class Table:
    """A table's name, meaning and columns.

    Absent text is the empty string, and an absent number is NaN. Other types are never absent.
    """

    name: str
    meaning: str
    columns: tuple[Column, ...]

    @property
    def names(self) -> list[str]:
        """The columns' names, in order."""
        return [column.name for column in self.columns]

    def pick(self, names: str) -> tuple[Column, ...]:
        """The columns whose names are given, parted by spaces, in that order."""
        return tuple(self.columns[self.names.index(name)] for name in names.split())

    def empty(self) -> "pd.DataFrame":
        """The table with no rows."""
        return self._empty.copy(deep=False)

    def conform(self, rows: "pd.DataFrame") -> "pd.DataFrame":
        """Exactly these columns, in order and typed. Text and numbers that `rows` lacks become absent."""
        import pandas as pd

        if rows.empty:
            return self.empty()
        rows = rows.reset_index(drop=True)
        return pd.DataFrame({column.name: _typed(rows, column) for column in self.columns}, copy=False)

    @cached_property
    def _empty(self) -> "pd.DataFrame":
        import pandas as pd

        return pd.DataFrame({column.name: pd.Series(dtype=_DTYPES[column.type]) for column in self.columns})


def _typed(rows: "pd.DataFrame", column: Column) -> "pd.Series[Any]":
    """One column in its type. One that is already right is left alone, as every table passes here many times."""
    import pandas as pd

    dtype = _DTYPES[column.type]
    if column.name not in rows and column.type in _ABSENT:
        return pd.Series(_ABSENT[column.type], index=rows.index, dtype=dtype)
    values = rows[column.name]
    if str(values.dtype) != dtype:
        values = values.astype(dtype)
    return values.fillna("") if column.type == "string" and values.hasnans else values


STATION = Column("station", "string", "The station's id. It is text: 00123 is not 123")
NAME = Column("name", "string", "The station's name")
VARIABLE = Column("variable", "string", "What is measured, such as rainfall or temp_mean")
PERIOD = Column("period", "string", "The month, as YYYY-MM")
ORIGIN = Column("origin", "string", "The last month whose observations the forecast could use")
LEAD = Column("lead", "integer", "Months from the origin to the period, from 1", "months")
MODEL = Column("model", "string", "The model, as --model names it")
KIND = Column("kind", "string", "issued (made before any later month of the series was known) or hindcast (made later)")
UNIT = Column("unit", "string", "The variable's unit")
SERIES_KEY = ["station", "variable"]
