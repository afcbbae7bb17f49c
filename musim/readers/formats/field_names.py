"""What CF's standard names, and the short names that models and archives use, are in Musim's variables."""

import re

_STANDARD_NAMES = {
    "rainfall": r".*(p?r?ecipitation|rainfall)(_(amount|flux|(anomalous_)?rate))?",
    "temp_mean": "air_temperature",
    "sst": "sea_(surface|water)_temperature",
    "humidity": "relative_humidity",
    "wind_speed": "wind_speed",
    "discharge": "water_volume_transport_in_river_channel",
    "water_level": "water_level|(sea|water)_surface_height.*",
}
_SHORT_NAMES = {
    "rainfall": "pr|prec|prcp|precip|prate|tp|tprate|tpara|rfe",
    "temp_mean": "tas|t2m|t2a|tref|tmp|tmp2m|temp|air|tg",
    "temp_max": "tasmax|mx2t24",
    "temp_min": "tasmin|mn2t24",
    "sst": "tos|ssta",
    "humidity": "hurs|rhum",
    "wind_speed": "sfcwind|si10|wspd",
}
_EXTREMES = {"temp_max": r"tasmax|tmax|tx|mx2t.*", "temp_min": r"tasmin|tmin|tn|mn2t.*"}


def variable_of(name: str, standard_name: str) -> str:
    """The variable of a field, or else the field's own name. A temperature's name says whether it is an extreme."""
    name, standard_name = name.strip(), standard_name.removesuffix("_anomaly")
    tests = [(_EXTREMES, name.casefold()), (_STANDARD_NAMES, standard_name), (_SHORT_NAMES, name.casefold())]
    return next((key for table, text in tests for key in table if re.fullmatch(table[key], text)), name)


def is_anomaly(*names: str) -> bool:
    """Whether any of a field's names says that it holds departures from normal."""
    return any(re.search(r"anom|^(ssta|t2a|tpara)$", name.casefold()) for name in names)


def heading_for(name: str, standard_name: str, unit: str) -> str:
    """The heading under which the usual reader knows a field."""
    words = [variable_of(name, standard_name) or "value", "anomaly" * is_anomaly(name, standard_name)]
    return " ".join(filter(None, [*words, unit and f"({unit})"]))
