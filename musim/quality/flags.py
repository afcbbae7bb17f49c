"""The words that quality control puts in the `flag` column, and how they are added, found and removed."""

from collections.abc import Collection, Mapping

import numpy as np
import pandas as pd

from musim.arrays import Mask

HELD, CONFIRMED, SUSPECT_FILE = "held", "confirmed", "suspect_file"
CONTRADICTS_REPORT = "contradicts_report"  # Set by a reader, from parts of a report that are not stored.
NEW_LEVEL = "new_level"  # The first month of a level shift that the operator has accepted.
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
        SUSPECT_FILE,
        CONTRADICTS_REPORT,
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


def has_flag(flags: "pd.Series[str]", *words: str) -> Mask:
    """Where the flag holds any of the words."""
    found = (flags != "").to_numpy(dtype=bool, na_value=False, copy=True)  # Nearly all rows have no flag.
    codes, distinct = pd.factorize(flags[found])
    found[found] = np.array([*(any(word in words for word in _words(flag)) for flag in distinct), False])[codes]
    return found


def without_flags(flags: "pd.Series[str]", words: Collection[str]) -> "pd.Series[str]":
    """The flags with those words taken out."""
    codes, distinct = pd.factorize(flags)
    texts = [";".join(word for word in _words(flag) if word not in words) for flag in distinct]
    return pd.Series(pd.array([*texts, ""], dtype="str").take(codes), index=flags.index)


def _words(flag: str) -> list[str]:
    return [word.strip() for word in flag.split(";") if word.strip()]
