import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from musim.errors import InputError
from musim.quality.checks import flag_values
from musim.quality.decisions import DECISIONS, read_decisions, review, unapplied
from musim.variables import Variables
from tests.musim.quality.tables import catches, changed, rain, table, temperatures

HEADING = "station,variable,period,decision,value,reason\n"
VARIABLES = Variables()


def decisions(*lines):
    return read_decisions((HEADING + "\n".join(lines)).encode(), "decisions.csv")


def outcome(monthly, line, period="2002-01"):
    row = review(monthly, decisions(line), VARIABLES).set_index("period").loc[period]
    return row["value"], row["flag"], row["usable"]


@pytest.fixture
def spiked():
    return table(changed(temperatures(), 24, 33.04), flag="missing_days")


def test_each_decision(spiked):
    before = spiked.copy()
    assert outcome(spiked, "A,temp_mean,2002-02,accept") == (33.04, "missing_days;outlier;held", False)
    assert outcome(spiked, "A,temp_mean,2002-01,accept") == (33.04, "missing_days;accepted", True)
    assert outcome(spiked, "A,temp_mean,2002-01,reject") == (33.04, "missing_days;rejected", False)
    assert outcome(spiked, "A,temp_mean,2002-01,correct,27.2,typo") == (27.2, "corrected", True)
    pd.testing.assert_frame_equal(spiked, before)


@pytest.mark.parametrize("name", ["curah hujan", "Curah Hujan", "RR", "Rainfall"])
def test_a_variable_is_known_by_any_of_its_names(name):
    monthly = table(changed(rain(), 24, 3650), "rainfall")
    assert outcome(monthly, f"A,{name},2002-01,accept") == (3650, "accepted", True)
    assert unapplied(monthly, decisions(f"A,{name},2002-01,accept"), VARIABLES) == []


def test_two_names_of_one_value_must_agree(spiked):
    agreeing = decisions("A,tavg,2002-01,correct,27", "A,temp_mean,2002-01,correct,27")
    assert review(spiked, agreeing, VARIABLES)["value"][24] == 27
    rivals = decisions("A,tavg,2002-01,accept", "A,temp_mean,2002-01,reject")
    assert ["another line" in warning for warning in unapplied(spiked, rivals, VARIABLES)] == [True, True]
    assert not review(spiked, rivals, VARIABLES)["usable"][24]


def test_a_correction_is_believed_unless_it_is_a_unit_slip_itself(spiked):
    assert outcome(spiked, "A,temp_mean,2002-01,correct,32.5") == (32.5, "corrected;outlier", True)
    assert outcome(spiked, "A,temp_mean,2002-01,correct,2.72") == (2.72, "corrected;unit_slip;outlier;held", False)


def test_an_accepted_shift_releases_what_looked_like_another_unit():
    monthly = table(catches() * np.r_[np.ones(116), np.full(4, 1000)], "fish_landings")
    assert review(monthly, decisions(), VARIABLES)["usable"].sum() == 116
    shifted = review(monthly, decisions(), VARIABLES, shifts={("A", "fish_landings"): "2009-09"})
    assert shifted["usable"].all()


def test_a_correction_is_checked_too(spiked):
    assert outcome(spiked, "A,temp_mean,2002-01,correct,272") == (272, "corrected;impossible;unit_slip", False)


def test_rejecting_one_of_a_pair_clears_the_other():
    monthly = pd.concat([table([22], "temp_max"), table([24], "temp_min")])
    assert review(monthly, decisions("A,temp_max,2000-01,reject"), VARIABLES)["flag"].tolist() == ["rejected", ""]


def test_a_correction_fills_a_gap_whether_the_month_is_blank_or_absent():
    blank = table([27.0, np.nan, 27.4])
    for monthly in (blank, blank.dropna()):
        checked = review(monthly, decisions("A,temp_mean,2000-02,correct,27.1"), VARIABLES)
        assert checked["value"].tolist() == [27.0, 27.1, 27.4]
        assert checked["usable"].all()


def test_a_decision_that_names_its_value_lapses_when_the_value_changes(spiked):
    assert outcome(spiked, "A,temp_mean,2002-01,reject,33.0")[2] == np.False_
    mended = table(changed(temperatures(), 24, 27.3))
    assert outcome(mended, "A,temp_mean,2002-01,reject,33.0") == (27.3, "", True)


@pytest.mark.parametrize(
    ("line", "why"),
    [
        ("123,rainfall,2000-01,reject", "no such series"),
        ("00123,rainfal,2000-01,accept", "no variable 'rainfal'. Write 'rainfall'"),
        ("00123,rainfall,2000-04,correct,5", "outside the series' record"),
        ("00123,rainfall,2000-03,accept", "has no value"),
        ("00123,rainfall,2000-02,accept", "cannot be -4"),
        ("00123,rainfall,2000-01,accept,25", "the value is 250"),
    ],
)
def test_a_decision_with_no_effect_is_reported(line, why):
    monthly = table([250, -4, np.nan], "rainfall", "00123")
    (note,) = unapplied(monthly, decisions(line, "00123,rainfall,2000-01,reject" * ("2000-01" not in line)), VARIABLES)
    assert why in note
    pd.testing.assert_frame_equal(review(monthly, decisions(line), VARIABLES), flag_values(monthly, VARIABLES))


@pytest.mark.parametrize(
    "period", ["2024-03", "2024-3", "2024-03-01", "Mar-24", "01/03/2024", "3/1/2024", "Maret 2024"]
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "cp1252", "utf-16"])
def test_as_excel_saves_it(period, encoding):
    text = f"Stasiun;Variabel;Periode;Keputusan;Nilai;Alasan\r\n00123;sst;{period};Koreksi;28,5;bukan °F\r\n;;;;;\r\n"
    rows = read_decisions(text.encode(encoding), "decisions.csv").values.tolist()
    assert rows == [["00123", "sst", "2024-03", "correct", 28.5, "bukan °F"]]


@pytest.mark.parametrize(("text", "month"), [("Des-98", "1998-12"), ("11/1/2024", "2024-11"), ("1/11/2024", "2024-11")])
def test_other_months(text, month):
    assert decisions(f"A,sst,{text},accept")["period"].tolist() == [month]


@pytest.mark.parametrize("data", [b"", HEADING.encode(), b"# nothing yet\n" + HEADING.encode()])
def test_a_file_with_no_decisions(data):
    pd.testing.assert_frame_equal(read_decisions(data, "decisions.csv"), DECISIONS.empty())


def test_a_remark_above_the_heading_does_not_choose_the_separator():
    data = b"# accept, reject, or correct\nstation;variable;period;decision\nA;sst;2024-03;accept\n"
    assert len(read_decisions(data, "decisions.csv")) == 1


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("A,sst,2024-13,accept", "not a month"),
        ("A,sst,05/03/2024,accept", "not a month"),
        ("A,sst,2024-03,rejct", "Write 'reject'"),
        ("A,sst,2024-03,correct", "has no value"),
        (",sst,2024-03,accept", "station is empty"),
        ("A,sst,2024-03,correct,28,5", "one number or a value and a reason"),
        ("A,sst,2024-03,correct,28,5,typo", "more cells"),
        ('A,rainfall,2024-03,correct,"1,234"', "thousands or for decimals"),
        ("A,sst,2024-03,correct,nan", "not a plain number"),
        ('A,sst,2024-03,accept,,"open', "not CSV"),
        ("B,sst,2024-01,reject", "line 2 decides this value otherwise"),
    ],
)
def test_a_doubtful_line_refuses_the_file(line, cause):
    with pytest.raises(InputError, match=r"^decisions\.csv, line 3: ") as refusal:
        decisions("B,sst,2024-01,accept", line)
    assert cause in str(refusal.value)


def test_a_missing_column_is_named():
    with pytest.raises(InputError, match="one column 'decision', and has 0"):
        read_decisions(b"station,variable,period\nA,sst,2024-03", "decisions.csv")


@given(
    st.dictionaries(st.dates().filter(lambda day: day.year > 999).map("{:%Y-%m}".format), st.integers(-999, 10**7)),
    st.sampled_from([(",", "."), (";", ","), ("\t", ",")]),
)
def test_corrections_are_read_back(corrections, marks):
    rows = [["007", "x", period, "correct", cents / 100, 'a; b, "c"'] for period, cents in corrections.items()]
    text = pd.DataFrame(rows, columns=DECISIONS.names).to_csv(sep=marks[0], decimal=marks[1], index=False)
    assert read_decisions(text.encode(), "decisions.csv").values.tolist() == rows


@pytest.mark.parametrize(
    "text",
    [
        "P01,rainfall,2025-01,accept\n",
        'station,variable,period,decision\n"P01,rainfall,2025-01,accept",,,\n',
        "station;variable;period;decision\nP01,rainfall,2025-01,accept\n",
    ],
)
def test_the_line_of_a_message_is_read_however_it_was_pasted(text):
    found = read_decisions(text.encode(), "decisions.csv")
    assert found.iloc[:, :4].to_numpy().tolist() == [["P01", "rainfall", "2025-01", "accept"]]
