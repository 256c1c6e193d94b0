import base64
import io
import json
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor

import httpx
import numpy as np
import psutil
import pytest
from fastapi.testclient import TestClient
from numpy.testing import assert_allclose

import alphabc
from alphabc.io.reading import parse
from alphabc.neural.folder import open_model
from alphabc.web import guard, schemas
from alphabc.web.server import create_app

from .asking import surveyed, table, upload


@pytest.fixture
def trace(known):
    return {"name": "a", "x": known.x.tolist(), "y": known.y.tolist()}


@pytest.mark.slow
def test_open_and_download_store_nothing(client, tmp_path):
    opened = client.post("/api/open", json={"file": upload()}).json()
    assert (len(opened["traces"]), len(opened["axes"])) == (12, 1)
    schemas.Opened.model_validate(opened)
    files = [{**upload('../"a\r\n.csv'), "fixes": {"3": {"anchors": [[900, 50]]}}}] * 2
    response = client.post("/api/download", json={"files": files, "what": "baseline"})
    archive = zipfile.ZipFile(io.BytesIO(response.content))
    assert archive.namelist() == ["_a__.baseline.csv", "2-_a__.baseline.csv"]
    traces = parse(archive.read("_a__.baseline.csv"), "a.csv").traces
    for number, anchors in ((2, None), (3, [(900, 50)])):
        given = opened["traces"][number]
        expected = alphabc.correct(given["y"], opened["axes"][0], kind=given["kind"], anchors=anchors)
        assert_allclose(traces[number].y, expected.baseline, rtol=1e-5)
    assert client.post("/api/download", json={"files": files[:1], "what": "peaks"}).text.startswith(
        "trace,position"
    )
    assert not list(tmp_path.iterdir())


def test_the_routes_are_documented(client):
    paths = client.get("/openapi.json").json()["paths"]
    released = (
        "info examples/{name} open correct download labels labels/{identity} finetune methods survey peaks"
    )
    released += " areas image recipe/write recipe/read"
    assert {f"/api/{path}" for path in released.split()} <= set(paths)


def test_the_released_requests_get_the_released_fields(client, trace):
    settings = {"method": "neural", "model": "standard", "polarity": "auto"}
    marks = {"wrong": [[500, 520]], "peak": [[570, 650]], "baseline": [[700, 780]], "anchors": [[400, 2]]}
    reading = dict.fromkeys(["x_column", "orientation", "separator", "decimal", "encoding", "sheet"])
    file = {**upload(), "reading": {**reading, "y_columns": []}}
    asked = {"x": trace["x"], "y": trace["y"], "marks": marks, "settings": settings}
    opened = client.post("/api/open", json={"file": file, "settings": settings}).json()
    for answer, fields in (
        (opened, "summary cautions axes traces"),
        (opened["traces"][0], "name axis y declared doubt sketch sketch_baseline"),
        (client.post("/api/correct", json=asked).json(), "baseline corrected uncertainty polarity doubt"),
        (
            client.post("/api/labels", json={**asked, "name": "a", "replaces": None}).json(),
            "id name verdict points created",
        ),
        (client.get("/api/finetune").json(), "state name progress report"),
        (client.get("/api/info").json(), "version models methods examples can_train needs_token"),
        (client.get("/api/info").json(), "most_request_bytes most_points most_traces"),
    ):
        assert set(fields.split()) <= answer.keys()
    asked = {
        "files": [{**file, "fixes": {"0": marks}}],
        "what": "peaks",
        "format": "tsv",
        "settings": settings,
    }
    titles = client.post("/api/download", json=asked).text.split("\n")[0].split()
    assert titles[:9] == [
        "trace",
        "position",
        "height",
        "width",
        "start",
        "end",
        "area",
        "area_percent",
        "snr",
    ]


@pytest.mark.slow
def test_a_survey_gives_the_commands_numbers_and_polarities_and_goes_on_past_a_bad_file(
    client, known, tmp_path
):
    path, noise = tmp_path / "run.csv", np.random.default_rng(0).normal(0, 0.01, (60, len(known.x)))
    # On its own a blank is taken to point up.
    rows = noise + ([-known.y] * 40 + [known.x / 1000] * 20)
    alphabc.write(path, [alphabc.Trace(known.x, y) for y in rows])
    alone = set(alphabc.correct(rows, known.x).polarity)
    bad, good = surveyed(client, upload("notes.txt", "words"), upload(path.name, path.read_text()))
    assert bad.problem.startswith("notes.txt: holds no table")
    assert (alone, {trace.fit.polarity for trace in good.traces}) == ({"up", "down"}, {"down"})
    assert_allclose(
        [trace.fit.corrected for trace in good.traces],
        [trace.y for trace in alphabc.Recipe.of().correct(path)],
        atol=1e-5,
    )


@pytest.mark.slow
def test_a_warning_reaches_each_request_that_causes_it(client):
    short = {"method": "interp_pts", "options": ["baseline_points=[[900,0],[1000,0]]"]}
    said = [" ".join(surveyed(client, upload(), **settings)[0].cautions) for settings in (short, {}, short)]
    assert ["do not reach both ends" in text for text in said] == [True, False, True]


@pytest.mark.parametrize("route", ["open", "download", "survey"])
def test_too_many_traces_are_refused_before_any_is_made(client, monkeypatch, route):
    np.save(stream := io.BytesIO(), np.zeros((schemas.MOST_TRACES + 1, 16), np.uint8))
    file = {"name": "many.npy", "content": base64.b64encode(stream.getvalue()).decode()}
    monkeypatch.setattr(alphabc.Trace, "__init__", lambda *_, **__: pytest.fail("a trace was made"))
    asked = {
        "open": {"file": file},
        "download": {"files": [file], "what": "peaks"},
        "survey": {"files": [file]},
    }
    assert (
        b"many.npy: the page takes 20,000 traces" in client.post(f"/api/{route}", json=asked[route]).content
    )


def test_a_click_in_the_preview_settles_a_refused_file_and_goes_into_the_recipe(client, known, tmp_path):
    # One column has the title 3, which must not be taken for the third.
    text = table(["3", "shift", "b", "c"], known.y, known.x, 2 * known.y, 3 * known.y)
    file = {**upload("run.csv", text), "reading": {"orientation": "columns"}}
    for column, role in ((2, "x"), (3, "trace"), (4, "trace"), (1, "neither")):
        seen = client.post(
            "/api/preview", json={"file": file, "choice": {"column": column, "role": role}}
        ).json()
        file["reading"] = seen["reading"]
    assert [column["role"] for column in seen["preview"]["columns"]] == ["unused", "x", "trace", "trace"]
    (found,) = surveyed(client, file)
    assert_allclose([found.axes[0], found.traces[0].y], [known.x, 2 * known.y])

    recipe = client.post("/api/recipe/write", json={"reading": file["reading"]}).text
    assert client.post("/api/recipe/read", json=upload("r.json", recipe)).json()["reading"] == file["reading"]
    (tmp_path / "run.csv").write_text(text)
    (tmp_path / "r.json").write_text(recipe)
    again = alphabc.Recipe.load(tmp_path / "r.json").correct(tmp_path / "run.csv")
    assert_allclose([trace.y for trace in again], [trace.fit.corrected for trace in found.traces], atol=1e-5)
    refused = client.post("/api/preview", json={"file": upload("notes.txt", "words")}).json()["preview"]
    assert ("holds no table" in refused["refusal"], refused["rows"][0]["cells"]) == (True, ["words"])


@pytest.mark.slow
def test_a_blank_reaches_the_fits_the_download_and_the_recipe(client, known, trace):
    solvent = sum(np.exp(-0.5 * ((known.x - at) / 12) ** 2) for at in (740, 980, 1230))
    samples = upload("runs.csv", table("xab", known.x, known.y + 2 * solvent, known.y + 3 * solvent))
    file = {**upload("water.csv", table("xy", known.x, solvent)), "reading": {"y_columns": ["a", "b"]}}
    blank = client.post("/api/blank", json=file).json()["blank"]
    settings = {"blank": blank, "humps": "remove"}
    (found,) = surveyed(client, samples, **settings)
    assert [trace.fit.blank_amount for trace in found.traces] == pytest.approx([2, 3], abs=0.05)
    assert "times the blank" in found.notes[0]
    saved = client.post("/api/download", json={"files": [samples], "what": "corrected", "settings": settings})
    assert_allclose(parse(saved.content, "a.csv").traces[1].y, known.y - known.baseline, atol=0.08)

    recipe = client.post("/api/recipe/write", json={"settings": settings}).text
    loaded = client.post("/api/recipe/read", json=upload("r.json", recipe)).json()["settings"]
    assert (loaded["blank"], loaded["humps"]) == (blank, "remove")
    assert "cannot be taught" in client.post("/api/labels", json={**trace, "settings": settings}).text


@pytest.mark.slow
def test_a_series_is_suggested_for_unlike_baselines_in_one_file_or_in_many(client, known, read_in_two_ways):
    steady, varied = read_in_two_ways
    file = upload("run.csv", table(["x", *"abcdefghijklmnop"], known.x, *varied))
    told = [" ".join(surveyed(client, file, series=series)[0].cautions) for series in (False, True)]
    assert ["turn Series on" in each for each in told] == [True, False]
    asked = [{"x": known.x.tolist(), "rows": rows.tolist()} for rows in (varied, steady)]
    hint, none = (client.post("/api/series-hint", json=each).json()["hint"] for each in asked)
    assert hint.endswith("turn Series on") and none is None


def test_the_retired_model_is_not_offered_but_a_recipe_finds_it(client, trace):
    assert client.get("/api/info").json()["models"] == ["standard", "paper"]
    stored = {"name": "standard", "sha256": open_model("standard-2").fingerprint}
    recipe = json.dumps({"format": "alphabc recipe", "format_version": 1, "model": stored})
    settings = client.post("/api/recipe/read", json=upload("r.json", recipe)).json()["settings"]
    fit = client.post("/api/correct", json={"y": trace["y"], "settings": settings}).json()
    assert_allclose(fit["baseline"], alphabc.correct(trace["y"], model="standard-2").baseline, rtol=1e-5)


def test_a_label_keeps_its_humps_and_x_label_and_an_altered_one_is_reported(client, trace, tmp_path):
    saved = client.post(
        "/api/labels", json={**trace, "x_label": "cm-1", "settings": {"humps": "keep"}}
    ).json()
    path = tmp_path / "labels" / f"{saved['id']}.json"
    stored = json.loads(path.read_text())
    assert (stored["humps"], stored["x_label"]) == ("keep", "cm-1")
    path.write_text(json.dumps({**stored, "baseline": stored["y"]}))
    listed = client.get("/api/labels").json()
    assert (listed["labels"][0]["altered"], "no longer matches its ID" in listed["problems"][0]) == (
        True,
        True,
    )


def test_labels(client, trace):
    first = client.post("/api/labels", json=trace).json()
    second = client.post(
        "/api/labels", json={**trace, "marks": {"anchors": [[400, 1.5]]}, "replaces": first["id"]}
    ).json()
    assert (first["verdict"], second["verdict"]) == ("accepted", "fixed")
    assert client.get("/api/labels").json() == {"labels": [second], "problems": []}
    stored = client.get(f"/api/labels/{second['id']}").json()
    assert (stored["baseline"][0], stored["model"]["name"]) == (pytest.approx(1.5), "standard")
    assert [client.delete(f"/api/labels/{second['id']}").status_code for _ in range(2)] == [204, 404]


@pytest.mark.slow
def test_bad_requests_get_one_short_line(client, tmp_path, monkeypatch):
    monkeypatch.setattr(schemas, "MOST_POINTS", 1000)
    y = list(range(50))
    for path, body, cause in (
        ("open", {"file": upload("notes.txt", "words")}, "notes.txt: holds no table"),
        ("open", {"file": upload()}, "use the command line"),
        ("correct", {"y": [0] * 1_000_001}, "at most 1000000"),
        ("correct", {"y": [1, 2]}, "at least 16"),
        ("correct", {"y": y, "x": [1, 2]}, "50 points"),
        ("correct", {"y": y, "settings": {"model": str(tmp_path)}}, "pattern"),
        ("correct", {"y": y, "settings": {"model": "checkpoints"}}, "unknown model"),
        ("correct", {"y": y, "settings": {"method": "sparse", "dictionaries": "a.npz"}}, "not permitted"),
        (
            "correct",
            {"y": y, "settings": {"method": "ssd", "options": ["dictionaries=a"]}},
            "command line only",
        ),
        ("correct", {"y": y, "settings": {"method": "asls", "options": ["weights=a.npy"]}}, "cannot be"),
        ("correct", {"y": y, "settings": {"kind": "ramen"}}, "did you mean 'raman'"),
        ("peaks", {"corrected": y, "peaks": {"windows": [[60, 70]]}}, "is outside x"),
        ("peaks", {"corrected": y, "uncertainty": [1]}, "same length"),
        (
            "image",
            {"stage": {"names": ["X", "Y"], "coordinates": [[0], [1]]}, "values": [1, 2]},
            "one coordinate",
        ),
        ("recipe/read", upload("r.json", "{}"), "r.json: is not a recipe"),
        ("finetune", {"name": "../elsewhere"}, "pattern"),
        ("finetune", {"name": "standard"}, "is a base model"),
    ):
        response = client.post(f"/api/{path}", json=body)
        assert (response.status_code, cause in response.json()["detail"], len(response.text) < 400) == (
            422,
            True,
            True,
        ), body.keys()


def test_size_limit_with_and_without_a_declared_length(client, monkeypatch):
    monkeypatch.setattr(guard, "MOST_REQUEST_BYTES", 100)
    for content in (b" " * 200, iter([b" " * 200])):
        assert (
            client.post(
                "/api/correct", content=content, headers={"Content-Type": "application/json"}
            ).status_code
            == 413
        )


@pytest.mark.parametrize(
    "headers",
    [
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Origin": "http://127.0.0.1:1"},
        {"Host": "other.example"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_another_site_cannot_write(client, trace, tmp_path, headers):
    assert client.post("/api/labels", json=trace, headers=headers).status_code == 403
    assert client.post("/api/finetune", json={"name": "a"}, headers=headers).status_code == 403
    assert not list(tmp_path.iterdir())


def test_the_token_guards_labels_and_training(tmp_path, trace):
    client = TestClient(create_app(tmp_path, tmp_path, "secret", local_only=False))
    assert client.post("/api/correct", json={"y": trace["y"]}).status_code == 200
    assert (
        client.post("/api/finetune", json={"name": "a"}).status_code
        == client.get("/api/labels").status_code
        == 401
    )
    tries = [
        client.post("/api/labels", json=trace, headers={"Authorization": f"Bearer {t}"})
        for t in ("guess", "secret")
    ]
    assert [response.status_code for response in tries] == [401, 201]


@pytest.mark.slow
def test_training_can_be_cancelled_and_reports_failure(client, trace, tmp_path):
    assert [client.post("/api/finetune", json={"name": "a"}).status_code for _ in range(2)] == [202, 409]
    assert client.delete("/api/finetune").json()["state"] == "cancelled"
    client.post("/api/finetune", json={"name": "a"})
    while (status := client.get("/api/finetune").json())["state"] == "running":
        time.sleep(0.1)
    assert (status["state"], "holds no label" in status["report"][0]) == ("failed", True)
    assert not (tmp_path / "models").exists()


@pytest.mark.slow
def test_twenty_clients_get_their_own_answers_in_flat_memory(server, make_known):
    rows = [make_known(1000 + 50 * seed, seed).y for seed in range(20)]
    expected = [alphabc.correct(y).baseline for y in rows]

    def ask(number):
        with httpx.Client(base_url=server.url, timeout=120, trust_env=False, verify=False) as client:
            answers = [
                client.post("api/correct", json={"y": rows[number].tolist()}).json() for _ in range(12)
            ]
        return all(np.allclose(answer["baseline"], expected[number], rtol=1e-5) for answer in answers)

    memory = []
    with ThreadPoolExecutor(20) as pool:
        for _ in range(4):
            assert all(pool.map(ask, range(20)))
            memory.append(psutil.Process(server.pid).memory_info().rss)
    assert memory[-1] < 1.15 * memory[1]
