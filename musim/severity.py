"""How grave an alert is."""

from typing import Literal, get_args

Severity = Literal["info", "warning", "critical"]
# The higher, the graver.
SEVERITY_RANK: dict[str, int] = {name: rank for rank, name in enumerate(get_args(Severity))}
