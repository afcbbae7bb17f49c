"""Guidance given to `musim.forecast`."""

import numpy as np
import pandas as pd
import pytest

import musim
from tests.musim.forecasting.helpers import assert_sane, monsoon, table
from tests.musim.guidance.helpers import skilful

RAIN = monsoon(130)
OBSERVED = table(RAIN[:120])
GUIDANCE = skilful(RAIN, 0.9)[["station", "variable", "origin", "period", "value"]]


@pytest.fixture(scope="module")
def plain():
    return musim.forecast(OBSERVED, 3)


def test_guidance_is_a_member_as_given_and_narrows_the_limits(plain, tmp_path):
    GUIDANCE[:100].to_csv(tmp_path / "past.csv", index=False)
    rows = musim.forecast(OBSERVED, 3, guidance={"ecmwf": [tmp_path / "past.csv", GUIDANCE[100:]]}, show="members")
    given, auto = rows.query("model == 'guidance:ecmwf'"), rows.query("model == 'auto'").reset_index()
    assert given[["period", "mean"]].values.tolist() == [["2011-01", pytest.approx(GUIDANCE["value"][119])]]
    assert given["weight"].item() > 0.6
    np.testing.assert_allclose(rows.groupby("lead")["weight"].sum(), 1)
    assert_sane(auto)
    widths = (auto["hi80"] - auto["lo80"]) / (plain["hi80"] - plain["lo80"])
    assert widths[0] < 0.7
    assert auto["mean"][1:].tolist() == pytest.approx(plain["mean"][1:].tolist())


@pytest.mark.parametrize(
    ("guidance", "warning"),
    [
        (GUIDANCE[107:], "needs 5 more"),
        (GUIDANCE[:119], "no forecast from"),
        (GUIDANCE[120:], "no forecast from 2010-12"),
        (GUIDANCE.assign(station="B"), "such as B rainfall"),
    ],
)
def test_guidance_that_cannot_be_used_is_a_warning_and_changes_no_number(plain, guidance, warning):
    with pytest.warns(musim.MusimWarning, match=warning):
        rows = musim.forecast(OBSERVED, 3, guidance={"ecmwf": guidance})
    pd.testing.assert_frame_equal(rows.select_dtypes("number"), plain.select_dtypes("number"))


@pytest.mark.filterwarnings("ignore::musim.MusimWarning")
def test_a_station_too_short_to_forecast_still_shows_its_guidance():
    observed = pd.concat([OBSERVED, table(RAIN[115:120], start="2010-08", station="new")])
    rows = musim.forecast(observed, guidance={"ecmwf": GUIDANCE.assign(station="new")}, show="members")
    assert rows.query("station == 'new'")["model"].tolist() == ["guidance:ecmwf"]


@pytest.mark.parametrize("wrong", ["ecmwf.csv", GUIDANCE, {"": GUIDANCE}, {"ecmwf": "absent.csv"}, {"ecmwf": OBSERVED}])
def test_wrongly_given_guidance_is_refused_with_a_remedy(wrong):
    with pytest.raises(musim.MusimError) as caught:
        musim.forecast(OBSERVED, guidance=wrong)
    assert caught.value.remedy


def test_one_bad_file_does_not_stop_the_others(tmp_path):
    GUIDANCE.to_csv(tmp_path / "good.csv", index=False)
    (tmp_path / "bad.csv").write_text("nothing,useful\nat,all\n")
    with pytest.warns(musim.MusimWarning, match="bad.csv"):
        assert "guidance:ecmwf" in musim.forecast(OBSERVED, 1, guidance={"ecmwf": tmp_path})["weights"].item()
