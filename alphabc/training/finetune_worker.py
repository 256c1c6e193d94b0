"""Fine-tuning as a child process of the web server, which can then cancel it and never imports torch.

Reads its settings as JSON from its one argument, and prints a line of JSON for each event.
"""

import json
import sys
from pathlib import Path
from typing import Any

from alphabc.errors import AlphaBCError
from alphabc.training.finetune import finetune


def _tell(**event: Any) -> None:
    print(json.dumps(event), flush=True)


def main() -> None:
    asked = json.loads(sys.argv[1])
    try:
        report = finetune(
            Path(asked["labels"]), Path(asked["output"]), asked["base"], asked["steps"], 0,
            lambda done, total: _tell(progress=done / total),
        )  # fmt: skip
    except (AlphaBCError, OSError) as problem:
        _tell(state="failed", report=[str(problem)])
    else:
        _tell(state="done" if report.written else "no gain", report=report.lines())


if __name__ == "__main__":
    main()
