from xml.etree import ElementTree

from musim.reports.feeds import write_feed
from musim.settings.feeds import FeedSettings
from tests.musim.reports.feeds.samples import PLACES, publication

PI = {"": "http://www.wldelft.nl/fews/PI"}


def test_the_header_follows_the_schemas_order(feed):
    root = ElementTree.parse(feed / "forecasts.xml").getroot()
    order = (
        "type locationId parameterId qualifierId timeStep startDate endDate forecastDate missVal stationName lat lon"
    )
    assert (root.tag, root.findtext("timeZone", namespaces=PI)) == (f"{{{PI['']}}}TimeSeries", "8.00")
    tags = [element.tag.partition("}")[2] for element in root.find("series/header", PI)]
    assert tags == [*order.split(), "units", "sourceSystem", "fileDescription"]


def test_a_month_stands_at_its_end(feed):
    series = ElementTree.parse(feed / "forecasts.xml").findall("series", PI)
    rain, river = series[0], series[15]
    assert len(series) == 25
    assert rain.find("event", PI).attrib == {"date": "2024-08-01", "time": "00:00:00", "value": "212.3"}
    assert [rain.find(f"header/{tag}Date", PI).get("date") for tag in ("forecast", "start", "end")] == [
        "2024-07-01",
        "2024-08-01",
        "2024-10-01",
    ]
    assert rain.findtext("header/type", namespaces=PI) == "accumulative"
    assert (river.findtext("header/units", namespaces=PI), river.find("event", PI).get("value")) == ("m3/s", "0.00712")


def test_any_name_leaves_the_xml_well_formed(tmp_path):
    stations = PLACES.assign(name="<b>A & B</b>\x0b")
    write_feed(publication(stations=stations), tmp_path, FeedSettings(formats=("csv", "pi-xml")))
    assert (
        ElementTree.parse(tmp_path / "forecasts.xml").findtext("series/header/stationName", namespaces=PI)
        == "<b>A & B</b> "
    )
