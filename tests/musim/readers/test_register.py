import pytest

from musim.errors import InputError
from musim.readers.register import Register, read_register


def closed(text):
    return read_register(f"station,closed\nA,{text}\nB,\n".encode(), "stations.csv")["closed"].tolist()


@pytest.mark.parametrize(
    "text", ["2021-03", "Mar-21", "Maret 2021", "01/03/2021", "3/1/2021", "31/03/2021", "2021-03-15"]
)
def test_a_closing_month_is_read_as_excel_may_have_written_it(text):
    assert closed(text) == ["2021-03", ""]


@pytest.mark.parametrize("text", ["ya", "2021", "2021-13", "04/03/2021"])
def test_what_is_no_certain_month_is_refused_with_its_row(text):
    with pytest.raises(InputError, match=r"row 2.*is not a month"):
        closed(text)


def test_an_alias_that_means_another_station_is_reported_and_the_id_wins():
    register = Register(read_register(b"station,name,aliases\nA,One,B|Satu\nB,Two,satu\n", "stations.csv"))
    assert [register.id_of(text) for text in ("b", "SATU", "one", "Three")] == ["B", "", "A", "Three"]
    assert len(register.faults()) == 3
