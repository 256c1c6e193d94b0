"""One ONNX graph that takes raw rows to baselines, for use outside Python."""

from alphabc.errors import require_extra

require_extra("portable", "onnx")
