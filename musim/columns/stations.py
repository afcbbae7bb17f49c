"""The register of stations, which stations.csv gives."""

from musim.columns.base import Column, Table
from musim.columns.observations import STATIONS

REGISTER = Table(
    "register",
    "The stations, with what only stations.csv can say of them",
    (
        *STATIONS.columns,
        Column("aliases", "string", "Other names and ids that files give the station, parted by |"),
        Column("closed", "string", "The month in which the station closed, as YYYY-MM; empty while it is open"),
        Column("province", "string", "The province that the station is in"),
        Column("district", "string", "The regency or city that the station is in"),
    ),
)
