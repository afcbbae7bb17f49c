"""`musim.read` and `musim read`."""

import shlex

import pandas as pd
import pytest
import typer

import musim
from musim.reading import load
from musim_cli import read
from musim_cli.common.output import emit
from tests.musim.readers.files import days, text_file

TIDY = "station,variable,month,value\n"


@pytest.fixture
def write(tmp_path):
    def file(name, content):
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else text_file(content))
        return path

    return file


def test_a_folder_is_read_with_its_station_list_and_without_its_clutter(write, tmp_path):
    write("a/Hulu.csv", "Bulan,CH\n2020-01,-5\n")
    write("a/~$Hulu.xlsx", "lock")
    write("stations.csv", "station,name\nHulu,Pos Hulu\n")
    assert musim.read(tmp_path).values.tolist() == [["Hulu", "Pos Hulu", "rainfall", "2020-01", -5, "mm", "impossible"]]


def test_the_later_file_wins_and_the_conflict_is_reported(write):
    paths = [write("b.csv", TIDY + "A,sst,2020-01,27"), write("a.csv", TIDY + "A,sst,2020-01,28")]
    with pytest.warns(musim.MusimWarning, match=r"a\.csv: overrules .*b\.csv .*A sst 2020-01 is 28, not 27"):
        assert musim.read(paths)["value"].tolist() == [28]


def test_future_dates_are_left_out(write):
    with pytest.warns(musim.MusimWarning, match="future, from 2190-01-01"):
        assert musim.read(write("a.csv", TIDY + "A,sst,2020-01,27\nA,sst,2190-01,27"))["period"].tolist() == ["2020-01"]


@pytest.mark.parametrize(
    ("year", "cause"), [(1920, "set aside 1 value.*A sst 1920-01"), (1020, "no such date: 1020-01")]
)
def test_a_mistyped_year_is_set_aside_and_reported(write, year, cause):
    path = write("a.csv", TIDY + f"A,sst,{year}-01,27\nA,sst,2020-02,28\nA,sst,2020-03,29")
    with pytest.warns(musim.MusimWarning, match=cause):
        assert musim.read(path)["period"].tolist() == ["2020-02", "2020-03"]


def test_an_old_archive_is_no_mistyped_year(write):
    rows = "".join(f"A,sst,{year}-01,27.{year}\n" for year in (1920, 1921, 1922, 2020))
    assert len(musim.read(write("a.csv", TIDY + rows))) == 4


def test_the_register_among_the_files_is_obeyed(write, tmp_path):
    write("stations.csv", "station,name,aliases\n96739,Curug,Budiarto\n1,Kota,\n2,Kota,\n")
    write("a.csv", TIDY + "CURUG,sst,2020-01,27\n96739.0,sst,2020-02,28\nKota,sst,2020-01,29\n")
    write("Budiarto.csv", "Bulan,SST\n2020-03,26\n")
    loaded = load(tmp_path, only_stations=["96739"])
    assert loaded.table[["station", "value"]].values.tolist() == [["96739", 27], ["96739", 28], ["96739", 26]]
    assert "Kota" in loaded.refused[0].cause


def test_a_file_that_gives_no_month_says_why(write):
    with pytest.warns(musim.MusimWarning, match="no month has a value of rainfall, since the record stops"):
        musim.read(write("a.csv", [["Tanggal", "RR"], *([day, 2] for day in days("2021-01-01", 9))]))


def test_days_and_years(write):
    path = write("a.csv", [["Tanggal", "RR", "Debit"], *([day, 2, day.month] for day in days("2021-01-01", 366))])
    assert musim.read(path, frequency="day").iloc[0, 3:5].tolist() == ["2021-01-01", 1]
    years = musim.read(path, frequency="year").fillna(0)
    assert years[["period", "value", "flag"]].values.tolist() == [
        ["2021", 6.5, ""],
        ["2022", 0, "too_few_months"],
        ["2021", 730, ""],
        ["2022", 0, "too_few_months"],
    ]


def test_a_file_of_years_gives_years(write):
    path = write("a.csv", "Tahun,Debit\n2001,3.5\n2002,4\n")
    assert musim.read(path)[["period", "value"]].values.tolist() == [["2001", 3.5], ["2002", 4]]
    with pytest.raises(musim.InputError, match="values by year give none by month"):
        musim.read(path, frequency="month")


def test_a_new_variable_is_averaged_with_a_warning_until_it_is_declared(write):
    path = write("a.csv", [["Tanggal", "Penguapan"], *([day, 2] for day in days("2021-02-01", 28))])
    with pytest.warns(musim.MusimWarning, match="--declare penguapan:sum"):
        assert musim.read(path, variable="penguapan")["value"].tolist() == [2]
    assert musim.read(path, declare=["penguapan:sum:mm"]).iloc[0, 4:6].tolist() == [56, "mm"]


@pytest.mark.parametrize("ending", ["csv", "xlsx", "json", "parquet"])
def test_musims_own_output_reads_back(write, tmp_path, ending):
    rows = "00123,rainfall,2020-01,0.1234567890123\n123,fish_landings,2020-01,1.234\n=1+1,ozone,2020-02,-3\n"
    first = musim.read(write("a.csv", TIDY + rows))
    emit(first, tmp_path / f"out.{ending}")
    pd.testing.assert_frame_equal(musim.read(tmp_path / f"out.{ending}"), first)
    assert first["station"].tolist() == ["00123", "123", "=1+1"]


@pytest.mark.parametrize(
    "options", [{"frequency": "week"}, {"date_order": "ymd"}, {"declare": ["x"]}, {"encoding": "zz"}]
)
def test_wrong_options(write, options):
    with pytest.raises(musim.SettingError, match=next(iter(options)).replace("_", "-")):
        musim.read(write("a.csv", TIDY), **options)


def test_out_never_replaces_a_file_that_is_read(write):
    path, app = write("a.csv", "Tanggal,RR\n2020-01,5\n"), typer.Typer()
    app.command()(read.command)
    with pytest.raises(musim.SettingError, match="would be lost"):
        app([str(path), "--out", str(path)], standalone_mode=False)
    assert path.read_text() == "Tanggal,RR\n2020-01,5\n"


@pytest.mark.slow
def test_exit_status_explanation_and_a_light_start(write, musim_command):
    write("good.csv", "Tanggal,RR (inch),Angin\n2020-01,8888,3\n")
    write("bad.csv", "hello\n")
    done = musim_command("read", "good.csv", "--explain", env={"PYTHONPROFILEIMPORTTIME": "1"})
    assert done.returncode == 0
    assert done.stdout.split()[-5:-2] == ["good", "rainfall", "2020-01"]
    for part in ("one row per date", "from inch to mm", "8888 in rainfall is a trace", "skipped:  'Angin'"):
        assert part in done.stderr
    assert not {line.split("|")[-1].strip() for line in done.stderr.splitlines()} & {"prefect", "numba", "scipy"}
    some, none = musim_command("read", "bad.csv", "good.csv"), musim_command("read", "bad.csv", "absent.csv")
    assert (some.returncode, none.returncode, none.stdout) == (3, 1, "")
    assert "2020-01" in some.stdout
    assert none.stderr.count("Error: ") == 2


# The independent means of these two days include a record of the logger's restart, with 0 °C, 0% and 0 hPa.
WITHOUT_THE_RESTART = {"2017-10-02": 27.2921, "2017-10-03": 28.7063}


@pytest.mark.slow
@pytest.mark.realdata
@pytest.mark.parametrize("folder", ["files", "files/harder"])
def test_real_files_give_independently_computed_values(shared, folder, tmp_path):
    app, out = typer.Typer(), tmp_path / "out.parquet"
    app.command()(read.command)
    for path, own in pd.read_csv(shared / folder / "cases.csv", dtype=str, na_filter=False).groupby("path"):
        must, options = own[["must", "options"]].iloc[0]
        refused = app([str(shared / folder / path), *shlex.split(options), "--out", str(out)], standalone_mode=False)
        assert must != ("read" if refused else "refuse"), path
        for case in [] if refused else own.itertuples():
            table = pd.read_parquet(out).dropna(subset="value")
            rows = table[(table["variable"] == case.variable) & (table["period"] == case.period)]
            if table["station"].nunique() > 1:
                rows = rows[(rows["station"] == case.station) | (rows["name"] == case.station)]
            wanted = [WITHOUT_THE_RESTART.get(case.period, float(case.value))] if case.value else []
            assert rows["value"].tolist() == pytest.approx(wanted, rel=1e-4, abs=0.051), case
