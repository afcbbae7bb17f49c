"""Simulated answers in the layouts of the services."""

import calendar

import numpy as np
import pandas as pd

from musim.periods import months_between

# The columns of sections 1 to 4 that bear on Musim's variables, in the published order. The second T, Tx, Tn and R1
# are the normals.
CLIMAT_HEADING = (
    "year;month;IIiii;G1;sn;T;st;G1;sn;Tx;sn;Tn;G1;R1;Rd;nr;G1;mp;mT;mTx;mTn;G1;me;mR;mS;"
    "G2;Yb;Yc;G2;sn;T;st;G2;sn;Tx;sn;Tn;G2;R1;nr;G3;R01;R05;G3;R10;R50;G4;Rx;yr"
)
OTHER_COLUMNS = ";" * 76
STATION_LIST = (
    "WMO-Station ID; StationName;   Latitude; Longitude; Height; Country\r\n"
    "10001;          Süddorf;          50.10;     08.60;    100; Germany\r\n"
    "96745;          Kota Contoh;     -06.20;    106.80;      8; Indonesia\r\n"
    "96749;          Bandara Contoh;  -06.10;    106.60;     11; Indonesia\r\n"
    "96943;          Kebun Contoh;          ;          ;       ; Australien\r\n"
).encode("latin-1")


def report(month, station, rain=210, mean=27.4):
    tenths = round(mean * 10)
    return (
        f"{month[:4]};{month[5:]};{station};3;0;{tenths};008;4;0;{tenths + 41};0;{tenths - 33};6;{rain:04d};;;"
        f"8;00;00;0;0;9;00;00;00;0;91;20;3;0;270;007;4;0;310;0;240;6;0150;12;;;;;;;;;{OTHER_COLUMNS}"
    )


def climat_file(*reports):
    return "\r\n".join([CLIMAT_HEADING + OTHER_COLUMNS, *reports, "\x1a"]).encode()


class ClimatFolder:
    """The DWD's folder, with a listing as nginx writes it."""

    def __init__(self, server, path="/climat/"):
        self.server, self.path, self.lines, self.uploads = server, path, {}, 0
        server.pages[path + "stations_list_CLIMAT_data.txt"] = STATION_LIST
        server.pages[path] = lambda request: self.listing()

    def address(self, month):
        return f"{self.path}CLIMAT_RAW_{month.replace('-', '')}.txt"

    def publish(self, month, *reports):
        data = self.server.pages[self.address(month)] = climat_file(*reports)
        name = self.address(month).removeprefix(self.path)
        self.uploads += 1
        stamp = f"30-Mar-2024 {self.uploads // 60:02d}:{self.uploads % 60:02d}"
        self.lines[month] = f'<a href="{name}">{name}</a>{" " * 30}{stamp}{len(data):20d}\r\n'

    def publish_years(self, first, last, stations=("96745", "96749")):
        for month in months_between(first, last):
            generator = np.random.default_rng(int(month.replace("-", "")))
            wave = np.cos((int(month[5:]) - 1) * np.pi / 6)
            rains = generator.gamma(6, (190 + 130 * wave) / 6, len(stations)).astype(int)
            means = generator.normal(27.8 - 0.6 * wave, 0.3, len(stations))
            self.publish(month, report(month, "10001"), *map(report, [month] * len(stations), stations, rains, means))

    def listing(self):
        files = "".join(line for _, line in sorted(self.lines.items()))
        return f'<html>\r\n<body><pre><a href="../">../</a>\r\n{files}</pre></body>\r\n</html>\r\n'


def index_file(title, first="2010-01", last="2024-03"):
    rows = (f"{month}-01,{np.sin(number / 7):9.3f}\n" for number, month in enumerate(months_between(first, last)))
    return f"Date, {title} missing value -9999\n{''.join(rows)}"


def publish_indices(server):
    server.pages["/psl/nino34.long.anom.csv"] = index_file("NINA34")
    server.pages["/psl/dmi.had.long.csv"] = index_file("DMI")


def power_file(parameters, first, last):
    """Rain is 5 mm a day, and everything else 26.5."""
    meanings = {"PRECTOTCORR": "Precipitation Corrected (mm/day)", "T2M": "Temperature at 2 Meters (C)"}
    months = ",".join(name.upper() for name in calendar.month_abbr[1:])
    lines = [
        "-BEGIN HEADER-",
        "NASA/POWER Source Native Resolution Monthly and Annual",
        f"Dates (month/day/year): 01/01/{first} through 12/31/{last} in LST",
        "Location: Latitude  -8.5   Longitude 115.25",
        "The value for missing source data: -999",
        "Parameter(s):",
        *(f"{name}     MERRA-2 {meanings[name]}" for name in parameters),
        "-END HEADER-",
        f"PARAMETER,YEAR,{months},ANN",
    ]
    for name in parameters:
        lines += [
            f"{name},{year}" + (",5.0" if name == "PRECTOTCORR" else ",26.5") * 13 for year in range(first, last + 1)
        ]
    return "\r\n".join([*lines, ""])


def observed(fetched):
    """All that was read, as {(station, variable, first day): value}."""
    tables = [download.reading.observations for download in fetched.downloads]
    rows = pd.concat(tables).itertuples() if tables else ()
    return {(row.station, row.variable, f"{row.start:%Y-%m-%d}"): row.value for row in rows}
