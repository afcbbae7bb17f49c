"""`forecasts.xlsx`: a sheet per variable with stations by months, then the lists behind them."""

from pathlib import Path

from musim.reports.feeds.catalogue import FORECAST_FEED
from musim.reports.feeds.contents import Contents
from musim.reports.feeds.workbook import grids, lists
from musim.reports.feeds.workbook.layout import Office
from musim.reports.xlsx import open_book


def write_workbook(contents: Contents, path: Path) -> None:
    publication = contents.publication
    forecasts = contents.whole(FORECAST_FEED)
    with open_book(path) as book:
        book.workbook.set_properties({"title": publication.title, "created": publication.created})
        office = Office(book, contents)
        grids.write_grids(office, forecasts)
        lists.write_outlooks(office)
        lists.write_details(office, forecasts)
        lists.write_alerts(office)
        lists.write_about(office)
