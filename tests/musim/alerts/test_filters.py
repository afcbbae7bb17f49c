"""A channel's stations and variables may be written as a file may write them."""

import pandas as pd

from musim.alerts.filters import idle_filters, with_ids
from musim.settings.channels import Channel
from musim.variables import Variables

STATIONS = pd.DataFrame({"station": ["96739", "96741"], "name": ["Curug", "Priok"], "aliases": ["Budiarto", ""]})


def channel(**filters):
    return Channel(name="pos", url_env="URL", **filters)


def test_names_aliases_and_labels_are_understood():
    asked = channel(stations=["BUDIARTO", "priok", "96739"], variables=["Curah Hujan", "level"])
    [meant] = with_ids([asked], STATIONS, Variables())
    assert (meant.stations, meant.variables) == (("96739", "96741", "96739"), ("rainfall", "level"))
    assert list(idle_filters([asked], STATIONS, Variables(), {"rainfall", "level"})) == []


def test_a_name_that_means_nothing_is_a_warning():
    asked = channel(stations=["Curug", "Cirug"], variables=["hujam"])
    [warning] = idle_filters([asked], STATIONS, Variables(), {"rainfall"})
    assert "'pos' asks for Cirug, hujam," in warning
