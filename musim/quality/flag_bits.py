"""Flags as bits, so that those of millions of rows can be joined without touching text."""

import numpy as np
import pandas as pd

from musim.arrays import Integers


class FlagBits:
    """Gives each word a bit when it is first seen."""

    def __init__(self) -> None:
        self._bits: dict[str, int] = {}

    def __getitem__(self, word: str) -> int:
        return self._bits.setdefault(word, 1 << len(self._bits))

    def of_column(self, flags: "pd.Series[str]") -> Integers:
        """Each row's flags as one number."""
        codes, distinct = pd.factorize(flags)
        sums = [sum(self[word] for word in set(text.split(";")) if word) for text in distinct]
        return np.array(sums, dtype=np.int64)[codes]

    def texts(self, bits: Integers) -> "pd.Index[str]":
        """Each number's flags as words, in alphabetical order."""
        codes, distinct = pd.factorize(bits)
        joined = [";".join(sorted(word for word, bit in self._bits.items() if each & bit)) for each in distinct]
        return pd.Index(joined, dtype="str").take(codes)
