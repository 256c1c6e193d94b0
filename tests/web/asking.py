"""Requests as the page makes them."""

import base64
import json

import numpy as np

from alphabc.synthetic.examples import example_csv
from alphabc.web import schemas


def upload(name="kinetics.csv", text=None):
    return {"name": name, "content": base64.b64encode((text or example_csv("kinetics")).encode()).decode()}


def table(names, *columns):
    return "\n".join(
        [",".join(names), *(",".join(map(str, row)) for row in np.column_stack(columns).tolist())]
    )


def surveyed(client, *files, **settings):
    content = client.post("/api/survey", json={"files": files, "settings": settings}).content
    end = 8 + int.from_bytes(content[:8], "little")
    numbers = np.frombuffer(content[end:], "<f8")
    answer = json.loads(
        content[8:end],
        object_hook=lambda part: numbers[slice(*part["span"])].tolist() if "span" in part else part,
    )
    return schemas.Surveyed.model_validate(answer).files
