import pytest
from hypothesis import given
from hypothesis import strategies as st

from musim.errors import SettingError
from musim.models.base import ModelSpec
from musim.models.spec import FAMILIES, parse_model, spec_text


@pytest.mark.parametrize(
    ("text", "spec", "spelling"),
    [
        (" Seasonal-Naive ", ModelSpec("seasonal-naive"), "seasonal-naive"),
        ("ses( alpha = .50 )", ModelSpec("ses", {"alpha": 0.5}), "ses(alpha=0.5)"),
        ("ses(loss=mae)", ModelSpec("ses", {"loss": 1}), "ses(loss=1)"),
        ("holt()", ModelSpec("holt"), "holt"),
        ("hw-add(loss=MAPE,beta=0)", ModelSpec("hw-add", {"loss": "mape", "beta": 0}), "hw-add(beta=0,loss=mape)"),
        ("arima(2,0,4)(3,1,2)", ModelSpec("arima", {}, (2, 0, 4), (3, 1, 2)), "arima(2,0,4)(3,1,2)"),
        ("arima(1,0,0,lambda=0)", ModelSpec("arima", {"lambda": 0}, (1, 0, 0)), "arima(1,0,0)(lambda=0)"),
    ],
)
def test_a_text_is_read_and_written_one_way(text, spec, spelling):
    assert parse_model(text) == spec
    assert spec_text(spec) == spelling


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("hw_add", "Write 'hw-add'"),
        ("", "Use one of: auto"),
        ("ses(alpa=0.5)", "Write 'alpha'"),
        ("ses(gamma=0.5)", "Use one of: alpha, loss"),
        ("ses(alpha=1.5)", "a number from 0 to 1"),
        ("ses(alpha=nan)", "a number from 0 to 1"),
        ("ses(alpha=0,5)", "decimal point"),
        ("ses(0.5)", "Name each argument"),
        ("ses(alpha=0.5", "brackets"),
        ("ses(alpha=0.5,alpha=0.6)", "twice"),
        ("hw-add(start=excel)", "r or textbook"),
        ("hw-add(season=6.5)", "whole number"),
        ("holt(phi=0.9,damped=false)", "one of the two"),
        ("arima(biasadj=false)", "Add lambda"),
        ("arima(1,1)", "three whole numbers"),
        ("arima(1,0,0)(0,1,1)(1,0,0)", "three whole numbers"),
        ("arima(1,0,0)(0,1,1)[12]", "season="),
        ("arima(1,5,0)", "too high"),
    ],
)
def test_a_wrong_text_gets_its_remedy(text, message):
    with pytest.raises(SettingError, match=message):
        parse_model(text)


@given(alpha=st.floats(0, 1), lam=st.floats(-2, 2), adjust=st.booleans())
def test_a_spelling_reads_back_exactly(alpha, lam, adjust):
    spec = ModelSpec("hw-mul", {"alpha": alpha, "lambda": lam, "biasadj": adjust})
    assert parse_model(spec_text(spec)) == spec


@given(st.sampled_from(list(FAMILIES)), st.lists(st.sampled_from([*"(),=. -1٣²", "alpha", "lambda", "0,1,1"])))
def test_any_text_is_read_or_refused(family, pieces):
    try:
        spec = parse_model(family + "".join(pieces))
    except SettingError as error:
        assert error.remedy
    else:
        assert parse_model(spec_text(spec)) == spec
