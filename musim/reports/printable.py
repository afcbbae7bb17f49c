"""Users' text as XML can hold it."""

import re

_FORBIDDEN = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """The text with a space for each character that XML forbids, such as one pasted in from another program."""
    return _FORBIDDEN.sub(" ", text)
