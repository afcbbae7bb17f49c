"""What a repair did."""

from dataclasses import dataclass, field


@dataclass
class Report:
    """A line for each thing that was `rebuilt` and that is `lost`, and where each damaged file now is."""

    was_whole: bool = True
    rebuilt: list[str] = field(default_factory=list)
    lost: list[str] = field(default_factory=list)
    set_aside: list[str] = field(default_factory=list)
