"""Model folders: ONNX graphs, trainable weights, and a card that vouches for them."""

import hashlib
import json
import os
from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path
from typing import Any

from alphabc.errors import ModelError, unknown
from alphabc.io.files import atomic_folder, bundled
from alphabc.neural.architectures import ARCHITECTURES, Architecture

FORMAT_VERSION = 1
CARD = "card.json"
WEIGHTS = "weights.safetensors"
#: The models to choose from, and those that stay in the package because stored recipes name them by hash.
CURRENT, RETIRED = ("standard", "paper"), ("standard-3", "standard-2")
SHIPPED = (*CURRENT, *RETIRED)
DEFAULT = "standard"


@dataclass(frozen=True, eq=False)
class ModelFolder:
    """A checked model, held in memory so that it can be sent to a worker without the disk it came from."""

    name: str
    card: dict[str, Any]
    files: dict[str, bytes] = field(repr=False)

    @property
    def architecture(self) -> Architecture:
        return ARCHITECTURES[self.card["architecture"]]

    @property
    def fingerprint(self) -> str:
        """A SHA-256 that names the model. Labels and recipes store it."""
        hashes = [self.card["files"][name] for name in self.architecture.hashed]
        return hashes[0] if len(hashes) == 1 else digest(" ".join(hashes).encode())


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def _read_card(path: Path) -> dict[str, Any]:
    try:
        card = json.loads((path / CARD).read_bytes())
    except FileNotFoundError:
        raise ModelError(f"{path}: not a model folder: it has no {CARD}") from None
    except (OSError, ValueError, RecursionError) as problem:
        raise ModelError(f"{path}: damaged model: {CARD} cannot be read ({problem})") from None
    version = card.get("format_version") if isinstance(card, dict) else None
    if not isinstance(version, int) or version < 1:
        raise ModelError(f"{path}: damaged model: {CARD} has no format_version")
    if version > FORMAT_VERSION:
        raise ModelError(f"{path}: model format {version} is newer than this AlphaBC reads; upgrade AlphaBC")
    if str(card.get("architecture")) not in ARCHITECTURES:
        raise ModelError(
            f"{path}: unknown architecture {card.get('architecture')!r}; a newer AlphaBC may have it"
        )
    if not isinstance(card.get("files"), dict):
        raise ModelError(f"{path}: damaged model: {CARD} lists no files")
    return card


def _read(path: Path) -> ModelFolder:
    card, files = _read_card(path), {}
    for name in (*ARCHITECTURES[card["architecture"]].graphs, WEIGHTS):
        try:
            files[name] = (path / name).read_bytes()
        except OSError as problem:
            raise ModelError(f"{path}: damaged model: {name}: {problem.strerror}") from None
        if digest(files[name]) != card["files"].get(name):
            raise ModelError(f"{path}: damaged model: {name} does not match its hash in {CARD}")
    return ModelFolder(path.name, card, files)


@lru_cache(maxsize=len(SHIPPED))
def _shipped(name: str) -> ModelFolder:
    return _read(bundled("checkpoints") / name)


def shipped_with_hash(sha256: str) -> str | None:
    """The name of the model in the package that has this fingerprint."""
    return next((name for name in SHIPPED if _shipped(name).fingerprint == sha256), None)


@lru_cache(maxsize=8)
def _stored(path: Path, stamp: object) -> ModelFolder:
    return _read(path)


def open_model(model: "str | os.PathLike[str] | ModelFolder | None") -> ModelFolder:
    """Find a model by name or folder. A folder that changes on disk is read again."""
    if isinstance(model, ModelFolder):
        return model
    if model is None or (isinstance(model, str) and model in SHIPPED):
        return _shipped(model or DEFAULT)
    if not isinstance(model, str | os.PathLike) or not str(model) or not Path(model).is_dir():
        raise ModelError(unknown("model", str(model), SHIPPED) + " (it is not a folder either)")
    path = Path(model).resolve()
    states = [(file.name, file.stat()) for file in sorted(path.iterdir()) if file.is_file()]
    return _stored(path, tuple((name, s.st_ino, s.st_mtime_ns, s.st_size) for name, s in states))


def check_replaceable(path: Path) -> None:
    """Refuse to put a model where it would destroy anything but an earlier model."""
    own = {CARD, WEIGHTS, *(name for each in ARCHITECTURES.values() for name in each.graphs)}
    if path.exists() and (not path.is_dir() or {file.name for file in path.iterdir()} - own):
        raise ModelError(f"{path}: exists and holds more than a model; choose a new folder")


def save_model(model: ModelFolder, path: Path) -> None:
    check_replaceable(path)
    with atomic_folder(path) as draft:
        for name, content in {**model.files, CARD: json.dumps(model.card, indent=2).encode() + b"\n"}.items():
            (draft / name).write_bytes(content)
