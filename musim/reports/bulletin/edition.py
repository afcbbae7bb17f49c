"""One origin's numbers as the bulletin uses them, worked out once for both languages, both pages and Word."""

from functools import cached_property

import pandas as pd

from musim.columns.base import SERIES_KEY
from musim.forecasting import index_outlook
from musim.periods import add_months, month_numbers
from musim.reports.bulletin.leans import Leans, leans_of
from musim.reports.bulletin.network import Network
from musim.reports.bulletin.trust import Trust, trust_of
from musim.reports.maps.surface import FEWEST_STATIONS
from musim.reports.publication import Publication

RAIN = "rainfall"
_OF_A_STATION = ["name", "latitude", "longitude", "province", "district"]


class Edition:
    """Its tables are in the network's order, and say of each row's series where it is and whether it is `doubted`.

    A doubted series is under an open serious alert. Tables mark it, and maps and regional statements leave it out.
    """

    def __init__(self, publication: Publication) -> None:
        self.publication, self.settings = publication, publication.bulletin
        self.network = Network(publication)

    @cached_property
    def trust(self) -> Trust:
        return trust_of(self.network)

    @cached_property
    def leans(self) -> Leans:
        return leans_of(self.network, self.trust)

    @cached_property
    def leads(self) -> list[int]:
        """The leads that the office asked for, as far as the horizon goes, or else the last that it has."""
        there = set(self.network.published["lead"].tolist())
        return [lead for lead in self.settings.leads if lead in there] or sorted(there)[-1:]

    @property
    def periods(self) -> list[str]:
        """The months of those leads."""
        return [add_months(self.publication.origin, lead) for lead in self.leads]

    @cached_property
    def analysis(self) -> pd.DataFrame:
        """The origin month's analysis. `reported` is the value as it came, and `value` is empty where that is held."""
        table = self.publication.analysis
        table = self._located(table[table["period"] == self.publication.origin])
        return table.assign(reported=table["value"], value=table["value"].mask(table["held"]))

    @cached_property
    def forecasts(self) -> pd.DataFrame:
        """The published forecasts, each with its month's forecast `spi3` and `dependable_flow` where it has them.

        A variable that is told as a region has only the office's leads.
        """
        table, regional = self.network.published, filter(self.is_regional, self.network.variables)
        table = self.with_flows(table[table["lead"].isin(self.leads) | ~table["variable"].isin(list(regional))])
        spi = self.publication.spi_forecasts[[*SERIES_KEY, "lead", "spi3"]]
        return self._located(table.merge(spi, how="left", on=[*SERIES_KEY, "lead"]).sort_values("lead"))

    def with_flows(self, forecasts: pd.DataFrame) -> pd.DataFrame:
        """The forecasts with their calendar month's `dependable_flow`, which is empty but for rivers."""
        key = [*SERIES_KEY, "month"]
        months = forecasts[SERIES_KEY].assign(month=month_numbers(forecasts["period"]) % 12 + 1)
        flows = months.merge(self.publication.dependable_flow[[*key, "dependable_flow"]], how="left", on=key)
        return forecasts.assign(dependable_flow=flows["dependable_flow"].to_numpy())

    @cached_property
    def weights(self) -> "dict[str, pd.Series[float]]":
        """By variable, each model's mean share in the combinations, at its own first lead."""
        key, sums, combined = ["variable", "model", "lead"], [], []
        for rows in self.publication.in_batches("forecasts"):
            rows = rows[["station", *key, "weight"]].sort_values("station", kind="stable")
            sums.append(rows.groupby(key, as_index=False)["weight"].sum(min_count=1))
            combined.append(rows.loc[rows["weight"].notna(), SERIES_KEY].drop_duplicates())
        if not sums:
            return {}
        totals = pd.concat(sums).groupby(key, as_index=False)["weight"].sum(min_count=1).drop_duplicates(key[:2])
        counts = pd.concat(combined)["variable"].value_counts()
        return {
            str(name): own.set_index("model")["weight"] / counts.get(name, 1)
            for name, own in totals.groupby("variable")
        }

    @cached_property
    def flows(self) -> pd.DataFrame:
        """Each river gauge's dependable flow in each calendar month."""
        return self._located(self.publication.dependable_flow)

    @cached_property
    def indices(self) -> pd.DataFrame:
        """The climate indices' recent months, and their expected path up to the last of the office's months."""
        return index_outlook(self.publication.indices, self.publication.origin, max(self.leads, default=1))

    @cached_property
    def main_variable(self) -> str | None:
        """The variable that the summary and the verification speak of: the first that has forecasts."""
        forecast = set(self.network.published["variable"].unique())
        return min(self.network.variables, key=lambda name: name not in forecast, default=None)

    def is_regional(self, variable: str) -> bool:
        """Whether a variable has enough stations to be told as a region, rather than station by station."""
        series = self.network.series
        return bool(((series["variable"] == variable) & ~series["ended"]).sum() >= FEWEST_STATIONS)

    def has_passed(self, period: str) -> bool:
        """Whether a month was already over at publication, as happens when the data comes late."""
        return period < self.publication.current_month

    def _located(self, table: pd.DataFrame) -> pd.DataFrame:
        network = self.network
        table = table.drop(columns=_OF_A_STATION, errors="ignore").assign(series=network.owners(table))
        table = table[table["series"] >= 0].join(network.series[["place", "digits", "doubted"]], on="series")
        table = table.join(network.stations[_OF_A_STATION], on="place")
        return table.sort_values("series", kind="stable").reset_index(drop=True)


def trusted(table: pd.DataFrame, variable: str) -> pd.DataFrame:
    """The rows of one variable that may speak for a region."""
    return table[(table["variable"] == variable) & ~table["doubted"]]
