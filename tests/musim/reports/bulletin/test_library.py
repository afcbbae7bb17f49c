"""The charts' library and its cache, the marks and the words."""

import re
import tomllib
from importlib.resources import files

import pytest
import vl_convert

from musim.quality.flags import SUSPECT_FLAGS
from musim.reports.bulletin import charts, marks
from musim.reports.bulletin.library import vega_bundle


@pytest.fixture
def builds(monkeypatch, tmp_path):
    """Each time that the bundle is built. The cache is in `tmp_path / "cache"`."""
    built = []
    monkeypatch.setenv("MUSIM_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(vl_convert, "javascript_bundle", lambda snippet: built.append(1) or "vega\n°")
    return built


def test_the_bundle_is_built_once(builds):
    assert [vega_bundle(), vega_bundle()] == ["vega\n°"] * 2
    assert len(builds) == 1


def test_a_damaged_cache_is_built_again(builds, tmp_path):
    vega_bundle()
    [kept] = (tmp_path / "cache").iterdir()
    kept.write_bytes(kept.read_bytes()[:-1])
    assert [vega_bundle(), vega_bundle()] == ["vega\n°"] * 2
    assert len(builds) == 2


def test_a_cache_that_cannot_be_written_costs_only_time(builds, tmp_path):
    (tmp_path / "cache").write_text("a file where the folder should be", encoding="utf-8")
    assert [vega_bundle(), vega_bundle()] == ["vega\n°"] * 2
    assert len(builds) == 2


@pytest.mark.parametrize(
    "together",
    [
        marks.LEANS.values(),
        marks.HEAT_LEANS.values(),
        [marks.MARKS["forecast"], *marks.MEMBERS],
        [
            marks.MARKS[name]
            for name in ("observed", "forecast", "normal", "suspect", "held", "unused", "issued", "hindcast")
        ],
        [marks.MARKS[name] for name in ("statistic", "threshold")],
    ],
)
def test_no_two_marks_differ_by_colour_alone(together):
    assert len({(style.mark, style.shape, style.dash) for style in together}) == len(together)


def test_both_languages_have_every_text_with_the_same_placeholders():
    areas = (files("musim.translations").joinpath(f"{area}.toml") for area in ("bulletin", "bulletin_content"))
    texts = tomllib.loads("\n".join(area.read_text(encoding="utf-8") for area in areas))  # It refuses a key twice.
    for key, entry in texts.items():
        assert len({frozenset(re.findall(r"{(\w+)}", entry[language])) - {"n"} for language in entry}) == 1, key
    assert {f"flag_{flag}" for flag in SUSPECT_FLAGS} <= set(texts)


@pytest.mark.slow
def test_the_charts_are_valid_vega_lite():
    assert {name: chart.to_dict(validate=True) for name, chart in charts.charts().items()}.keys() >= {"fan", "map"}
