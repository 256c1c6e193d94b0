"""Modules under the names that earlier releases gave them, since stored pickles name classes by their module."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "alphabc.blank": "alphabc.engine.blank",
    "alphabc.blank.measured": "alphabc.engine.blank.measured",
    "alphabc.grid": "alphabc.core.grid",
    "alphabc.methods": "alphabc.engine.methods",
    "alphabc.pipeline": "alphabc.engine.job",
    "alphabc.prepare": "alphabc.core.prepare",
    "alphabc.results.recipe": "alphabc.batch.recipe",
    "alphabc.settings": "alphabc.core.settings",
}


class MovedModules:
    """A finder and loader for `sys.meta_path`. It imports nothing until an old name is asked for."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])
