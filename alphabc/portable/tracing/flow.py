"""Branches and loops that are taken when the graph runs, and the graph's optional inputs."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import onnx
from onnx import helper

from alphabc.portable.tracing.arrays import Traced, traced, value_of
from alphabc.portable.tracing.recording import Value, current, record, record_several, scope

Branch = Callable[[], Sequence[Any]]


def _body(branch: Branch) -> tuple[onnx.GraphProto, list[Value]]:
    with scope() as inner:
        values = [value_of(result) for result in branch()]
        return inner.closed([], [v._replace(shape=(None,) * len(v.shape)) for v in values]), values


def _one_of(name: str, one: Value, other: Value) -> Traced:
    shape = tuple(size if size == rival else None for size, rival in zip(one.shape, other.shape, strict=True))
    return Traced(Value(name, one.dtype, shape))


def either(condition: Any, then: Branch, otherwise: Branch) -> list[Any]:
    """The arrays that one of the two branches returns. Neither may write to an array from outside it."""
    (first, values), (second, others) = _body(then), _body(otherwise)
    names = record_several("If", [condition.value.name], len(values), then_branch=first, else_branch=second)
    return [_one_of(*parts) for parts in zip(names, values, others, strict=True)]


def by_row(flags: Any, flagged: Any, others: Any) -> Any:
    """For (..., rows, length): `others`, with the rows of `flagged` in place of the flagged ones, in order."""
    count = flags.shape[0]
    order = np.where(flags, flags.astype(int).cumsum(0) + (count - 1), np.arange(count, like=flags))
    both: Any = np.concatenate([others, flagged], axis=-2)
    return both.take(order, both.ndim - 2)


def for_rows(flags: Any, work: Callable[[Any], Sequence[Any]], others: Sequence[Any]) -> list[Any]:
    """`others`, but for the flagged rows what `work` makes of their numbers. With none, it costs nothing."""

    def merged() -> list[Any]:
        return [by_row(flags, *pair) for pair in zip(work(np.flatnonzero(flags)), others, strict=True)]

    return either(flags.any(), merged, lambda: others)


def in_chunks(rows: Any, most: Any, work: Callable[[Any], Sequence[Any]]) -> list[Any]:
    """What `work` makes of (rows, points), given at most `most` rows at a time."""
    count = rows.shape[0]
    chunks = -(-count // most)
    size = -(-count // np.maximum(chunks, 1))  # a loop's results must be of one size: the last row fills up
    with scope() as body:
        number, goes_on = (Value(body.new_name(), np.dtype(kind), ()) for kind in (np.int64, bool))
        which = np.minimum(Traced(number) * size + np.arange(size, like=rows), count - 1)
        values = [value_of(result) for result in work(rows[which])]
        graph = body.closed([number.described(), goes_on.described()], [goes_on, *values])
    names = record_several("Loop", [chunks.value.name, value_of(True).name], len(values), body=graph)
    parts = [Traced(Value(name, v.dtype, (None, *v.shape))) for name, v in zip(names, values, strict=True)]
    return [part.reshape(chunks * size, *rows.shape[1 : part.ndim - 1])[:count] for part in parts]


def optional(name: str, default: Any, doc: str) -> tuple[onnx.ValueInfoProto, Any]:
    """An input of one number that may be left out: its declaration, and its value."""
    given = value_of(default)._replace(name=name)
    declared = helper.make_value_info(name, helper.make_optional_type_proto(given.described().type), doc)
    (number,) = either(
        Traced(record("OptionalHasElement", [given], bool, ())),
        lambda: [Traced(record("OptionalGetElement", [given], given.dtype, ()))],
        lambda: [default],
    )
    return declared, number


def required(condition: Any, array: Any, message: str) -> Any:
    """`array`; but unless `condition` holds, the run fails. ONNX has no assertion, so a node bears the message."""
    here = current.get()
    zero, inputs = here.new_name(), [value_of([0]).name, value_of(~condition, np.int64).name]
    here.nodes.append(helper.make_node("Gather", inputs, [zero], name=message))
    return array + traced(Traced(Value(zero, np.dtype(np.int64), ())), array.dtype)
