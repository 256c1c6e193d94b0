"""Training, export and fine-tuning: the only part of AlphaBC that imports torch."""

from alphabc.errors import require_extra

require_extra("train", "torch", "lightning", "jsonargparse", "onnx", "safetensors", "tensorboard")
