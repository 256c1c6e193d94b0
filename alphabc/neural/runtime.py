"""ONNX Runtime sessions, opened on first use and shared between threads."""

import threading
from functools import lru_cache
from typing import Any

import onnxruntime

from alphabc.errors import InputError, ModelError, unknown
from alphabc.neural.folder import ModelFolder

PROVIDERS = {"cpu": "CPUExecutionProvider", "cuda": "CUDAExecutionProvider"}
_opening = threading.Lock()


def check_device(device: str) -> None:
    if str(device) not in PROVIDERS:
        raise InputError(unknown("device", device, PROVIDERS))
    if PROVIDERS[device] not in onnxruntime.get_available_providers():
        raise InputError(
            f"device {device!r} is not available; install onnxruntime-gpu in place of onnxruntime"
        )


def open_session(graph: bytes, device: str = "cpu") -> Any:
    provider = PROVIDERS[device]
    onnxruntime.disable_telemetry_events()
    options = onnxruntime.SessionOptions()
    # The pipeline spreads rows over the cores, which also spreads the work around the network.
    options.intra_op_num_threads = options.inter_op_num_threads = 1
    options.log_severity_level = 3
    opened = onnxruntime.InferenceSession(graph, options, providers=[provider])
    if provider not in opened.get_providers():
        raise InputError(f"device {device!r} could not be started; check the CUDA installation")
    return opened


# Keyed by content, so a worker that is sent the same model with every task opens it once.
_shared_session = lru_cache(maxsize=16)(open_session)


def session(model: ModelFolder, graph: str, device: str) -> Any:
    with _opening:
        try:
            return _shared_session(model.files[graph], device)
        except InputError:
            raise
        except Exception as problem:  # ONNX Runtime's errors share no narrower base
            raise ModelError(f"{model.name}: damaged model: {graph} does not load") from problem
