"""Text as comparable words, and the words that mean the same in every layout."""

import re
import unicodedata
from functools import lru_cache

_SAME = {
    **dict.fromkeys(["avg", "average", "rata", "rata2", "ratarata", "rerata", "rataan"], "mean"),
    **dict.fromkeys(["maks", "maksimum", "maximum", "maksimal", "tertinggi", "terbesar"], "max"),
    **dict.fromkeys(["minimum", "minimal", "terendah", "terkecil"], "min"),
    **dict.fromkeys(["suhu", "temperatur", "temperature"], "temp"),
}
_TOTALS = {
    "jumlah",
    "jml",
    "jlh",
    "total",
    "subtotal",
    "sum",
    "mean",
    "max",
    "min",
    "tahunan",
    "annual",
    "ann",
    "grand",
}


def folded(text: str) -> str:
    """The text in lower case, with look-alike characters made the same."""
    return unicodedata.normalize("NFKC", text).casefold()


@lru_cache(maxsize=50_000)
def words(text: str) -> tuple[str, ...]:
    """A text's words in one spelling: `CurahHujan_Rata-rata` is curah, hujan, mean."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z]|[A-Z]+$)", " ", text)
    found = re.findall(r"[^\W_]+|%", re.sub(r"rata[\s_-]*rata", " mean ", folded(spaced)))
    return tuple(_SAME.get(word, word) for word in found)


def word_set(text: str) -> set[str]:
    """The words of a list that is written as one string."""
    return set(text.split())


def phrase(text: str) -> str:
    """A text's `words`, parted by single spaces."""
    return " ".join(words(text))


def is_total(text: str) -> bool:
    """Whether a label marks a row or a column that summarises others."""
    return text[:1].isalpha() and not _TOTALS.isdisjoint(words(text)[:1])
