"""An alert in Indonesian has no English in it, and one that is over asks for nothing."""

import pytest

from musim.alerts.inputs import input_finding
from musim.alerts.wording import message
from musim.quality.checks import flag_values
from musim.translations.text import Text, join
from musim.variables import Variables
from tests.musim.alerts.network import changed, only, run, series
from tests.musim.alerts.test_alerts import outlook


def test_a_variable_inside_a_reason_is_called_by_its_label():
    value = Text("ingest.old_and_new", station="rainfall", variable="rainfall", period="2005-01", old=214.5, new=12)
    finding = input_finding("history_changed", join("; ", [value]), subject="a.csv")
    alert = only(run(series(first="2024-01"), "2024-12", findings=[finding]).alerts)
    assert message(alert, "id", Variables()).startswith("rainfall curah hujan 2005-01 dari 214,5 menjadi 12.")


@pytest.mark.parametrize(("name", "said"), [("", "'curah hujan di bawah 100 mm'"), ("kering", "'kering'")])
def test_a_rule_with_no_name_is_described_in_the_language(name, said):
    assert said in message(only(outlook([10] * 4, name=name, below=100).alerts), "id", Variables())


def test_a_corrected_value_asks_for_no_correction():
    rows = series()
    alerts = run(flag_values(changed(rows, "2024-12", add=9), Variables()), "2024-12").alerts
    over = only(run(rows, "2024-12", alerts).alerts)
    for language, advice in (("en", "Check"), ("id", "Periksa")):
        assert advice in message(only(alerts), language, Variables())
        assert not any(word in message(over, language, Variables()) for word in (advice, "decisions.csv"))
