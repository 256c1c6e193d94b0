"""GPU failures. No GPU is used: ONNX Runtime's session is a mock."""

import onnxruntime
import pytest

import alphabc
from alphabc.neural import runtime


class FailingGpu:
    """As the real session does, it moves to the CPU after a failure unless told not to."""

    real = onnxruntime.InferenceSession

    def __init__(self, graph, options, providers, **_):
        self.providers, self.on_cpu, self.falls_back = providers, self.real(graph, options), True

    def get_providers(self):
        return self.providers

    def disable_fallback(self):
        self.falls_back = False

    def run(self, names, inputs):
        if self.falls_back:
            return self.on_cpu.run(names, inputs)
        raise RuntimeError("CUDA failure 2:\n out of memory")


@pytest.mark.parametrize("model", ["standard", "paper"])
def test_a_mock_gpu_that_fails_during_a_run_is_an_error(known, monkeypatch, model):
    monkeypatch.setattr(onnxruntime, "get_available_providers", lambda: ["CUDAExecutionProvider"])
    monkeypatch.setattr(onnxruntime, "InferenceSession", FailingGpu)
    monkeypatch.setattr(runtime, "_shared_session", runtime.open_session)
    with pytest.raises(alphabc.InputError, match=r"'cuda' failed \(CUDA failure 2: out of memory\)"):
        alphabc.correct(known.y, model=model, polarity="up", device="cuda")


def test_real_sessions_never_fall_back(root):
    assert (
        runtime.open_session((root / "checkpoints/paper/model.onnx").read_bytes())._enable_fallback is False
    )
