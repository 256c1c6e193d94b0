"""The one fine-tuning run that a server may have under way."""

import json
import subprocess
import sys
import threading
from typing import Any

from alphabc.web.schemas import Training


class TrainingJob:
    def __init__(self) -> None:
        self.status = Training()
        self._lock = threading.Lock()
        self._process: subprocess.Popen[str] | None = None

    def start(self, name: str, settings: dict[str, Any]) -> bool:
        """False if a run is already under way."""
        with self._lock:
            if self.status.state == "running":
                return False
            # -P keeps the working folder, with whatever files are in it, off the import path.
            command = [sys.executable, "-P", "-m", "alphabc.training.finetune_worker", json.dumps(settings)]
            self._process = subprocess.Popen(
                command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True
            )
            self.status = Training(state="running", name=name)
            threading.Thread(target=self._follow, args=(self._process, self.status), daemon=True).start()
            return True

    @staticmethod
    def _follow(process: "subprocess.Popen[str]", status: Training) -> None:
        with process:
            for line in process.stdout or ():
                if line.startswith("{"):
                    for key, value in sorted(
                        json.loads(line).items()
                    ):  # the report is there before the state changes
                        setattr(status, key, value)
        if status.state == "running":
            status.report, status.state = (
                ["Fine-tuning stopped unexpectedly; see the server's terminal."],
                "failed",
            )

    def cancel(self) -> None:
        with self._lock:
            if self._process is not None and self.status.state == "running":
                self.status.state = "cancelled"
                self._process.kill()
                self._process.wait()
