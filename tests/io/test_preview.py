import json
from dataclasses import asdict

import numpy as np
import pytest
import typer
from numpy.testing import assert_array_equal
from typer.testing import CliRunner

from alphabc.cli.inspect import inspect
from alphabc.cli.options import with_option_groups
from alphabc.errors import InputError
from alphabc.io.document import ReadOptions
from alphabc.io.preview import preview, with_role
from alphabc.io.reading import parse

from .formats.samples import FILES
from .table.tables import MANY, PLACES, A, B, X, columns, row


def encoded(lines):
    return "\n".join(lines).encode()


TABLE = encoded(["run 4", "Pixel,nm,a,7,note", *columns(PLACES, X, A, B, ["ok"] * len(X)), "end"])
PAIRS = encoded(["nm,a,nm,b", *columns(X, A, X + 100, B)])
UNCLEAR = encoded(columns(*np.random.default_rng(0).normal(size=(20, 30)).round(2)))


def after(content, *clicks):
    options = ReadOptions()
    for number, role in clicks:
        options = with_role(preview(content, "a.csv", options), options, number, role)
    return [column.role for column in preview(content, "a.csv", options).columns], parse(
        content, "a", options
    )


def test_roles_rows_and_what_was_left_out():
    seen = preview(TABLE, "a.csv")
    assert (seen.format, seen.refusal, seen.doubts) == ("text, comma-separated", "", ())
    assert [column.role for column in seen.columns] == ["unused", "x", "trace", "trace", "unused"]
    assert [(one.line, one.is_data) for one in seen.rows[:3]] == [(1, False), (2, False), (3, True)]
    assert seen.left_out[:3] == ("'Pixel': row numbers", "'note': text", "lines 1 to 2: header")
    assert seen.left_out[3].startswith(f"line {len(X) + 3}")


def test_a_click_changes_one_column():
    assert after(TABLE, (3, "neither"))[0][:4] == ["unused", "x", "unused", "trace"]
    assert after(TABLE, (1, "x"))[0][:4] == ["x", "unused", "trace", "trace"]
    assert after(TABLE, (2, "trace"))[0][:4] == ["unused", "trace", "trace", "trace"]
    assert after(TABLE, (2, "neither"), (1, "trace"))[0][:4] == ["trace", "unused", "trace", "trace"]
    assert_array_equal(after(TABLE, (4, "x"))[1].traces[0].x, B)
    with pytest.raises(InputError, match="no trace"):
        after(TABLE, (3, "neither"), (4, "neither"))


@pytest.mark.parametrize("number", [1, 2])
def test_leaving_out_one_pair_keeps_the_other_s_x(number):
    roles, document = after(PAIRS, (number, "neither"))
    assert roles == ["unused", "unused", "x", "trace"]
    assert_array_equal(document.traces[0].x, X + 100)


def test_a_refused_table_is_shown_and_a_click_settles_it():
    seen = preview(UNCLEAR, "a.csv")
    assert "--orientation" in seen.refusal and seen.flags[0].choices == ("columns", "rows")
    assert (seen.width, len(seen.rows), seen.can_choose) == (20, 6, True)
    assert len(after(UNCLEAR, (1, "x"))[1].traces) == 19


def test_spectra_in_rows_take_no_clicks():
    seen = preview(encoded([row("id", X), *(row(f"s{n}q", y) for n, y in enumerate(MANY))]), "a.csv")
    assert (seen.arrangement, seen.columns[0].role, seen.width) == ("rows", "label", len(X) + 1)
    with pytest.raises(InputError):
        with_role(seen, ReadOptions(), 2, "x")


@pytest.mark.parametrize("name", FILES)
def test_every_format_has_a_preview_whole_or_cut(name):
    assert preview(FILES[name], name).summary == parse(FILES[name], name).summary()
    for end in (0, 9, len(FILES[name]) // 2):
        seen = preview(FILES[name][:end], name)
        assert bool(seen.summary) != bool(seen.refusal) and json.dumps(asdict(seen))


def test_the_command(tmp_path):
    app = typer.Typer()
    app.command()(with_option_groups(inspect))
    (tmp_path / "a.csv").write_bytes(TABLE.replace(b"run 4", b"run \x1b[2J"))
    (tmp_path / "b.csv").write_bytes(UNCLEAR)
    result = CliRunner().invoke(app, [str(tmp_path / "a.csv"), "--y-column", "a"])
    assert result.exit_code == 0 and "\x1b" not in result.output
    assert "role unused x trace unused unused" in " ".join(result.output.split())
    result = CliRunner().invoke(app, [str(tmp_path)])
    assert result.exit_code == 1
    assert all(
        text in result.output for text in ("Read as: 2 traces", "Refused: its 30 x 20", "--orientation")
    )
