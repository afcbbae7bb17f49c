"""`forecasts.xlsx`: a sheet per variable with stations by months, then the lists behind them."""

from pathlib import Path

from musim.reports.feeds.catalogue import FORECAST_FEED
from musim.reports.feeds.contents import Contents
from musim.reports.feeds.workbook import grids, lists
from musim.reports.feeds.workbook.layout import FeedBook
from musim.reports.xlsx import open_book


def write_workbook(contents: Contents, path: Path) -> None:
    """Write the workbook, in the publication's language."""
    publication = contents.publication
    forecasts = contents.whole(FORECAST_FEED)
    with open_book(path) as xlsx:
        xlsx.workbook.set_properties({"title": publication.title, "created": publication.created})
        book = FeedBook(xlsx, contents)
        grids.write_grids(book, forecasts)
        lists.write_outlooks(book)
        lists.write_details(book, forecasts)
        lists.write_analysis(book)
        lists.write_held(book)
        lists.write_alerts(book)
        lists.write_about(book)
