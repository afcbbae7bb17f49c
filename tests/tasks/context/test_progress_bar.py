from tasks.context.progress_bar import progress_bar


def test_an_inner_loop_fills_one_step_of_the_only_bar(capsys):
    with progress_bar("Backfilling", 4) as next_origin:
        next_origin(1)
        with progress_bar("Refitting", 10) as next_series:
            next_series(6)
    [line] = capsys.readouterr().err.splitlines()
    assert line.startswith("Backfilling") and " 40% " in line
