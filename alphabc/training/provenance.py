"""What a model's card records of how it was made."""

import subprocess
from typing import Any

from alphabc.io.files import PACKAGE
from alphabc.neural.folder import RETIRED, ModelFolder, open_model

_STAGE_ENTRIES = ("config", "seed", "commit", "samples_seen")


def current_commit() -> str | None:
    """The commit of the checkout that is running; None for an installed package."""
    if not (PACKAGE.parent / ".git").exists():
        return None
    try:
        command = ["git", "describe", "--always", "--dirty", "--abbrev=40", "--exclude=*"]
        return subprocess.run(command, cwd=PACKAGE, capture_output=True, text=True, check=True).stdout.strip()
    except (OSError, subprocess.CalledProcessError):
        return None


def stages_of(model: ModelFolder) -> list[dict[str, Any]]:
    """Every recorded run that went into a model, the first first."""
    card = model.card
    earlier = card.get("earlier_stages", [])
    if not earlier and (start := card.get("config", {}).get("start_from")) in RETIRED:
        earlier = stages_of(open_model(start))  # older cards only name what they started from
    return [*earlier, {"sha256": model.fingerprint, **{name: card.get(name) for name in _STAGE_ENTRIES}}]
