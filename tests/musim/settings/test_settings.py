import re
from importlib.resources import files

import pytest
from hypothesis import given
from hypothesis import strategies as st

from musim.errors import SettingError
from musim.settings.loading import load_settings
from musim.translations.text import say


def load(folder, text, encoding="utf-8"):
    (folder / "musim.toml").write_bytes(text.encode(encoding))
    return load_settings(folder)


@pytest.mark.parametrize(
    ("text", "line", "says"),
    [
        ('title = "x"\nhorizn = 6', 2, "'horizon'"),
        ('[shedule]\ncron = "0 6 * * *"', 1, "'schedule'"),
        ("[compute]\n\nworker = 2", 3, "'workers'"),
        ('[[series]]\nmodel = "ses"\n[[series]]\nmodle = "ses"', 4, "'model'"),
        ('[[series]]\nmodel = "ses"\n[[series]]\nmodel = "hw-ad"', 4, "hw-add"),
        ('[[series]]\nstation = 96745\nmodel = "ses"', 2, "quotes"),
        ('[series]\nmodel = "ses"', 1, r"\[\[name\]\]"),
        ('[variables.salinity]\nunit = "PSU"\naggregation = "mean"\ndecimal = 2', 4, "'decimals'"),
        ('[variables.salinity]\nunit = "PSU"', 1, "'aggregation' is missing"),
        ('[variables.rainfall]\nunit = "cm"\naggregation = "sum"', 1, "built in"),
        ("[[alerts.outlook]]\nbelow = 100\nchanse = 0.6", 3, "'chance'"),
        ('[[sources]]\nkind = "climat"\nstatons = ["96745"]', 3, "'stations'"),
        ("[months]\nstrict = true\nhorizon = 6", 3, "top of the file"),
        ('[schedule]\ncron = "0 6 31 2 *"', 2, "no time that comes round"),
        ('timezone = "Asia/Makasar"', 1, "Asia/Makassar"),
        ("horizon = 0", 1, "greater than or equal to 1"),
        ("\ntitle = “Musim”", 2, "curly quotes"),
        ('indices = ["C:\\data\\nino.csv"]', 1, "Windows paths"),
        ("horizon =\u00a06", 1, "no-break space"),
        ("[compute]\nfit_timeout = 1,5", 2, "decimal point"),
    ],
)
def test_a_wrong_setting_is_refused_with_its_line_and_remedy(tmp_path, text, line, says):
    with pytest.raises(SettingError, match=rf"musim\.toml, line {line}\b.*{says}"):
        load(tmp_path, text)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_it_reads_as_notepad_saves_it(tmp_path, encoding):
    assert load(tmp_path, 'title = "Niño"\r\nhorizon = 6\r\n', encoding).title == "Niño"


def test_an_unmarked_code_page_is_not_guessed(tmp_path):
    with pytest.raises(SettingError, match=r"line 2.*Save the file as UTF-8"):
        load(tmp_path, '\ntitle = "Niño"', "cp1252")


def test_the_most_specific_model_rule_wins(tmp_path):
    rules = [('station = "A"\nvariable = "sst"', "ses"), ('station = "A"', "holt"), ('variable = "sst"', "arima")]
    settings = load(tmp_path, "\n".join(f'[[series]]\n{which}\nmodel = "{model}"' for which, model in rules))
    series = [("A", "sst"), ("A", "rainfall"), ("B", "sst"), ("B", "rainfall")]
    assert [settings.model_for(*key) for key in series] == ["ses", "holt", "arima", "auto"]


def test_every_example_in_the_template_is_a_valid_setting(tmp_path):
    template = files("musim_cli").joinpath("musim.toml.template").read_text(encoding="utf-8").format(language="id")
    settings = load(tmp_path, re.sub(r"(?m)^# (\[|[\w.]+ = )", r"\1", template))
    assert settings.known_variables["salinity"].is_amount
    assert [len(part) for part in (settings.series, settings.files, settings.channels, settings.destinations)] == [
        1
    ] * 4


WORDS = ["title", "horizon", "[[series]]", "[[sources]]", "[alerts]", "[variables.x]", "model", "kind", "cron"]
VALUES = ["", " = 1", ' = "x"', " = []", " = {a = 1}", " = [1]", " = true", " = nan", ' = ""', " = \\"]


@given(st.lists(st.tuples(st.sampled_from(WORDS), st.sampled_from(VALUES)), max_size=4))
def test_any_text_gives_settings_or_a_setting_error(tmp_path, lines):
    try:
        assert 1 <= load(tmp_path, "\n".join(word + value * (word[0] != "[") for word, value in lines)).horizon <= 120
    except SettingError as error:
        assert "musim.toml" in error.place


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("alerts = 3", "harus berupa bagian [nama]"),
        ('[[sources]]\nname = "a"', "'kind' belum ada"),
        ('[[channels]]\nname = ""\nurl_env = "URL"', "tidak boleh kosong"),
    ],
)
def test_the_cause_is_as_clear_in_indonesian(tmp_path, text, cause):
    (tmp_path / "musim.toml").write_text(text, encoding="utf-8")
    with pytest.raises(SettingError) as refused:
        load_settings(tmp_path)
    assert cause in say(refused.value, "id")
