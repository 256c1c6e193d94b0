import base64
import io
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor

import httpx
import numpy as np
import psutil
import pytest
from fastapi.testclient import TestClient
from numpy.testing import assert_array_equal

import alphabc
from alphabc.io.reading import parse
from alphabc.synthetic.examples import example_csv
from alphabc.web import guard, schemas
from alphabc.web.server import create_app


@pytest.fixture
def client(tmp_path):
    with TestClient(create_app(tmp_path / "labels", tmp_path / "models"), "http://127.0.0.1:8765") as opened:
        yield opened


@pytest.fixture
def trace(known):
    return {"name": "a", "x": known.x.tolist(), "y": known.y.tolist()}


def upload(name="kinetics.csv", text=None):
    return {"name": name, "content": base64.b64encode((text or example_csv("kinetics")).encode()).decode()}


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
        assert_array_equal(
            traces[number].y,
            alphabc.correct(opened["traces"][number]["y"], opened["axes"][0], anchors=anchors).baseline,
        )
    assert client.post("/api/download", json={"files": files[:1], "what": "peaks"}).text.startswith(
        "trace,position"
    )
    assert not list(tmp_path.iterdir())


def test_the_routes_are_documented(client):
    paths = client.get("/openapi.json").json()["paths"]
    released = "info examples/{name} open correct download labels labels/{identity} finetune"
    assert {f"/api/{path}" for path in released.split()} <= set(paths)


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


def test_training_can_be_cancelled_and_reports_failure(client, trace, tmp_path):
    assert [client.post("/api/finetune", json={"name": "a"}).status_code for _ in range(2)] == [202, 409]
    assert client.delete("/api/finetune").json()["state"] == "cancelled"
    client.post("/api/finetune", json={"name": "a"})
    while (status := client.get("/api/finetune").json())["state"] == "running":
        time.sleep(0.1)
    assert (status["state"], "holds no label" in status["report"][0]) == ("failed", True)
    assert not (tmp_path / "models").exists()


def test_twenty_clients_get_their_own_answers_in_flat_memory(server, make_known):
    rows = [make_known(1000 + 50 * seed, seed).y for seed in range(20)]
    expected = [alphabc.correct(y).baseline for y in rows]

    def ask(number):
        with httpx.Client(base_url=server.url, timeout=120, trust_env=False, verify=False) as client:
            answers = [
                client.post("api/correct", json={"y": rows[number].tolist()}).json() for _ in range(12)
            ]
        return all(np.array_equal(answer["baseline"], expected[number]) for answer in answers)

    memory = []
    with ThreadPoolExecutor(20) as pool:
        for _ in range(4):
            assert all(pool.map(ask, range(20)))
            memory.append(psutil.Process(server.pid).memory_info().rss)
    assert memory[-1] < 1.15 * memory[1]
