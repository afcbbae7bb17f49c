"""Expected faults. Each names its place, its cause and its remedy, and is shown without a traceback."""

import errno
from collections.abc import Iterable
from difflib import get_close_matches
from typing import Self

from musim.translations.text import Text


class MusimError(Exception):
    """A fault that the user can put right. `cause` and `remedy` are written without a final full stop."""

    exit_status = 1

    def __init__(self, place: str, cause: str, remedy: str) -> None:
        super().__init__(place, cause, remedy)
        self.place, self.cause, self.remedy = place, cause, remedy

    @classmethod
    def of(cls, place: str, key: str, /, **values: object) -> Self:
        """The fault whose cause and remedy stand under `area.key` in `musim/translations/`."""
        return cls(place, Text(key, **values), Text(f"{key}.remedy", **values))

    @property
    def text(self) -> Text:
        """The whole message, which `say` can put into either language."""
        return Text("common.fault", place=self.place, cause=self.cause, remedy=self.remedy)

    def __str__(self) -> str:
        return str(self.text)


class InputError(MusimError):
    """A file, a table or a download cannot be read with certainty."""


class ModelError(MusimError):
    """A model cannot be fitted to a series."""


class SettingError(MusimError):
    """A flag, an argument or a line of `musim.toml` is wrong."""

    exit_status = 2


class MusimWarning(UserWarning):
    """Something was left out or assumed, and the result is still usable."""


def suggest(word: str, known: Iterable[str]) -> str:
    """A remedy for a misspelt name: the nearest right one, or else all of them."""
    names = list(known)
    nearest = get_close_matches(word.casefold(), names, n=1)
    return Text("common.nearest_name", name=nearest[0]) if nearest else Text("common.one_of", names=", ".join(names))


def system_fault(error: OSError, place: str = "") -> MusimError:
    """A fault of the disk as a `MusimError`, at the file that the system names or else at `place`."""
    place = str(error.filename or place) or Text("common.the_system")
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return MusimError.of(place, "common.disk_full")
    return MusimError.of(place, "common.disk_fault", reason=system_reason(error))


def system_reason(error: OSError) -> Text:
    """Why the system refused: its own words in English, and their kind or code in Indonesian."""
    kinds = {PermissionError: "common.permission_denied", FileNotFoundError: "common.not_found"}
    code = errno.errorcode.get(error.errno or 0, type(error).__name__)
    return Text(kinds.get(type(error), "common.system_reason"), reason=error.strerror or str(error), code=code)
