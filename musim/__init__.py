"""Station forecasting: tables in, tables out.

The four public functions are imported on first use, so that `import musim` costs nothing.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from musim.errors import InputError, ModelError, MusimError, MusimWarning, SettingError

if TYPE_CHECKING:
    from musim.comparing import compare
    from musim.filling import fill
    from musim.forecasting import forecast
    from musim.reading import read

__version__ = "0.2.0"
__all__ = [
    "InputError",
    "ModelError",
    "MusimError",
    "MusimWarning",
    "SettingError",
    "compare",
    "fill",
    "forecast",
    "read",
]

_HOMES = {"read": "reading", "forecast": "forecasting", "compare": "comparing", "fill": "filling"}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'musim' has no attribute {name!r}")
    return getattr(import_module(f"musim.{_HOMES[name]}"), name)
