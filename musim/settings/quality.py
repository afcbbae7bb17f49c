"""The `[quality]` section."""

from musim.settings.base import Section


class QualityRules(Section):
    """`keep_suspect` uses the values that would otherwise be held. They are still flagged."""

    keep_suspect: bool = False
