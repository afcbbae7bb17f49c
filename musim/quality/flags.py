"""The words that quality control puts in the `flag` column, and how they are added and removed."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from musim.arrays import Mask

SUSPECT_FLAGS = frozenset(
    {
        "impossible",
        "min_above_max",
        "inconsistent",
        "unit_slip",
        "flat_line",
        "repeated_month",
        "repeated_year",
        "outlier",
    }
)


def add_flags(flags: "pd.Series[str]", found: Mapping[str, Mask]) -> "pd.Series[str]":
    """Append each word where its mask is true and it is not there yet. Each distinct text is built once."""
    codes, before = pd.factorize(flags)
    combined = codes.astype(np.int64) << len(found)
    for bit, mask in enumerate(found.values()):
        combined[mask] |= 1 << bit
    codes, combinations = pd.factorize(combined)
    texts = []
    for combination in combinations:
        added = [word for bit, word in enumerate(found) if combination >> bit & 1]
        words = dict.fromkeys([*before[combination >> len(found)].split(";"), *added])
        texts.append(";".join(filter(None, words)))
    return pd.Series(pd.array(texts, dtype="str").take(codes), index=flags.index)


def without_suspicion(flag: str) -> str:
    """The flag without the words that doubt the value."""
    return ";".join(word for word in flag.split(";") if word and word not in SUSPECT_FLAGS)
