"""The stations and variables that a channel asks for, which may be written in any of the ways that a file may."""

from collections.abc import Collection, Iterator, Sequence

import pandas as pd

from musim.readers.register import Register
from musim.settings.channels import Channel
from musim.translations.text import Text
from musim.variables import Variables


def with_ids(channels: Sequence[Channel], stations: pd.DataFrame, variables: Variables) -> list[Channel]:
    """The channels, with each station's name or alias turned into its id, and each variable's label into its name."""
    register = Register(stations if any(channel.stations for channel in channels) else stations.iloc[:0])

    def variable(text: str) -> str:
        known = variables.named(text)
        return known.name if known else text

    return [
        channel.model_copy(
            update={
                "stations": tuple(register.id_of(text) or text for text in channel.stations),
                "variables": tuple(map(variable, channel.variables)),
            }
        )
        for channel in channels
    ]


def idle_filters(
    channels: Sequence[Channel], stations: pd.DataFrame, variables: Variables, observed: Collection[str]
) -> Iterator[Text]:
    """A warning for each channel that asks for a station, or a variable, that the project does not have.

    Such a channel hears nothing of it, and a misspelt name would pass for calm.
    """
    ids = set(stations["station"].tolist())
    for channel in with_ids(channels, stations, variables):
        unknown = [name for name in channel.stations if name not in ids]
        unknown += [name for name in channel.variables if name not in observed]
        if unknown:
            yield Text("delivery.idle_filter", channel=channel.name, names=", ".join(unknown))
