"""Warnings about the table that several files make together. `files` are their names, in order of arrival."""

from collections.abc import Iterator, Sequence

import pandas as pd

from musim.periods import NAMES, Frequency
from musim.readers.context import note, some
from musim.translations.text import Text
from musim.variables import Variables

FINE_TO_COARSE = {"day": NAMES["day"], "dasarian": "dasarian", "month": NAMES["month"], "year": NAMES["year"]}


def conflict_notes(conflicts: pd.DataFrame, files: Sequence[str]) -> Iterator[Text]:
    """A warning for each pair of files that disagree."""
    for _, pair in conflicts.groupby(["kept_arrival", "other_arrival"]):
        first = pair.iloc[0]
        what, other = " ".join(first[["station", "variable", "period"]]), files[first["other_arrival"]]
        text = Text(
            "reading.overrules", file=other, count=len(pair), what=what, kept=first["kept"], other=first["other"]
        )
        yield note(files[first["kept_arrival"]], text)


def resolution_notes(raw: pd.DataFrame, frequency: Frequency, variables: Variables) -> Iterator[Text]:
    """A warning for each variable that is too coarse for the table, or that is averaged for want of a declaration."""
    order, wanted_by = list(FINE_TO_COARSE), NAMES[frequency]
    for name, given in raw[["variable", "resolution"]].drop_duplicates().groupby("variable")["resolution"]:
        finest = min(order.index(each) if each in order else -1 for each in given)
        if finest > order.index(frequency):
            yield note(str(name), Text("reading.left_out", given=FINE_TO_COARSE[order[finest]], wanted=wanted_by))
        elif finest < order.index(frequency) and name not in variables:
            yield note(str(name), Text("reading.averaged", name=name, period=wanted_by))


def empty_notes(rows: pd.DataFrame, frequency: Frequency, files: Sequence[str]) -> Iterator[Text]:
    """A warning for each file of which a variable has rows in the table, but not one value."""
    empty = rows[rows["value"].isna().groupby(rows["variable"]).transform("all")]
    for arrival, own in empty.groupby("arrival"):
        is_short = own["flag"].str.contains("unfinished|too_few_months").all()
        variables, period = some(list(own["variable"].unique())), NAMES[frequency]
        text = Text("reading.too_short" if is_short else "reading.too_sparse", variables=variables, period=period)
        yield note(files[int(str(arrival))], text)
