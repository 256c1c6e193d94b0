"""The trained models, run with ONNX Runtime."""
