"""A project folder and its settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from musim.errors import SettingError
from musim.periods import parse_period
from musim.settings.loading import load_settings
from musim.settings.project import Settings


@dataclass(frozen=True)
class Project:
    """A project's folder and its settings."""

    root: Path
    settings: Settings

    @classmethod
    def at(cls, folder: Path | str) -> "Project":
        """Open the project in a folder."""
        root = Path(folder).resolve()
        return cls(root, load_settings(root))

    def check_origins(self, origins: Mapping[str, str | None]) -> None:
        """Refuse origins, given by their flags' names, that are not ended months in order."""
        today, previous = self.settings.today(), ""
        for flag, text in origins.items():
            if text is not None:
                parse_period(text, "month", flag)
                if text >= f"{today:%Y-%m}":
                    raise SettingError.of(flag, "running.not_ended", month=text, today=today)
                if text < previous:
                    raise SettingError.of(flag, "running.out_of_order", month=text, previous=previous)
                previous = text

    @property
    def inbox(self) -> Path:
        return self.root / "inbox"

    @property
    def store(self) -> Path:
        return self.root / "store"

    @property
    def feeds(self) -> Path:
        return self.root / "feeds"

    @property
    def scratch(self) -> Path:
        """The folder of working files. Deleting it loses nothing."""
        return self.root / ".musim"
