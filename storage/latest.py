"""The last row for each key of a long table, in the key's order. Text stays coded until the end, to save memory."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from musim.arrays import Integers
from musim.memory import release_memory


def latest_in_order(pieces: list[pa.Table], key: Sequence[str], leaving_out: tuple[str, str]) -> pd.DataFrame:
    """The rows that count, of pieces that are oldest first and whose key is dictionaries. The list is emptied."""
    data = pa.concat_tables(pieces, promote_options="default").unify_dictionaries()
    pieces.clear()
    columns = dict(zip(data.column_names, data.columns, strict=True))
    del data
    rows = _last_of_each([columns[name] for name in key])
    coded = columns[leaving_out[0]].combine_chunks()
    is_kept = pc.not_equal(coded.dictionary, leaving_out[1]).to_numpy(zero_copy_only=False)
    rows = rows[is_kept[coded.indices.to_numpy()[rows]]]
    return pd.DataFrame({name: _taken(columns.pop(name), rows) for name in list(columns)}, copy=False)


def _last_of_each(key: Sequence[pa.ChunkedArray]) -> Integers:
    ranks = np.zeros(len(key[0]), np.int64)
    for column in key:
        coded = column.combine_chunks()
        ranks *= len(coded.dictionary)
        ranks += (pc.rank(coded.dictionary).to_numpy().astype(np.int32) - 1)[coded.indices.to_numpy()]
    order = np.argsort(ranks, kind="stable")
    ranks.sort()
    return np.compress(np.append(ranks[1:] != ranks[:-1], True), order)


def _taken(column: pa.ChunkedArray, rows: Integers) -> "pd.Series[float] | pd.Series[str]":
    values = column.combine_chunks().take(rows)
    del column
    if pa.types.is_dictionary(values.type):
        values = values.dictionary.cast(pa.large_string()).take(values.indices)
    result: pd.Series[float] = values.to_pandas()
    release_memory()
    return result
