"""With MUSIM_LANGUAGE=id, a mistyped command line is refused in Indonesian."""

import warnings

import pytest

from musim_cli.main import main


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("run --projek x", "tidak ada opsi --projek. Tulis '--project'"),
        ("run --project", "nilai opsi --project belum diisi"),
        ("jalan", "'jalan' bukan perintah"),
        ("run sekarang", "'sekarang' bukan perintah atau argumen"),
        ("backfill", "--from belum diisi"),
        ("alerts hapus", "ACTION harus salah satu dari: list, acknowledge"),
        ("forecast a.csv --horizon tiga", "nilai --horizon salah jenis"),
    ],
)
def test_a_usage_error_is_in_indonesian(monkeypatch, capsys, line, said):
    monkeypatch.setenv("MUSIM_LANGUAGE", "id")
    monkeypatch.setattr("sys.argv", ["musim", *line.split()])
    with warnings.catch_warnings(), pytest.raises(SystemExit) as ended:
        main()
    error = capsys.readouterr().err
    assert (ended.value.code, error.startswith("Galat: "), said in error) == (2, True, True), error
