"""Draw the manual's pictures, all of synthetic traces: python docs/pictures.py [MODULE]...

It calls `draw()` in each module of docs/drawings, or in those named. It needs the dev extra, and
Chromium on the PATH.
"""

import pkgutil
import sys
from importlib import import_module

import drawings

if __name__ == "__main__":
    for name in sys.argv[1:] or [module.name for module in pkgutil.iter_modules(drawings.__path__)]:
        import_module(f"drawings.{name}").draw()
