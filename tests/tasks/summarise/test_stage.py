"""What a run's summary says."""

import json
from dataclasses import asdict

import pytest

from musim.translations.text import say
from tests.projects import drop, make_project, simulated

SETTINGS = 'horizon = 3\nchannels = [{ name = "pos", url_env = "UNSET", stations = ["Z"], kinds = ["stale"] }]'


@pytest.mark.slow
def test_json_stays_english_an_idle_channel_is_named_and_an_unsuited_model_is_no_news(tmp_path, flows, monkeypatch):
    monkeypatch.setenv("MUSIM_LANGUAGE", "id")
    rain = simulated(["A"])
    make_project(tmp_path, rain.assign(value=rain["value"].mask(rain["month"].str.endswith("08"), 0)), SETTINGS)
    drop(tmp_path, "catatan.csv", "halo;apa kabar\nbaik;saja\n")
    summary = flows.run(tmp_path)
    assert "Ada berkas yang ditolak" in say(summary.text(), "id")
    assert "A file was refused" in json.dumps(asdict(summary)["alerts"])
    assert any("'pos' asks for Z" in warning for warning in summary.warnings)
    assert summary.failed_models == []  # hw-mul cannot fit a month of 0.
