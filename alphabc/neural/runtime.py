"""ONNX Runtime sessions, opened on first use and shared between threads."""

import threading
from functools import lru_cache
from typing import Any

import onnxruntime

from alphabc.errors import InputError, ModelError, unknown
from alphabc.neural.folder import ModelFolder
from alphabc.types import Floats

PROVIDERS = {"cpu": "CPUExecutionProvider", "cuda": "CUDAExecutionProvider"}
_opening = threading.Lock()


def check_device(device: str) -> None:
    if str(device) not in PROVIDERS:
        raise InputError(unknown("device", device, PROVIDERS))
    if device != "cpu" and PROVIDERS[device] not in onnxruntime.get_available_providers():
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
    # Left to itself, ONNX Runtime answers a GPU's failure by moving to the CPU.
    opened = onnxruntime.InferenceSession(graph, options, providers=[provider], enable_fallback=0)
    opened.disable_fallback()  # older versions do not know the argument
    if provider not in opened.get_providers():
        raise InputError(f"device {device!r} could not be started; check the CUDA installation")
    return opened


# Keyed by content, so a worker that is sent the same model with every task opens it once.
_shared_session = lru_cache(maxsize=16)(open_session)


def _session(model: ModelFolder, graph: str, device: str) -> Any:
    with _opening:
        try:
            return _shared_session(model.files[graph], device)
        except InputError:
            raise
        except Exception as problem:  # ONNX Runtime's errors share no narrower base
            if device != "cpu":
                raise _device_failure(device, problem) from problem
            raise ModelError(f"{model.name}: damaged model: {graph} does not load") from problem


def _device_failure(device: str, problem: Exception) -> InputError:
    cause = " ".join(str(problem).split())[:200]
    return InputError(f"device {device!r} failed ({cause}); mend it, or use device 'cpu'")


def run(model: ModelFolder, graph: str, device: str, inputs: dict[str, Floats]) -> list[Floats]:
    """The outputs of one of a model's graphs."""
    session = _session(model, graph, device)
    try:
        return session.run(None, inputs)
    except Exception as problem:
        if device != "cpu":
            raise _device_failure(device, problem) from problem
        raise
