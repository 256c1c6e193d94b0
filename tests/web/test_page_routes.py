"""The page's own routes, which take its files and its one recipe."""

import io
import json
import secrets
import zipfile
from urllib.parse import unquote

import numpy as np
import openpyxl
import pytest
from numpy.testing import assert_allclose

from alphabc.io.reading import parse
from alphabc.web import batch, memory, schemas
from alphabc.web.wording import without_flags

from .asking import table


class Page:
    def __init__(self, client):
        self.client, self.files = client, []

    def open(self, name, text):
        self.files.append({"id": secrets.token_hex(16), "name": name})
        return self.client.put(
            f"/api/page/files/{self.files[-1]['id']}",
            content=text,
            headers={"Content-Type": "application/octet-stream"},
        ).json()["sha256"]

    def ask(self, route, recipe=(), **more):
        recipe = {"format": "alphabc recipe", "format_version": 3, **dict(recipe)}
        asked = {"recipe": recipe, "files": self.files, "about": [file["id"] for file in self.files], **more}
        return self.client.post(f"/api/page/{route}", json=asked)


@pytest.fixture
def page(client):
    return Page(client)


def warnings_of(response):
    return json.loads(unquote(response.headers["AlphaBC-Cautions"]))


@pytest.mark.parametrize(
    ("what", "recipe", "cause"),
    [
        ("peaks", {"peaks": {"windows": [[500, 600]]}}, "is outside x"),
        ("corrected", {"fitting": {"anchors": [500]}}, "anchor 500 is outside x"),
        ("baseline", {"reading": {"x_range": [500, 900]}}, "no point lies between"),
    ],
)
def test_a_file_that_fails_is_named_and_stops_no_other(page, known, what, recipe, cause):
    for name, x in (("soil.1", known.x), ("far.csv", known.x + 5000), ("soil.2", known.x)):
        page.open(name, table("xy", x, known.y))
    response = page.ask("download", recipe, what=what)
    archive = zipfile.ZipFile(io.BytesIO(response.content))
    assert archive.namelist() == [f"soil.1.{what}.csv", f"soil.2.{what}.csv", "not-corrected.txt"]
    count, failure = warnings_of(response)[:2]
    assert count.startswith("1 of 3 files failed") and failure.startswith("far.csv: ") and cause in failure

    book = page.ask("download", recipe, what=what, format="xlsx", combine=True).content
    (summary,) = (sheet for sheet in openpyxl.load_workbook(io.BytesIO(book)) if "summary" in sheet.title)
    assert [row[4] == "failed" for row in summary.values] == [False, False, True, False]


def test_files_of_one_name_keep_their_own_edits_and_a_workbook_its_record(page, known):
    page.open("run.csv", table("xy", known.x, known.y))
    sha256 = page.open("run.csv", table("xy", known.x, 2 * known.y))
    rules = [{"file": "run.csv", "sha256": sha256, "reading": {"decimal": "."}, "anchors": [[400, -7]]}]
    asked = {"what": "baseline", "combine": True}
    first, second = parse(page.ask("download", {"exceptions": rules}, **asked).content, "a.csv").traces
    assert (first.y[0] > 0, second.y[0]) == (True, pytest.approx(-7))
    book = page.ask("download", {"exceptions": rules}, format="xlsx", **asked).content
    assert sha256 in dict(openpyxl.load_workbook(io.BytesIO(book))["AlphaBC record"].values)["exceptions"]


def test_an_edit_fits_only_its_own_trace_and_changes_no_other(page, make_known, monkeypatch):
    page.open("run.csv", table("xabc", make_known().x, *(make_known(seed=seed).y for seed in range(3))))

    def baselines(*traces):
        rules = [{"file": "run.csv", "trace": trace, "anchors": [[900, 1]]} for trace in traces]
        content = page.ask("download", {"exceptions": rules}, what="baseline").content
        return [trace.y for trace in parse(content, "a.csv").traces]

    before, fitted, mended_fits = baselines("a"), [], batch.mended_fits
    monkeypatch.setattr(batch, "plain_fits", lambda *_: pytest.fail("the whole file was fitted again"))
    monkeypatch.setattr(batch, "mended_fits", lambda *given: fitted.append(given[-1]) or mended_fits(*given))
    after = baselines("a", "c")
    assert fitted == [[2]]
    assert_allclose(after[:2], before[:2])
    assert not np.allclose(after[2], before[2])


def test_memory_is_bounded_and_the_page_is_told_what_to_send_again(page, known, monkeypatch):
    text = table("xy", known.x, known.y)
    monkeypatch.setattr(schemas, "MOST_OPEN_BYTES", 2.5 * len(text))
    monkeypatch.setattr(memory, "OVERHEAD_BYTES", 0)
    monkeypatch.setattr(memory, "MOST_KEPT_POINTS", len(known.x))
    for name in "abc":
        page.open(name, text)
    response = page.ask("overview")
    assert (response.status_code, response.json()["missing"]) == (410, [page.files.pop(0)["id"]])
    assert [file["problem"] for file in page.ask("overview").json()] == [None, None]
    held = page.client.app.state.workspace.memory.get([file["id"] for file in page.files])
    assert [file.points for file in held] == [0, len(known.x)]
    page.client.post("/api/page/close", json=[page.files[0]["id"]])
    assert page.ask("overview").status_code == 410


@pytest.mark.parametrize(
    ("recipe", "cause"),
    [
        ({"model": {"name": "checkpoints", "folder": "."}}, "unknown model"),
        ({"fitting": {"method": "ssd", "options": {"dictionaries": "a.npz"}}}, "command line only"),
        ({"fitting": {"method": "asls", "options": {"weights": "a.npy"}}}, "cannot be"),
    ],
)
def test_a_recipe_cannot_name_a_file_on_the_server(page, recipe, cause):
    assert cause in page.ask("overview", recipe).json()["detail"]


def test_a_model_is_not_replaced_unless_that_is_allowed(client, tmp_path):
    (tmp_path / "models/mine").mkdir(parents=True)
    assert client.post("/api/finetune", json={"name": "mine", "replace": False}).status_code == 409


def test_no_readers_message_keeps_its_flag(root):
    lines = [
        line
        for path in (root / "alphabc/io").rglob("*.py")
        for line in path.read_text().splitlines()
        if "pass --" in line or "with --" in line
    ]
    assert len(lines) > 20
    assert [line for line in lines if " --" in without_flags(line)] == []
    assert without_flags("a--sheet.csv: is empty") == "a--sheet.csv: is empty"
