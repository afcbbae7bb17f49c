import re
import tomllib

import typer

from musim.settings.project import Settings
from musim_cli.main import app
from tests.docs.pages import PAGES, ROOT, anchors, blocks, commands, links, text_of


def test_every_link_and_anchor_resolves():
    broken = [
        f"{page.name}: {target.name}#{anchor}"
        for page in PAGES
        for target, anchor in links(page)
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_the_index_lists_every_page():
    index = ROOT / "docs" / "README.md"
    assert set((ROOT / "docs").rglob("*.md")) - {target for target, _ in links(index)} == {index}


def test_the_pages_that_the_source_cites_exist():
    packages = [ROOT / name for name in ("musim", "musim_cli", "flows", "tasks", "storage", "benchmarks")]
    files = [path for folder in packages for kind in ("py", "toml", "template") for path in folder.rglob(f"*.{kind}")]
    cited = {name for path in files for name in re.findall(r"\bdocs/[\w/-]+\.md", text_of(path))}
    assert "docs/settings.md" in cited
    assert [name for name in cited if not (ROOT / name).is_file()] == []


def test_every_example_of_a_command_has_real_flags():
    known = typer.main.get_command(app).commands
    examples = [words for page in PAGES for block in blocks(page, "", "sh", "powershell") for words in commands(block)]
    unknown = [
        (words[1], word)
        for words in examples
        if words[0] == "musim"
        for word in words[2:]
        if word.startswith("--") and not any(word in parameter.opts for parameter in known[words[1]].params)
    ]
    assert {words[1] for words in examples} >= {"read", "forecast", "init", "run"}
    assert unknown == []


def test_every_example_of_settings_is_valid():
    examples = [block for page in PAGES for block in blocks(page, "toml")]
    assert examples
    for example in examples:
        Settings(**tomllib.loads(example))
