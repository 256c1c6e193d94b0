"""The nodes recorded so far. A repeated node is recorded once, and one that nothing needs is dropped."""

from collections import ChainMap
from collections.abc import Hashable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from itertools import count
from typing import Any, NamedTuple

import numpy as np
import onnx
from numpy.typing import DTypeLike
from onnx import helper, numpy_helper

OPSET, IR_VERSION = 17, 8


class Value(NamedTuple):
    """One tensor of the graph."""

    name: str
    dtype: np.dtype[Any]
    shape: tuple[int | None, ...]  # None where the length is known only when the graph runs

    def described(self, doc: str = "") -> onnx.ValueInfoProto:
        return helper.make_tensor_value_info(self.name, element_type(self.dtype), self.shape, doc)


def element_type(dtype: DTypeLike) -> int:
    return helper.np_dtype_to_tensor_dtype(np.dtype(dtype))


def _needs(node: onnx.NodeProto) -> Iterator[str]:
    yield from node.input
    for attribute in node.attribute:
        for inner in attribute.g.node:
            yield from _needs(inner)


class Scope:
    """A graph, or the body of a branch or loop, which also sees what stands before it."""

    def __init__(self, outer: "Scope | None") -> None:
        self.nodes: list[onnx.NodeProto] = []
        self.constants: list[onnx.TensorProto] = []
        self.known: ChainMap[Hashable, str] = outer.known.new_child() if outer else ChainMap()
        self.numbers: Iterator[int] = outer.numbers if outer else count()

    def new_name(self) -> str:
        return f"v{next(self.numbers)}"

    def closed(self, inputs: Sequence[onnx.ValueInfoProto], outputs: Sequence[Value]) -> onnx.GraphProto:
        # Each output must be a tensor of this scope's own, and no two the same.
        named = [value._replace(name=self.new_name()) for value in outputs]
        self.nodes += [
            helper.make_node("Identity", [value.name], [own.name])
            for value, own in zip(outputs, named, strict=True)
        ]
        needed, kept = {value.name for value in named}, []
        for node in reversed(self.nodes):
            if needed.intersection(node.output):
                kept.append(node)
                needed.update(_needs(node))
        constants = [tensor for tensor in self.constants if tensor.name in needed]
        return helper.make_graph(
            kept[::-1], self.new_name(), inputs, [v.described() for v in named], constants
        )


current: ContextVar[Scope] = ContextVar("scope")


@contextmanager
def scope() -> Iterator[Scope]:
    token = current.set(Scope(current.get(None)))
    try:
        yield current.get()
    finally:
        current.reset(token)


def constant(numbers: Any, dtype: DTypeLike | None = None) -> Value:
    here, array = current.get(), np.asarray(numbers, dtype)
    key = array.dtype, array.shape, array.tobytes()
    if key not in here.known:
        here.known[key] = here.new_name()
        here.constants.append(numpy_helper.from_array(array, here.known[key]))
    return Value(here.known[key], array.dtype, array.shape)


def record_several(operator: str, inputs: Sequence[str], outputs: int, **attributes: Any) -> list[str]:
    here = current.get()
    names = [here.new_name() for _ in range(outputs)]
    # ONNX Runtime 1.20 and 1.21 name fused nodes after the originals, and refuse two of the same name.
    here.nodes.append(helper.make_node(operator, inputs, names, name=names[0], **attributes))
    return names


def record(
    operator: str, inputs: Sequence[Value], dtype: DTypeLike, shape: Sequence[int | None], **attributes: Any
) -> Value:
    known, names = current.get().known, [value.name for value in inputs]
    key = operator, *names, repr(attributes)
    # ONNX Runtime prints a warning if a branch takes both a tensor and its cast from outside.
    if key not in (known.maps[0] if operator == "Cast" else known):
        (known[key],) = record_several(operator, names, 1, **attributes)
    return Value(known[key], np.dtype(dtype), tuple(shape))


def inline(content: bytes, inputs: dict[str, Value]) -> list[Value]:
    """Record a whole ONNX model.

    Each call brings its own weights: ONNX Runtime's fast convolutions do not find those of an outer scope.
    """
    here, graph = current.get(), onnx.load_from_string(content).graph
    prefix = here.new_name()

    def renamed(name: str) -> str:
        return inputs[name].name if name in inputs else name and f"{prefix}/{name}"

    for tensor in graph.initializer:
        tensor.name = renamed(tensor.name)
    for node in graph.node:
        node.input[:], node.output[:] = [*map(renamed, node.input)], [*map(renamed, node.output)]
        node.name = node.output[0]
    here.constants += graph.initializer
    here.nodes += graph.node
    return [
        Value(renamed(output.name), np.dtype(np.float32), (None,) * len(output.type.tensor_type.shape.dim))
        for output in graph.output
    ]
