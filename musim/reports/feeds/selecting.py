"""The part of a publication that one reader is to get."""

from collections.abc import Iterator, Sequence
from dataclasses import fields, replace
from functools import partial
from typing import Any

import pandas as pd

from musim.reports.publication import Batches, Publication

_ABOUT_INPUTS = ("refused_file", "source_failed", "history_changed", "suspect_file", "new_station")
_SHARED_SETTINGS = ("timezone", "model", "horizon", "months")


def select(publication: Publication, stations: Sequence[str], variables: Sequence[str]) -> Publication:
    """The publication with only these stations and variables; none given means all.

    What could tell of the others is left out as well: most settings, other input files, the arrivals, and alerts about
    inputs. The whole network's accuracy stays, for the variables that are left.
    """
    if not stations and not variables:
        return publication
    tables: dict[str, Any] = {
        field.name: _keep(_keep(table, "station", stations), "variable", variables)
        for field in fields(publication)
        if isinstance(table := getattr(publication, field.name), pd.DataFrame)
    }
    alerts, observations = tables["alerts"], tables["observations"]
    lists_values = (alerts["kind"] == "suspect_value") & (alerts["station"] == "")  # Of any of the network's series.
    tables["alerts"] = alerts = alerts[~alerts["kind"].isin(_ABOUT_INPUTS) & ~lists_values]
    tables["drift"] = publication.drift[publication.drift["id"].isin(alerts["id"])]
    tables["inputs"] = publication.inputs[publication.inputs["arrival"].isin(observations["arrival"])]
    tables["arrivals"] = publication.arrivals[:0]
    if not (observations["variable"] == "rainfall").any():
        tables |= {name: tables[name][:0] for name in ("accuracy_classes", "class_table")}
    tables["stations"] = tables["stations"][tables["stations"]["station"].isin(observations["station"].unique())]
    settings = {key: value for key, value in publication.settings.items() if key in _SHARED_SETTINGS}
    long = {name: partial(_kept, own, stations, variables) for name, own in publication.long_tables.items()}
    return replace(publication, settings=settings, long_tables=long, **tables)


def _kept(batches: Batches, stations: Sequence[str], variables: Sequence[str]) -> Iterator[pd.DataFrame]:
    return (_keep(_keep(rows, "station", stations), "variable", variables) for rows in batches())


def _keep(table: pd.DataFrame, column: str, wanted: Sequence[str]) -> pd.DataFrame:
    """The rows with a wanted value in that column, or with none: a regional alert concerns everyone."""
    return table[table[column].isin([*wanted, ""])].reset_index(drop=True) if wanted and column in table else table
