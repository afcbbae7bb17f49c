from dataclasses import fields, replace

import pandas as pd

from musim.reports.feeds.selecting import select
from musim.verification.classes import class_counts, in_all
from tests.musim.reports.feeds.samples import alert, alerts, with_long_records


def whole():
    sample = with_long_records()
    series = pd.DataFrame({"station": ["00123", "A/B", ""], "variable": ["rainfall", "discharge", "rainfall"]})
    return replace(
        sample,
        accuracy_outlooks=series[:2],
        seasonal_skill=series,
        reliability=series[["variable"]],
        class_table=in_all(class_counts(sample.track_record)),
        arrivals=pd.DataFrame({"number": [1], "file": ["sungai.csv"]}),
        alerts=alerts(alert("f1", kind="suspect_file", station="", variable="")),
    )


def test_a_selection_holds_no_other_station_in_any_table_given_or_derived():
    sample = whole()
    assert set(sample.analysis["station"]) == {"00123", "A/B"}
    part = select(sample, ["00123"], [])
    for name in (*(field.name for field in fields(part)), "analysis", "spi_forecasts", "dependable_flow", "published"):
        if isinstance(table := getattr(part, name), pd.DataFrame) and "station" in table:
            assert set(table["station"]) <= {"00123", ""}, name
    assert part.seasonal_skill["station"].tolist() == ["00123", ""]
    assert [len(part.arrivals), len(part.alerts), part.class_table["n"].sum()] == [0, 0, 2]


def test_a_selection_without_rain_has_no_verification_of_rain():
    part = select(whole(), [], ["discharge"])
    assert part.class_table.empty
    assert part.reliability["variable"].tolist() == part.seasonal_skill["variable"].tolist() == ["discharge"]


def test_a_selection_keeps_its_own_suspect_value_but_not_the_networks_list_of_them():
    own = alert("own", kind="suspect_value", station="00123", variable="rainfall")
    listed = alert("all", kind="suspect_value", station="", variable="")
    assert select(replace(whole(), alerts=alerts(own, listed)), ["00123"], []).alerts["id"].tolist() == ["own"]
