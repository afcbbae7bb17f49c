"""Both languages have every text, with the same values, and the code names no text that is not there."""

import ast
import pickle
import re
import tomllib
from pathlib import Path
from string import Formatter

import numpy as np
import pytest

from musim.errors import MusimError, system_fault
from musim.translations import LANGUAGES, texts
from musim.translations.text import Text, dumps, edited, join, loads, say

ROOT = Path(__file__).parents[2]
AREAS = sorted(path.stem for path in (ROOT / "musim/translations").glob("*.toml"))
SOURCES = [path for top in ("musim", "musim_cli", "flows", "tasks", "storage") for path in (ROOT / top).rglob("*.py")]
CALLS = [
    (f"{path.relative_to(ROOT)}:{node.lineno}", node)
    for path in SOURCES
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
    if isinstance(node, ast.Call)
]


def placeholders(text):
    return {re.split(r"[.\[]", name)[0] for _, name, _, _ in Formatter().parse(text) if name}


def name_of(call):
    return getattr(call.func, "attr", getattr(call.func, "id", ""))


def keys_in(call):
    literals = [node.value for part in call.args for node in [part, *branches(part)] if isinstance(node, ast.Constant)]
    return [key for key in literals if isinstance(key, str) and re.fullmatch(r"[a-z_]+\.[a-z0-9_.]+", key)]


def branches(node):
    return [node.body, node.orelse] if isinstance(node, ast.IfExp) else []


@pytest.mark.parametrize("area", AREAS)
def test_both_languages_have_every_key(area):
    for key, entry in tomllib.loads((ROOT / f"musim/translations/{area}.toml").read_text(encoding="utf-8")).items():
        assert set(entry) - {"remedy"} == set(entry.get("remedy", LANGUAGES)) == set(LANGUAGES), key
        assert all(entry[language].strip() for language in LANGUAGES), key


def test_every_key_in_the_code_is_there_and_is_given_its_values():
    faults = []
    for place, call in CALLS:
        for key in keys_in(call)[-1:] if name_of(call) == "of" else keys_in(call) * (name_of(call) == "Text"):
            area, _, name = key.partition(".")
            given = {keyword.arg for keyword in call.keywords}
            for wanted in [name, f"{name}.remedy"] if name_of(call) == "of" else [name]:
                if area not in AREAS or wanted not in texts(area, "en"):
                    faults.append(f"{place}: {area}.{wanted} is missing")
                elif None not in given:
                    needed = set().union(*(placeholders(texts(area, language)[wanted]) for language in LANGUAGES))
                    faults += [f"{place}: {key} lacks {value}" for value in needed - given]
    assert faults == []


def test_no_error_or_warning_is_written_in_the_code_in_one_language():
    raised = {"MusimError", "InputError", "ModelError", "SettingError", "StoreError", "InvalidValue", "warn"}

    def is_prose(node):
        parts = node.values if isinstance(node, ast.JoinedStr) else [node]
        words = " ".join(str(part.value) for part in parts if isinstance(part, ast.Constant))
        return len(re.findall(r"[A-Za-z]{2,}", words)) > 2

    assert [place for place, call in CALLS if name_of(call) in raised and any(map(is_prose, call.args))] == []


def test_a_fault_inside_a_fault_is_said_wholly_in_indonesian():
    inner = system_fault(PermissionError(13, "Permission denied", "hujan.xlsx"))
    said = say(Text("sources.failed", name="pos", failure=inner), "id")
    assert said.startswith("Sumber 'pos' gagal: hujan.xlsx: tidak dapat dibaca atau ditulis (akses ditolak). Periksa")


@pytest.mark.parametrize("carry", [lambda text: loads(dumps(text)), lambda text: pickle.loads(pickle.dumps(text))])
def test_a_text_keeps_its_language_through_the_store_and_a_worker(carry):
    text = join("; ", [Text("common.and_more", shown="{1.5}", count=np.int64(1500)), "a user's words"])
    assert carry(text) == "{1.5} and 1,500 more; a user's words"
    assert say(carry(text), "id") == "{1.5} dan 1.500 lainnya; a user's words"


def test_a_stored_text_whose_key_has_gone_comes_back_in_english():
    assert loads(dumps(Text("common.month")).replace("common.month", "common.gone")) == "month"


def test_a_secret_is_masked_in_both_languages():
    fault = MusimError.of("https://x/abc123", "common.disk_fault", reason="abc123 refused")
    masked = edited(fault.text, lambda part: part.replace("abc123", "***"))
    assert all("abc123" not in say(masked, language) and "***" in say(masked, language) for language in LANGUAGES)
